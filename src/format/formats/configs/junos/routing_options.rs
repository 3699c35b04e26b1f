//! `routing-options`: ids, static routes and aggregates.

use super::route_filters::filters;
use super::section::{Named, Section};
use super::{Reader, harmless_if};
use crate::format::formats::configs::chain::Chain;
use crate::format::formats::configs::device::Static;
use crate::format::formats::configs::statement::{
    HARMLESS, MPLS, NOT_UNDERSTOOD, Reading, Skip, VRFS, address, asn, community, identifier, not_modelled, number,
    number_after, prefix,
};
use crate::model::{Action, Aggregate, Asn, Citation, Cost, Learned, Match, Prefix, Severity, StaticRoute};

const OTHER_TABLES: Reading = Err(Skip::Apart("only inet.0 and inet6.0 are modelled"));
const HARMLESS_SETTINGS: &str = "forwarding-table|multicast|graceful-restart|nonstop-routing|traceoptions|options|ppm|\
    route-record|bmp|route-distinguisher-id|nsr-phantom-holdtime|protect|flow|validation|maximum-prefixes|bfd";
const HARMLESS_ON_ROUTES: &str = "install|readvertise|retain|no-retain|active|bfd-liveness-detection|description|\
    no-resolve|full|discard";

/// What BGP takes from here.
#[derive(Default)]
pub struct Options {
    pub asn: Option<Asn>,
    /// How often its own AS may be on a path.
    pub loops: u8,
    pub confederation: Option<Asn>,
    pub aggregates: Vec<Aggregate>,
    /// The attributes that static routes and aggregates are given.
    pub attributes: Chain,
    /// What refuses the static routes that are for no protocol.
    pub withheld: Chain,
    /// What refuses the routes that it takes from nobody.
    pub martians: Chain,
}

/// What a route's lines set, before its next hops are known.
#[derive(Clone)]
struct Settings {
    distance: u8,
    metric: u32,
    tag: Option<u32>,
    resolves: bool,
}

impl<'a> Reader<'a> {
    pub(super) fn read_routing_options(&mut self, options: &Section<'a>) {
        let tables = options.under(&["rib"]).named();
        let (main, others): (Vec<_>, Vec<_>) =
            tables.into_iter().partition(|table| matches!(table.name, "inet.0" | "inet6.0"));
        for table in others {
            table.section.note(OTHER_TABLES);
        }
        for table in main.into_iter().map(|table| table.section).chain([options.but("rib")]) {
            for (keyword, distance) in [("static", self.device.habits.static_distance), ("aggregate", 130)] {
                let (routes, defaults) = (table.under(&[keyword, "route"]), table.under(&[keyword, "defaults"]));
                defaults.note(HARMLESS);
                for route in routes.named() {
                    let section = Section([&defaults.0[..], &route.section.0].concat());
                    let (route, settings) =
                        (Named { section, ..route }, Settings { distance, metric: 0, tag: None, resolves: false });
                    match prefix(route.name) {
                        Ok(prefix) if keyword == "static" => self.read_static(prefix, &route, settings),
                        Ok(prefix) => self.read_aggregate(prefix, &route, settings),
                        Err(skip) => route.section.note(Err(skip)),
                    }
                }
            }
            let martians = table.under(&["martians"]);
            if let Some(first) = martians.leaves().next() {
                let refused = filters(&martians).into_iter().filter(|filter| !filter.actions.has(&["allow"]));
                self.options.martians.push(
                    Match::either(refused.map(|filter| filter.condition)),
                    vec![Action::Deny],
                    &first.statement.at,
                );
            }
            table
                .but("static route|static defaults|aggregate route|aggregate defaults|martians")
                .read(|words, at| self.read_option(words, at));
        }
    }

    fn read_option(&mut self, words: &[&str], at: &Citation) -> Reading {
        match *words {
            ["router-id", id] => self.device.id = Some((identifier(id)?, at.clone())),
            ["autonomous-system", ref rest @ ..] => {
                self.options.loops =
                    number_after::<u8>(rest, "loops")?.map_or(self.options.loops, |loops| loops.saturating_sub(1));
                self.options.asn = rest.first().and_then(|own| asn(own).ok()).or(self.options.asn);
            }
            ["confederation", "members", _] => return HARMLESS,
            ["confederation", outer, ..] => self.options.confederation = Some(asn(outer)?),
            ["rib-groups" | "interface-routes", ..] | ["static", "rib-group", _] => return OTHER_TABLES,
            ["generate", ..] => return not_modelled("generated routes are not modelled"),
            ["resolution", ..] => return not_modelled("a next hop may rest on any route"),
            _ => return harmless_if(words, HARMLESS_SETTINGS),
        }
        Ok(())
    }

    fn read_attribute(&mut self, route: &Match, settings: &mut Settings, words: &[&str], at: &Citation) -> Reading {
        match *words {
            ["preference", distance] => {
                settings.distance = u8::try_from(number::<u32>(distance)?).unwrap_or(u8::MAX - 1);
            }
            ["metric", metric] => settings.metric = number(metric)?,
            ["tag", tag] => settings.tag = Some(number(tag)?),
            ["resolve"] => settings.resolves = true,
            ["community", one] => {
                self.options.attributes.push(route.clone(), vec![Action::AddCommunity(community(one)?)], at);
            }
            ["no-readvertise"] => self.options.withheld.push(route.clone(), vec![Action::Deny], at),
            ["as-path", "origin", origin] => self.options.attributes.push(
                route.clone(),
                vec![Action::Origin(origin.parse().or(Err(NOT_UNDERSTOOD))?)],
                at,
            ),
            ["next-table", _] => return VRFS,
            ["lsp-next-hop", ..] => return MPLS,
            _ => return harmless_if(words, HARMLESS_ON_ROUTES),
        }
        Ok(())
    }

    fn read_static(&mut self, prefix: Prefix, route: &Named<'a>, mut settings: Settings) {
        let is_it = Match::all([Match::Learned(Learned::Static), Match::exactly(prefix)]);
        let mut hops = Vec::new();
        route.section.but("qualified-next-hop").read(|words, at| match *words {
            ["next-hop", hop] => {
                let _: () = hops.push((Some(hop), at));
                Ok(())
            }
            ["discard" | "reject" | "receive"] => {
                let _: () = hops.push((None, at));
                Ok(())
            }
            _ => self.read_attribute(&is_it, &mut settings, words, at),
        });
        for (hop, at) in hops {
            self.add_static(prefix, hop, None, &settings, at);
        }
        for hop in route.section.under(&["qualified-next-hop"]).named() {
            let (mut own, mut interface) = (settings.clone(), None);
            hop.section.read(|words, at| match *words {
                ["interface", name] => {
                    let _: () = interface = Some(name);
                    Ok(())
                }
                _ => self.read_attribute(&is_it, &mut own, words, at),
            });
            self.add_static(prefix, Some(hop.name), interface, &own, &hop.first.at);
        }
    }

    /// `hop` is an address or an interface.
    fn add_static(
        &mut self,
        prefix: Prefix,
        hop: Option<&str>,
        interface: Option<&str>,
        settings: &Settings,
        at: &Citation,
    ) {
        let via = hop.and_then(|hop| address(hop).ok());
        let interface = interface.or(hop.filter(|_| via.is_none()));
        let port = interface.and_then(|name| self.ports_named(name).first().copied());
        let is_near = |via| self.device.ports.iter().flat_map(|port| &port.addresses).any(|own| own.contains(&via));
        if interface.is_none() && !settings.resolves && via.is_some_and(|via| !is_near(via)) {
            let message =
                format!("the next hop of {prefix} is on none of its subnets, and it is not told to `resolve`");
            self.device.remark(Severity::Mistake, at, message);
        } else if port.is_some() == interface.is_some() {
            let route = StaticRoute {
                distance: settings.distance,
                ..StaticRoute::new(prefix, via, Cost::whole(settings.metric))
            };
            self.device.statics.push(Static { at: at.clone(), route, port, tag: settings.tag });
        }
    }

    fn read_aggregate(&mut self, prefix: Prefix, route: &Named<'a>, mut settings: Settings) {
        let is_it = Match::all([Match::Learned(Learned::Aggregate), Match::exactly(prefix)]);
        let mut as_set = true;
        route.section.read(|words, at| match words {
            ["brief"] | ["as-path", "atomic-aggregate"] => {
                let _: () = as_set = false;
                Ok(())
            }
            ["policy", _] => not_modelled("every longer route counts for the aggregate alike"),
            _ => self.read_attribute(&is_it, &mut settings, words, at),
        });
        self.options.aggregates.push(Aggregate {
            prefix,
            summary_only: false,
            as_set,
            from_table: true,
            distance: settings.distance,
        });
    }
}
