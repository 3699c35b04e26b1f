//! What a line of a route policy changes.

use super::super::Reader;
use super::super::route_maps::{origin, set_or_add};
use super::conditions::community_test;
use super::tokens::Tokens;
use crate::format::formats::configs::statement::{NOT_UNDERSTOOD, OTHER_FAMILIES, Reading, Skip, asn, number};
use crate::model::{Action, Citation, Match};

impl Reader<'_> {
    pub(super) fn read_action(&mut self, verb: &str, tokens: &mut Tokens, at: &Citation) -> Reading<Vec<Action>> {
        if tokens.is_at("community") || tokens.is_at("large-community") {
            return self.read_community_action(verb, tokens, at);
        }
        let rest = tokens.rest();
        let words: Vec<&str> = [verb].into_iter().chain(rest.iter().map(String::as_str)).collect();
        let action = match words[..] {
            ["set", "local-preference", value] => set_or_add(value, Action::LocalPref, Action::AddToLocalPref)?,
            ["set", "med", "igp-cost"] => Action::MedFromIgp,
            ["set", "med" | "ospf-metric" | "isis-metric", value] => set_or_add(value, Action::Med, Action::AddToMed)?,
            ["set", "metric-type", kind @ ("type-1" | "type-2")] => Action::AddsUp(kind == "type-1"),
            ["set", "weight", value] => Action::Weight(number(value)?),
            ["set", "origin", given] => Action::Origin(origin(given)?),
            ["set", "next-hop", "self"] => Action::NextHop(None),
            ["set", "next-hop", given] if let Ok(address) = given.parse() => Action::NextHop(Some(address)),
            ["prepend", "as-path", which, ref times @ ..] => {
                let times: u8 = times.first().map_or(Ok(1), |times| number(times))?;
                if which == "own-as" {
                    Action::Prepend(times)
                } else {
                    Action::PrependPath(vec![asn(which)?; times.into()])
                }
            }
            ["set", "tag" | "dampening" | "traffic-index" | "qos-group", ..] => return Err(Skip::Harmless),
            ["set" | "delete", "extcommunity", ..] => return OTHER_FAMILIES.map(|()| Vec::new()),
            _ => return Err(NOT_UNDERSTOOD),
        };
        Ok(vec![action])
    }

    fn read_community_action(&mut self, verb: &str, tokens: &mut Tokens, at: &Citation) -> Reading<Vec<Action>> {
        let large = tokens.take()? != "community";
        let deletes = verb == "delete";
        if deletes && tokens.skip("all") {
            return Ok(vec![Action::StripKind { large }]);
        } else if deletes != tokens.skip("in") {
            return Err(NOT_UNDERSTOOD);
        }
        let keyword = if large { "large-community-set" } else { "community-set" };
        let change = |element| match element {
            Match::Community(one) if deletes => Ok(Action::RemoveCommunity(one)),
            Match::Communities(pattern) if deletes => Ok(Action::RemoveCommunities(pattern)),
            Match::Community(one) => Ok(Action::AddCommunity(one)),
            _ => Err(NOT_UNDERSTOOD),
        };
        let elements = self.read_elements(keyword, tokens, at, community_test)?;
        let strip = (!deletes && !tokens.skip("additive")).then_some(Ok(Action::StripKind { large }));
        strip.into_iter().chain(elements.into_iter().map(change)).collect()
    }
}
