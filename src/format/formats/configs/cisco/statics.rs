//! Static routes.

use std::net::IpAddr;

use super::{Reader, harmless, with_families};
use crate::format::formats::configs::device::Static;
use crate::format::formats::configs::statement::{
    HARMLESS, MPLS, NOT_UNDERSTOOD, OTHER_FAMILIES, Reading, Statement, UNKNOWN, VRFS, address, leading_prefix,
    not_modelled, number,
};
use crate::model::{Cost, Family, StaticRoute};

impl<'a> Reader<'a> {
    pub(super) fn read_statics(&mut self, statement: &'a Statement<'a>) {
        let reading = match &statement.words[..] {
            ["ip", "default-gateway", via] if self.is_host => {
                address(via).map(|via| self.add_default_route(via, statement))
            }
            ["ip" | "ipv6", "route", "static", "bfd", ..]
            | ["ip", "default-gateway", _]
            | ["ip", "route", "profile"] => HARMLESS,
            ["ip" | "ipv6", "route", .., "multicast"] => OTHER_FAMILIES,
            ["ip" | "ipv6", "route", rest @ ..] => self.read_static(rest, statement),
            ["router", "static"] => {
                for (family, child) in with_families(statement) {
                    let words = &child.words;
                    child.note(
                        family.map_or_else(|| harmless::among(words, "maximum"), |_| self.read_static(words, child)),
                    );
                }
                Ok(())
            }
            _ => return,
        };
        statement.note(reading);
    }

    pub(super) fn add_default_route(&mut self, via: IpAddr, statement: &Statement<'_>) {
        let route = StaticRoute::new(Family::of(via).default_route(), Some(via), Cost::ZERO);
        self.device.statics.push(Static { at: statement.at.clone(), route, port: None, tag: None });
    }

    fn read_static(&mut self, words: &[&str], statement: &Statement<'_>) -> Reading {
        if words.windows(2).any(|pair| matches!(pair[0], "vrf" | "nexthop-vrf" | "table") && pair[1] != "default") {
            return VRFS;
        }
        let (prefix, rest) = leading_prefix(words)?;
        let route = StaticRoute::new(prefix.trunc(), None, Cost::ZERO);
        let (mut own, mut rest) = (Static { at: statement.at.clone(), route, port: None, tag: None }, rest.iter());
        let (mut discards, mut reading) = (false, Ok(()));
        while let Some(&word) = rest.next() {
            let mut value = || rest.next().ok_or(NOT_UNDERSTOOD);
            match word {
                "Null0" | "null0" | "blackhole" | "reject" => discards = true,
                "tag" => own.tag = Some(number(value()?)?),
                "metric" => own.route.metric = Cost::whole(number(value()?)?),
                "name" | "vrf" => {
                    let first = value()?;
                    if first.starts_with('"') && !first[1..].ends_with('"') {
                        rest.find(|word| word.ends_with('"'));
                    }
                }
                "track" => reading = value().and(not_modelled("what it tracks is taken to be up")),
                "label" => reading = value().and(MPLS),
                "description" | "bfd" => break,
                "permanent" | "onlink" | "global" => {}
                "dhcp" => return not_modelled("the next hop is not in the configuration"),
                _ if let Ok(via) = word.trim_end_matches("/32").parse() => own.route.via = Some(via),
                _ if word.starts_with(|c: char| c.is_ascii_digit()) => own.route.distance = number(word)?,
                _ if own.port.is_some() => return UNKNOWN,
                _ => match self.device.find_port(word) {
                    Some(port) => own.port = Some(port),
                    None => return not_modelled("its interface is not configured"),
                },
            }
        }
        if own.route.via.is_none() && own.port.is_none() && !discards {
            return UNKNOWN;
        }
        // Nothing is believed at this distance.
        self.device.statics.extend((own.route.distance < u8::MAX).then_some(own));
        reading
    }
}
