//! A whole router's configuration for Junos, as `set` commands.

mod bgp;
mod igp;
mod patterns;
mod policy;

use self::policy::Policies;
use super::Deployment;
use super::known::Known;
use crate::error::Result;
use crate::format::plumbing::router_text::OWN_MARK;
use crate::model::{Family, Prefix, Router, RouterId};
use crate::text::putln;

struct Writer<'a> {
    deployment: &'a Deployment<'a>,
    router: RouterId,
    own: &'a Router,
    policies: Policies,
    out: String,
}

/// Where a prefix's static route or aggregate is configured.
fn table_of(prefix: Prefix) -> &'static str {
    if prefix.addr().is_ipv4() { "routing-options" } else { "routing-options rib inet6.0" }
}

fn family_word(family: Family) -> &'static str {
    if family == Family::Ipv4 { "inet" } else { "inet6" }
}

impl<'a> Writer<'a> {
    fn known(&self) -> Known<'a> {
        Known { tells_aggregates: true, ..Known::of(self.own, None) }
    }

    fn set(&mut self, line: impl std::fmt::Display) {
        putln!(self.out, "set {line}");
    }

    fn set_each(&mut self, before: &str, lines: impl IntoIterator<Item = (bool, String)>) {
        lines.into_iter().filter(|line| line.0).for_each(|line| self.set(format!("{before} {}", line.1)));
    }

    fn interfaces(&mut self) {
        let (deployment, instances) = (self.deployment, self.deployment.instances(self.router));
        let isis = || instances.iter().filter(|instance| instance.process.isis().is_some());
        for port in &deployment.ports[self.router] {
            let unit = format!("interfaces {}", port.name.replace('.', " unit "));
            deployment
                .description(port)
                .into_iter()
                .for_each(|text| self.set(format!("{unit} description \"{text}\"")));
            for &family in Family::ALL {
                port.of_family(family)
                    .iter()
                    .for_each(|address| self.set(format!("{unit} family {} address {address}", family_word(family))));
            }
            let lines = [
                (deployment.has_ipv6 && port.addresses6.is_empty() && !port.arcs.is_empty(), "family inet6".to_owned()),
                (isis().any(|instance| !deployment.parts(instance, port).is_empty()), "family iso".to_owned()),
            ];
            self.set_each(&unit, lines);
        }
        isis()
            .take(1)
            .flat_map(Deployment::nets)
            .for_each(|net| self.set(format!("interfaces lo0 unit 0 family iso address {net}")));
    }

    fn static_routes(&mut self) {
        for route in self.deployment.statics(self.router) {
            let head = format!("{} static route {}", table_of(route.prefix), route.prefix);
            let hop = route.via.map(|via| via.to_string()).or(route.port.map(|port| port.name.clone()));
            let is_near = |via| {
                self.deployment.ports[self.router]
                    .iter()
                    .flat_map(|port| port.of_family(Family::of(via)))
                    .any(|own| own.contains(&via))
            };
            let own = hop.as_ref().map_or(head.clone(), |hop| format!("{head} qualified-next-hop {hop}"));
            let interface =
                route.port.filter(|_| route.via.is_some_and(|via| !is_near(via))).map(|port| port.name.as_str());
            self.set_each(
                &head,
                [
                    (hop.is_none(), "discard".to_owned()),
                    (interface.is_none() && route.via.is_some_and(|via| !is_near(via)), "resolve".to_owned()),
                ],
            );
            let lines = [
                (true, format!("preference {}", route.distance)),
                (route.metric > 0, format!("metric {}", route.metric)),
                (interface.is_some(), format!("interface {}", interface.unwrap_or_default())),
            ];
            self.set_each(&own, lines);
        }
    }
}

pub fn write(deployment: &Deployment<'_>, router: RouterId) -> Result<String> {
    let (own, host) = (&deployment.network.routers[router], &deployment.hosts[router]);
    let policies = Policies::new(&own.name, deployment.network.asn_of(router));
    let mut writer = Writer { deployment, router, own, policies, out: format!("# {host}, {OWN_MARK}\n") };
    writer.set(format!("system host-name {host}"));
    writer.interfaces();
    writer.set(format!("routing-options router-id {}", own.address));
    writer.static_routes();
    writer.igps()?;
    if deployment.speaks_bgp(router) {
        writer.bgp()?;
    }
    writer.set("routing-options forwarding-table export balance");
    writer.set("policy-options policy-statement balance then load-balance per-packet");
    Ok(writer.out + &writer.policies.text)
}
