//! A term's `from`, and the lists that it names.

use super::Reader;
use super::route_filters::{filters, lengths};
use super::section::{Named, Section};
use crate::format::formats::configs::chain::of_family;
use crate::format::formats::configs::patterns::{of_junos_path, of_one_community, of_wildcards};
use crate::format::formats::configs::statement::{
    HARMLESS, NOT_UNDERSTOOD, Reading, Skip, UNKNOWN, community, not_modelled, number, prefix,
};
use crate::model::{Citation, Family, Learned, Match, Severity};
use crate::text::excerpt;

/// `None` for an extended community.
pub fn member(word: &str) -> Reading<Option<Match>> {
    let plain = word.strip_prefix("large:").unwrap_or(word);
    if let Ok(one) = community(plain) {
        Ok(Some(Match::Community(one)))
    } else if plain.contains(|c: char| c.is_ascii_alphabetic()) {
        Ok(None)
    } else {
        of_wildcards(plain).or_else(|_| of_one_community(plain)).map(|pattern| Some(Match::Communities(pattern)))
    }
}

fn protocol(word: &str) -> Match {
    Match::learned(match word {
        "direct" => &[Learned::Connected],
        "static" => &[Learned::Static],
        "aggregate" => &[Learned::Aggregate],
        "ospf" | "ospf2" | "ospf3" => &[Learned::Ospf, Learned::OspfExternal],
        "isis" => &[Learned::Isis],
        "bgp" => &[Learned::Ebgp, Learned::Ibgp],
        _ => &[],
    })
}

impl<'a> Reader<'a> {
    /// To use a name that nothing defines is a mistake, with this effect.
    pub(super) fn definition(
        &mut self,
        kind: &'a str,
        name: &'a str,
        at: &Citation,
        effect: &str,
    ) -> Option<Named<'a>> {
        let found = self.definitions.get(&(kind, name)).cloned();
        if found.is_none() {
            self.device.remark(
                Severity::Mistake,
                at,
                format!("the {kind} `{}` is not defined, so {effect}", excerpt(name)),
            );
        }
        found
    }

    /// A community's members. An extended one is `None`.
    pub(super) fn members(definition: &Section<'a>) -> Vec<Option<Match>> {
        let mut all = Vec::new();
        definition.under(&["members"]).read(|words, _| {
            all.push(member(words[0])?);
            if all.last() == Some(&None) { Err(Skip::Apart("extended communities are not modelled")) } else { Ok(()) }
        });
        all
    }

    /// What a name of `policy-options` tests.
    fn named_test(&mut self, kind: &'a str, name: &'a str, at: &Citation) -> Match {
        if let Some(known) = self.tests.get(&(kind, name)) {
            return known.clone();
        }
        let Some(Named { section, .. }) = self.definition(kind, name, at, "no route matches it") else {
            return Match::never();
        };
        let mut parts = Vec::new();
        let test = match kind {
            "community" => {
                let all =
                    Match::all(Self::members(&section).into_iter().map(|member| member.unwrap_or(Match::never())));
                section.under(&["invert-match"]).note(Ok(()));
                if section.has(&["invert-match"]) { all.negated() } else { all }
            }
            "route-filter-list" => {
                let (plain, others): (Vec<_>, Vec<_>) =
                    filters(&section).into_iter().partition(|filter| filter.actions.0.is_empty());
                for filter in others {
                    filter.actions.note(not_modelled("an entry with an action of its own is taken not to match"));
                }
                Match::either(plain.into_iter().map(|filter| filter.condition))
            }
            _ => {
                section.read(|words, _| {
                    parts.push(match (kind, words) {
                        ("as-path", [source]) | ("as-path-group", ["as-path", _, source]) => {
                            Match::Path(of_junos_path(source)?)
                        }
                        ("prefix-list", ["apply-path", _]) => {
                            return not_modelled("the prefixes of an `apply-path` are left out");
                        }
                        ("prefix-list", [one]) => Match::exactly(prefix(one)?),
                        _ => return UNKNOWN,
                    });
                    Ok(())
                });
                Match::either(parts)
            }
        };
        self.tests.insert((kind, name), test.clone());
        test
    }

    fn read_test(&mut self, words: &'a [&'a str], at: &Citation) -> Reading<Match> {
        Ok(match *words {
            [kind @ ("community" | "as-path" | "as-path-group" | "prefix-list" | "route-filter-list"), name] => {
                self.named_test(kind, name, at)
            }
            ["prefix-list-filter", name, kind] => {
                let mut all = Vec::new();
                self.named_test("prefix-list", name, at).visit_tests(&mut |test| {
                    all.extend(if let Match::Prefix(test) = test { Some(test.within) } else { None });
                });
                let tests = all
                    .into_iter()
                    .map(|within| lengths(within, &[kind]).map(|read| read.0.map_or(Match::never(), Match::Prefix)));
                Match::either(tests.collect::<Reading<Vec<_>>>()?)
            }
            ["protocol", name] => protocol(name),
            ["family", "inet"] | ["rib", "inet.0"] => of_family(Family::Ipv4),
            ["family", "inet6"] | ["rib", "inet6.0"] => of_family(Family::Ipv6),
            ["instance", "master"] => Match::Any,
            ["family" | "rib" | "instance", _] | ["source-address-filter", ..] => Match::never(),
            ["route-type", "external"] => Match::Learned(Learned::Ebgp),
            ["route-type", "internal"] => Match::Learned(Learned::Ibgp),
            ["external"] => Match::Learned(Learned::OspfExternal),
            ["local-preference", value] => Match::LocalPref(number(value)?),
            ["metric", value] => Match::Med(number(value)?),
            ["origin", origin] => Match::Origin(origin.parse().or(Err(NOT_UNDERSTOOD))?),
            ["next-hop", address] => Match::NextHop(prefix(address)?),
            ["tag", tag] => self.device.statics_tagged(number(tag)?),
            ["interface", name] => Match::either(
                self.ports_named(name).into_iter().map(|port| self.device.routes_on(&self.device.ports[port].name)),
            ),
            ["policy", ref expression @ ..] => self.expression(expression, at)?,
            _ => return not_modelled("this test is not modelled, and is taken to fail"),
        })
    }

    /// Tests of one kind are alternatives, and all the kinds must hold. Those on prefixes, given apart, are one kind.
    pub(super) fn read_tests(&mut self, from: &Section<'a>) -> (Match, Vec<Match>) {
        let (mut kinds, mut on_prefixes) = (Vec::<(&str, Vec<Match>)>::new(), Vec::new());
        from.note(HARMLESS);
        from.read(|words, at| {
            let test = self.read_test(words, at);
            let own = test.clone().unwrap_or(Match::never());
            match (words[0], kinds.iter_mut().find(|kind| kind.0 == words[0])) {
                ("prefix-list" | "prefix-list-filter" | "route-filter-list", _) => on_prefixes.push(own),
                (_, Some(kind)) => kind.1.push(own),
                (kind, None) => kinds.push((kind, vec![own])),
            }
            test.map(drop)
        });
        (Match::all(kinds.into_iter().map(|kind| Match::either(kind.1))), on_prefixes)
    }
}
