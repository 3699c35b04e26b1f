//! A session's rarer settings as keys and texts, for our TOML, the forms and the tables.

use super::values;
use crate::error::{Result, bad};
use crate::model::{Family, LocalAs, Peering};
use crate::text::{choose, excerpt, join};

pub const KEYS: &[&str] = &["local-as", "allow-own-as", "default-route", "send-community", "family"];

fn local_as(text: &str) -> Result<LocalAs> {
    let mut words = text.split_whitespace();
    let mut local = LocalAs { asn: values::asn(words.next().unwrap_or_default())?, no_prepend: false, replace: false };
    for word in words {
        *[&mut local.no_prepend, &mut local.replace][choose(word, &["no-prepend", "replace-as"])?] = true;
    }
    Ok(local)
}

pub fn set(peering: &mut Peering, key: &str, text: &str) -> Result<()> {
    match KEYS[choose(key, KEYS)?] {
        "local-as" => peering.local_as = Some(local_as(text)?),
        "allow-own-as" => peering.allow_own_as = values::integer(text)?,
        "default-route" => {
            peering.default_route = [[true, false], [false, true], [true; 2]][choose(text, &["ipv4", "ipv6", "both"])?];
        }
        "send-community" => peering.withholds_communities = !values::flag(text)?,
        _ => peering.family = Some(text.parse::<Family>()?),
    }
    Ok(())
}

/// Those that are set.
pub fn entries(peering: Peering) -> impl Iterator<Item = (&'static str, String)> {
    let Peering { local_as, allow_own_as, default_route, family, withholds_communities } = peering;
    let local_as = local_as.map(|LocalAs { asn, no_prepend, replace }| {
        format!("{asn}{}{}", if no_prepend { " no-prepend" } else { "" }, if replace { " replace-as" } else { "" })
    });
    let default_route = match default_route {
        [true, true] => Some("both"),
        [true, false] => Some("ipv4"),
        [false, true] => Some("ipv6"),
        [false, false] => None,
    };
    let allowed = (allow_own_as > 0).then(|| allow_own_as.to_string());
    let sends = withholds_communities.then(|| "false".to_owned());
    let texts = [local_as, allowed, default_route.map(str::to_owned), sends, family.map(|family| family.to_string())];
    KEYS.iter().zip(texts).filter_map(|(&key, text)| Some((key, text?)))
}

/// `local-as 64500 no-prepend, family ipv4`.
pub fn text(peering: Peering) -> String {
    join(entries(peering).map(|(key, text)| format!("{key} {text}")), ", ")
}

pub fn parse(text: &str) -> Result<Peering> {
    let mut peering = Peering::default();
    for part in text.split(',').map(str::trim).filter(|part| !part.is_empty()) {
        let (key, value) = part.split_once(' ').ok_or_else(|| bad!("`{}` needs a value", excerpt(part)))?;
        set(&mut peering, key, value.trim())?;
    }
    Ok(peering)
}
