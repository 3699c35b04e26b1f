//! Choosing which routers run a multipath mode.

use rand::seq::IndexedRandom;

use crate::control::rng;
use crate::error::{Result, bad};
use crate::format::values;
use crate::model::{Multipath, Names, Network, RouterId, SessionKind};

/// Gives `settings` to the routers that `who` names, and returns how many they are.
///
/// `who` is `all`, `tier-1` (the ASes without a provider), `reflectors`, a share such as `30%`, or routers and ASes
/// with commas between.
pub fn deploy(network: &mut Network, who: &str, settings: Multipath, seed: u64) -> Result<usize> {
    let chosen = select(network, who.trim(), seed)?;
    for &router in &chosen {
        network.routers[router].multipath = settings;
    }
    Ok(chosen.len())
}

fn select(network: &Network, who: &str, seed: u64) -> Result<Vec<RouterId>> {
    let all: Vec<RouterId> = network.routers().collect();
    let keyword = crate::text::choose(who, &["all", "", "tier-1", "tier-1s", "reflectors"]);
    match (keyword, who.strip_suffix('%')) {
        (Ok(0 | 1), _) => Ok(all),
        (Ok(2 | 3), _) => {
            let customers = network.sessions.iter().filter(|session| session.kind == SessionKind::Customer);
            let customers: rustc_hash::FxHashSet<_> = customers.map(|session| network.asn_of(session.a)).collect();
            Ok(all.into_iter().filter(|&router| !customers.contains(&network.asn_of(router))).collect())
        }
        (Ok(_), _) => Ok(network.nodes().zip(network.reflectors()).filter(|pair| pair.1).map(|pair| pair.0).collect()),
        (_, Some(share)) => {
            let share = values::amount(share)
                .ok()
                .filter(|&share| share <= 100.0)
                .ok_or_else(|| bad!("`{who}` is not a share from 0% to 100%"))?;
            Ok(all.sample(&mut rng(seed, 0), (all.len() as f64 * share / 100.0).round() as usize).copied().collect())
        }
        _ => {
            let names = Names::of(network);
            let members = |word: &str| -> Result<Vec<RouterId>> {
                let asn = values::asn(word).ok().filter(|_| word.trim().to_ascii_uppercase().starts_with("AS"));
                let in_as: Vec<RouterId> =
                    all.iter().copied().filter(|&router| Some(network.asn_of(router)) == asn).collect();
                if in_as.is_empty() { names.list(word) } else { Ok(in_as) }
            };
            let by_piece = who.split(',').map(members).collect::<Result<Vec<_>>>();
            by_piece.map(|groups| groups.concat()).or_else(|error| names.list(who).map_err(|_| error))
        }
    }
}
