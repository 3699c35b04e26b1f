//! A router's interfaces, static routes, OSPF and IS-IS for FRR, daemon by daemon.

use super::interior::{Instance, levels};
use super::limits::{FRR_EQUAL_PATHS, Timers};
use super::process::Lines;
use super::{Deployment, Port};
use crate::error::Result;
use crate::model::{Family, Isis, MetricStyle, Ospf, RouterId};
use crate::text::{put, putln};

fn version(family: Family) -> &'static str {
    if family == Family::Ipv4 { "ip" } else { "ipv6" }
}

struct Writer<'a> {
    deployment: &'a Deployment<'a>,
    is_lab: bool,
}

impl Writer<'_> {
    fn ospf_interface(&self, instance: &Instance, port: &Port, out: &mut String) {
        let Some(own) = self.deployment.parts(instance, port).first().copied() else { return };
        let (area, ospf) = (own.zone.parts().1, if instance.family == Family::Ipv4 { "ip ospf" } else { "ipv6 ospf6" });
        putln!(out, "interface {}", port.name);
        let loopbacks = self.deployment.ports[instance.router].iter().filter(|port| port.is_loopback).count();
        if port.is_loopback && loopbacks > 1 && instance.family == Family::Ipv4 {
            port.addresses.iter().for_each(|address| putln!(out, " {ospf} area {area} {}", address.addr()));
        } else {
            putln!(out, " {ospf} area {area}");
        }
        if port.is_loopback {
            return;
        }
        out.extend((port.arcs.len() == 1).then(|| format!(" {ospf} network point-to-point\n")));
        putln!(out, " {ospf} cost {}", own.metric.max(1));
        out.extend(own.is_passive.then(|| format!(" {ospf} passive\n")));
        // A LAN waits so long before it elects its designated router.
        let dead = if port.arcs.len() > 1 { 5 } else { 20 };
        out.extend(self.is_lab.then(|| {
            format!(" ip ospf hello-interval 1\n ip ospf dead-interval {dead}\n ip ospf retransmit-interval 3\n")
        }));
    }

    fn ospfd(&self, instance: &Instance, ospf: &Ospf) -> Result<String> {
        let (deployment, network, process) = (self.deployment, self.deployment.network, &instance.process);
        let (name, is_v4) = if instance.family == Family::Ipv4 { ("ospf", true) } else { ("ospf6", false) };
        let (mut interfaces, mut lines) = (String::new(), Lines::default());
        deployment.ports[instance.router].iter().for_each(|port| self.ospf_interface(instance, port, &mut interfaces));
        let mut out = format!("router {name}\n {name} router-id {}\n", network.routers[instance.router].address);
        out.extend((is_v4 && !ospf.rfc3509 && !network.has_plain_igp()).then_some(" ospf abr-type standard\n"));
        out.extend((is_v4 && ospf.rfc1583).then_some(" compatible rfc1583\n"));
        out.extend(process.distance.map(|distance| format!(" distance {distance}\n")));
        out.extend(process.external_distance.map(|distance| format!(" distance {name} external {distance}\n")));
        out.extend(process.max_paths.map(|most| format!(" maximum-paths {}\n", most.get().min(FRR_EQUAL_PATHS))));
        deployment.area_lines(instance, name, &mut lines);
        deployment.redistribution_lines(instance, name, &mut lines)?;
        out += &lines.inside;
        out.extend(
            self.is_lab
                .then_some(" timers throttle spf 0 50 200\n timers throttle lsa all 0\n timers lsa min-arrival 0\n"),
        );
        // FRR wants an area's kind before any neighbour is heard there.
        Ok(if network.has_plain_igp() {
            interfaces + &out + "!\n"
        } else {
            lines.lists + &out + "exit\n" + &interfaces + "!\n"
        })
    }

    fn isis_interface(&self, instances: &[Instance], isis: &Isis, port: &Port, out: &mut String) {
        let running: Vec<_> = instances
            .iter()
            .map(|each| (each.family, self.deployment.parts(each, port)))
            .filter(|each| !each.1.is_empty())
            .collect();
        let Some((_, parts)) = running.first() else { return };
        let is_passive = parts.iter().all(|part| part.is_passive);
        putln!(out, "interface {}", port.name);
        for each in &running {
            putln!(out, " {} router isis 1", version(each.0));
        }
        putln!(
            out,
            " isis circuit-type {}",
            levels(parts.iter().filter(|part| is_passive || !part.is_passive).map(|part| part.zone))
        );
        out.extend((port.arcs.len() == 1).then_some(" isis network point-to-point\n"));
        out.extend(is_passive.then_some(" isis passive\n"));
        out.extend(self.is_lab.then_some(" isis hello-interval 1\n isis csnp-interval 2\n isis psnp-interval 1\n"));
        let largest = if isis.metric_style == MetricStyle::Narrow { 63 } else { u32::MAX };
        for part in parts {
            putln!(out, " isis metric level-{} {}", part.zone.parts().1, part.metric.min(largest));
        }
    }

    /// `instances` are one process's.
    fn isisd(&self, instances: &[Instance], isis: &Isis) -> Result<String> {
        let (first, mut lines, mut out) = (&instances[0], Lines::default(), String::from("router isis 1\n"));
        out.extend(self.is_lab.then_some(" lsp-gen-interval 1\n spf-interval 1\n"));
        putln!(out, " is-type {}\n metric-style {}", levels(first.process.zone), isis.metric_style);
        out.extend(isis.overload.then_some(" set-overload-bit\n"));
        out.extend((isis.attached == Some(false)).then_some(" no attached-bit send\n"));
        for net in Deployment::nets(first) {
            putln!(out, " net {net}");
        }
        for instance in instances {
            self.deployment.redistribution_lines(instance, &format!("isis-{}", instance.family), &mut lines)?;
        }
        put!(out, "{}exit\n", lines.inside);
        self.deployment.ports[first.router]
            .iter()
            .for_each(|port| self.isis_interface(instances, isis, port, &mut out));
        Ok(lines.lists + &out + "!\n")
    }
}

fn zebra(deployment: &Deployment<'_>, router: RouterId) -> String {
    let mut out = String::new();
    for port in &deployment.ports[router] {
        putln!(out, "interface {}", port.name);
        out.extend(deployment.description(port).map(|text| format!(" description {text}\n")));
        port.addresses.iter().for_each(|address| putln!(out, " ip address {address}"));
        port.addresses6
            .iter()
            .filter(|_| deployment.has_ipv6)
            .for_each(|address| putln!(out, " ipv6 address {address}"));
    }
    out + if deployment.network.has_plain_igp() { "!\n" } else { "exit\nip nht resolve-via-default\n!\n" }
}

fn staticd(deployment: &Deployment<'_>, router: RouterId) -> String {
    let mut out = String::new();
    for route in deployment.statics(router) {
        let family = Family::of(route.prefix.addr());
        if !deployment.has_ipv6 && (family == Family::Ipv6 || route.via.is_some_and(|via| via.is_ipv6())) {
            continue;
        }
        put!(out, "{} route {}", version(family), route.prefix);
        out.extend(
            route.via.map(|via| format!(" {via}")).into_iter().chain(route.port.map(|port| format!(" {}", port.name))),
        );
        putln!(
            out,
            "{} {}",
            if route.via.is_none() && route.port.is_none() { " blackhole" } else { "" },
            route.distance
        );
    }
    out
}

/// Each daemon that the router needs beside bgpd, with its configuration. Each runs one process.
pub fn daemons(deployment: &Deployment<'_>, router: RouterId, timers: Timers) -> Result<Vec<(&'static str, String)>> {
    let (writer, instances) = (Writer { deployment, is_lab: timers == Timers::Lab }, deployment.instances(router));
    let mut daemons = vec![("zebra", zebra(deployment, router))];
    daemons.extend(Some(("staticd", staticd(deployment, router))).filter(|daemon| !daemon.1.is_empty()));
    for (family, daemon) in [(Family::Ipv4, "ospfd"), (Family::Ipv6, "ospf6d")] {
        let first =
            instances.iter().find_map(|each| Some((each, each.process.ospf().filter(|_| each.family == family)?)));
        daemons
            .extend(first.map(|(instance, ospf)| writer.ospfd(instance, ospf)).transpose()?.map(|text| (daemon, text)));
    }
    let first = instances.chunk_by(|a, b| a.at == b.at).find_map(|each| Some((each, each[0].process.isis()?)));
    daemons
        .extend(first.map(|(instances, isis)| writer.isisd(instances, isis)).transpose()?.map(|text| ("isisd", text)));
    Ok(daemons)
}
