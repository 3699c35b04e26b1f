//! An interface's part in IS-IS, which may differ by level and by family.

use crate::model::{Cost, Family, Membership, Zone};

const LEVELS: [Zone; 2] = [Zone::Level1, Zone::Level2];

/// The one level that the words name, if they do not name both.
pub fn level_in(words: &[&str]) -> Option<Zone> {
    words.iter().enumerate().find_map(|(at, &word)| match (word, words.get(at + 1)) {
        ("level-1", _) | ("level", Some(&"1")) => Some(Zone::Level1),
        ("level-2" | "level-2-only", _) | ("level", Some(&"2")) => Some(Zone::Level2),
        _ => None,
    })
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Levels {
    /// Whether it runs for each family.
    pub families: [bool; 2],
    pub only: Option<Zone>,
    /// By family, then by level.
    metrics: [[Option<u32>; 2]; 2],
}

impl Levels {
    /// Without a family it is IPv4's, which IPv6 has too unless it has its own.
    pub fn set_metric(&mut self, family: Option<Family>, level: Option<Zone>, metric: u32) {
        let of_family = &mut self.metrics[family.unwrap_or(Family::Ipv4) as usize];
        for (slot, own) in of_family.iter_mut().zip(LEVELS) {
            if level.is_none_or(|level| level == own) {
                *slot = Some(metric);
            }
        }
    }

    pub fn has_metric(&self) -> bool {
        self.metrics[0].iter().any(Option::is_some)
    }

    /// As few as say it all. `of_process` is the only level that the process has.
    pub fn memberships(&self, process: usize, usual: u32, of_process: Option<Zone>) -> Vec<Membership> {
        let runs = |level: &usize| [self.only, of_process].iter().flatten().all(|only| *only == LEVELS[*level]);
        let of_family = |family: Family| {
            let metric =
                |level: usize| self.metrics[family as usize][level].or(self.metrics[0][level]).unwrap_or(usual);
            let mut parts: Vec<_> = (0..2).filter(runs).map(|level| (Some(LEVELS[level]), metric(level))).collect();
            if parts.len() == 2 && parts[0].1 == parts[1].1 {
                parts = vec![(None, parts[0].1)];
            }
            parts.retain(|_| self.families[family as usize]);
            parts
        };
        let by_family = match [Family::Ipv4, Family::Ipv6].map(of_family) {
            [v4, v6] if v4 == v6 => vec![(None, v4)],
            [v4, v6] => vec![(Some(Family::Ipv4), v4), (Some(Family::Ipv6), v6)],
        };
        let membership = |family, (zone, metric)| Membership {
            process,
            zone,
            family,
            metric: Some(Cost::whole(metric)),
            ..Membership::default()
        };
        by_family
            .into_iter()
            .flat_map(|(family, parts)| parts.into_iter().map(move |part| membership(family, part)))
            .collect()
    }
}
