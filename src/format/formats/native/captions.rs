//! The captions of a lesson.

use crate::error::{Result, bad};
use crate::format::plumbing::toml_tree::{Inline, Value, put_list, quoted};
use crate::format::plumbing::values;
use crate::model::{Caption, Claim, Fact, MapLayer, Names, Network, Toward};
use crate::text::{count, join};

const KEYS: &[&str] = &["text", "algorithm", "with", "stage", "after", "router", "toward", "view", "layer", "claims"];

/// One table may make several claims about its router.
fn read_claims(item: &Value<'_>, names: &Names<'_>) -> Result<Vec<Claim>> {
    item.allow(&[&["router"], Fact::WORDS])?;
    let (router, mut claims) = (item.parse("router", |name| names.router(name))?, Vec::new());
    for &fact in Fact::ALL {
        claims.extend(item.string(fact.word())?.map(|value| Claim { fact, value, router }));
    }
    Ok(claims)
}

pub fn read_caption(item: &Value<'_>, names: &Names<'_>, stages: usize) -> Result<Caption> {
    item.allow(&[KEYS])?;
    if let Some(settings) = item.get("with").filter(|settings| !settings.is_table()) {
        return Err(bad!("`with` is a table of parameters, as in {{ med = \"always\" }}").at(settings.line));
    }
    let settings = item.get("with").into_iter().flat_map(Value::entries);
    let stage = |text: &str| {
        let known = values::integer::<usize>(text)?.checked_sub(1).filter(|&stage| stage < stages);
        known.ok_or_else(|| bad!("the scenario has {}, counted from 1", count(stages, "stage")))
    };
    let toward = |text: &str| match text.parse() {
        Ok(prefix) => Ok(Toward::Prefix(prefix)),
        Err(_) => names.router(text).map(Toward::Router),
    };
    let claims = item.list("claims").iter().map(|claims| read_claims(claims, names));
    Ok(Caption {
        text: item.require("text", |text| Ok(text.to_owned()))?,
        algorithm: item.string("algorithm")?,
        settings: settings
            .map(|(name, value)| Ok((name.to_owned(), value.text()?.to_owned())))
            .collect::<Result<_>>()?,
        stage: item.parse("stage", stage)?.unwrap_or(0),
        after: item.parse("after", values::integer)?,
        router: item.parse("router", |name| names.router(name))?,
        toward: item.parse("toward", toward)?,
        view: item.string("view")?,
        layer: item.parse("layer", str::parse)?.unwrap_or_default(),
        claims: claims.collect::<Result<Vec<_>>>()?.concat(),
    })
}

pub fn put_captions(out: &mut String, network: &Network, captions: &[Caption]) {
    let name = |router| network.name_of(router);
    let claim = |Claim { fact, value, router }: &Claim| {
        Inline::default().text("router", router.map(name)).text(fact.word(), Some(value))
    };
    let caption =
        |Caption { text, algorithm, settings, stage, after, router, toward, view, layer, claims }: &Caption| {
            let toward = toward.map(|toward| match toward {
                Toward::Prefix(prefix) => prefix.to_string(),
                Toward::Router(router) => name(router).to_owned(),
            });
            Inline::default()
                .text("text", Some(text))
                .text("algorithm", algorithm.as_ref())
                .table(
                    "with",
                    settings
                        .iter()
                        .fold(Inline::default(), |table, (key, value)| table.text(&quoted(key), Some(value))),
                )
                .raw("stage", Some(stage + 1))
                .raw("after", *after)
                .text("router", router.map(name))
                .text("toward", toward)
                .text("view", view.as_ref())
                .text("layer", Some(layer).filter(|&&layer| layer != MapLayer::default()))
                .raw("claims", (!claims.is_empty()).then(|| format!("[{}]", join(claims.iter().map(claim), ", "))))
        };
    put_list(out, "captions", captions.iter().map(caption));
}
