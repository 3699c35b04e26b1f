//! A whole router's configuration for Cisco IOS.

use super::interior::{Instance, levels};
use super::limits::{IOS_EQUAL_PATHS, Timers};
use super::process::Lines;
use super::{Deployment, Port, bgp};
use crate::error::Result;
use crate::format::plumbing::router_text::OWN_MARK;
use crate::model::{Family, Isis, MetricStyle, Ospf, RouterId, Zone};
use crate::text::{put, putln};

fn version(family: Family) -> &'static str {
    if family == Family::Ipv4 { "ip" } else { "ipv6" }
}

fn igp_on_port(deployment: &Deployment<'_>, instance: &Instance, port: &Port, out: &mut String) {
    let (parts, ip, number) = (deployment.parts(instance, port), version(instance.family), instance.at + 1);
    let Some(first) = parts.first() else { return };
    if instance.process.ospf().is_some() {
        putln!(out, " {ip} ospf {number} area {}\n {ip} ospf cost {}", first.zone.parts().1, first.metric.max(1));
        let has_subnet = port.of_family(instance.family).iter().any(|own| own.prefix_len() < own.max_prefix_len());
        out.extend(
            (port.arcs.len() == 1 || port.is_loopback && has_subnet && !first.as_host)
                .then(|| format!(" {ip} ospf network point-to-point\n")),
        );
        out.extend(first.is_hidden.then(|| format!(" {ip} ospf prefix-suppression\n")));
        return;
    }
    let is_passive = parts.iter().all(|part| part.is_passive);
    let circuit = levels(parts.iter().filter(|part| is_passive || !part.is_passive).map(|part| part.zone));
    let lines = [format!(" {ip} router isis {number}\n"), format!(" isis circuit-type {circuit}\n")];
    let point_to_point = (port.arcs.len() == 1).then(|| " isis network point-to-point\n".to_owned());
    let hidden = first.is_hidden.then(|| " no isis advertise prefix\n".to_owned());
    for line in lines.into_iter().chain(point_to_point).chain(hidden) {
        out.extend((!out.contains(&line)).then_some(line));
    }
    let kind = if instance.family == Family::Ipv4 { "metric" } else { "ipv6 metric" };
    // A passive interface costs nothing unless it is given a metric.
    parts
        .iter()
        .filter(|part| part.metric > 0)
        .for_each(|part| putln!(out, " isis {kind} {} level-{}", part.metric, part.zone.parts().1));
}

fn interface(deployment: &Deployment<'_>, instances: &[Instance], port: &Port) -> String {
    let mut out = format!(
        "interface {}\n{}",
        port.name,
        deployment.description(port).map(|text| format!(" description {text}\n")).unwrap_or_default()
    );
    for (at, &address) in port.addresses.iter().enumerate() {
        putln!(out, " ip address {}{}", deployment.prefix_text(address), if at > 0 { " secondary" } else { "" });
    }
    port.addresses6.iter().for_each(|address| putln!(out, " ipv6 address {address}"));
    out.extend(
        (deployment.has_ipv6 && port.addresses6.is_empty() && !port.arcs.is_empty()).then_some(" ipv6 enable\n"),
    );
    for instance in instances {
        igp_on_port(deployment, instance, port, &mut out);
    }
    out + " no shutdown\n!\n"
}

fn passive_ports(deployment: &Deployment<'_>, instance: &Instance) -> String {
    let is_passive =
        |port: &&Port| deployment.parts(instance, port).iter().map(|part| part.is_passive).min() == Some(true);
    deployment.ports[instance.router]
        .iter()
        .filter(is_passive)
        .fold(String::new(), |out, port| out + " passive-interface " + &port.name + "\n")
}

fn most_paths(instance: &Instance) -> u8 {
    instance.process.max_paths.map_or(IOS_EQUAL_PATHS, |most| most.get().min(IOS_EQUAL_PATHS))
}

fn ospf(deployment: &Deployment<'_>, instance: &Instance, settings: &Ospf) -> Result<String> {
    let (process, number, mut lines) = (&instance.process, instance.at + 1, Lines::default());
    let stem = format!("ospf{number}-{}", instance.family);
    deployment.area_lines(instance, &stem, &mut lines);
    deployment.redistribution_lines(instance, &stem, &mut lines)?;
    let mut out =
        format!("{}{}router ospf {number}\n", lines.lists, if instance.family == Family::Ipv4 { "" } else { "ipv6 " });
    putln!(
        out,
        " router-id {}\n maximum-paths {}",
        deployment.network.routers[instance.router].address,
        most_paths(instance)
    );
    out.extend((!settings.rfc1583).then_some(" no compatible rfc1583\n"));
    out.extend(process.distance.map(|distance| format!(" distance {distance}\n")));
    out.extend(process.external_distance.map(|distance| format!(" distance ospf external {distance}\n")));
    Ok(out + &passive_ports(deployment, instance) + &lines.inside + "!\n")
}

/// What each family has of its own.
fn isis_family(deployment: &Deployment<'_>, instance: &Instance, settings: &Isis) -> Result<Lines> {
    let (process, mut lines) = (&instance.process, Lines::default());
    let (stem, ip) = (format!("isis{}-{}", instance.at + 1, instance.family), version(instance.family));
    let is_own = |prefix: crate::model::Prefix| Family::of(prefix.addr()) == instance.family;
    putln!(lines.inside, " maximum-paths {}", most_paths(instance));
    lines.inside.extend(process.distance.map(|distance| format!(" distance {distance}\n")));
    for range in process.ranges.iter().filter(|range| is_own(range.prefix) && !range.hidden) {
        let metric = range
            .metric
            .map(|metric| format!(" metric {}", deployment.metrics.whole_or_zero(metric)))
            .unwrap_or_default();
        let (kind, into) =
            (if ip == "ip" { "address" } else { "prefix" }, if range.from == Zone::Level1 { 2 } else { 1 });
        putln!(lines.inside, " summary-{kind} {} level-{into}{metric}", deployment.prefix_text(range.prefix));
    }
    let mut leaked = settings.leak.iter().filter(|prefix| is_own(**prefix)).peekable();
    if leaked.peek().is_some() {
        for prefix in leaked {
            let longest = prefix.max_prefix_len();
            putln!(
                lines.lists,
                "{ip} prefix-list {stem}-leak permit {prefix}{}",
                if prefix.prefix_len() < longest { format!(" le {longest}") } else { String::new() }
            );
        }
        putln!(lines.lists, "route-map {stem}-leak permit 1\n match {ip} address prefix-list {stem}-leak\n!");
        putln!(
            lines.inside,
            " redistribute isis {}level-2 into level-1 route-map {stem}-leak",
            if ip == "ip" { "ip " } else { "" }
        );
    }
    deployment.redistribution_lines(instance, &stem, &mut lines)?;
    Ok(lines)
}

/// `instances` are one process's.
fn isis(deployment: &Deployment<'_>, instances: &[Instance], settings: &Isis) -> Result<String> {
    let (first, mut lists) = (&instances[0], String::new());
    let mut out = format!("router isis {}\n is-type {}\n", first.at + 1, levels(first.process.zone));
    for net in Deployment::nets(first) {
        putln!(out, " net {net}");
    }
    out.extend(
        (settings.metric_style != MetricStyle::Narrow).then(|| format!(" metric-style {}\n", settings.metric_style)),
    );
    out.extend(settings.overload.then_some(" set-overload-bit\n"));
    let passive: std::collections::BTreeSet<String> = instances
        .iter()
        .flat_map(|each| passive_ports(deployment, each).lines().map(str::to_owned).collect::<Vec<_>>())
        .collect();
    for line in passive {
        putln!(out, "{line}");
    }
    for instance in instances {
        let lines = isis_family(deployment, instance, settings)?;
        lists += &lines.lists;
        match instance.family {
            Family::Ipv4 => out += &lines.inside,
            Family::Ipv6 => put!(
                out,
                " address-family ipv6\n  multi-topology\n {}exit-address-family\n",
                lines.inside.replace('\n', "\n ")
            ),
        }
    }
    Ok(lists + &out + "!\n")
}

pub fn write(deployment: &Deployment<'_>, router: RouterId) -> Result<String> {
    let (host, instances) = (&deployment.hosts[router], deployment.instances(router));
    let mut out =
        format!("! {host}, {OWN_MARK}\nversion 15.9\nhostname {host}\nip routing\nip bgp-community new-format\n");
    out.push_str(if deployment.has_ipv6 { "ipv6 unicast-routing\n!\n" } else { "!\n" });
    out.extend(deployment.ports[router].iter().map(|port| interface(deployment, &instances, port)));
    for route in deployment.statics(router) {
        put!(out, "{} route {}", version(Family::of(route.prefix.addr())), deployment.prefix_text(route.prefix));
        let port = route.port.map(|port| port.name.as_str()).or(route.via.is_none().then_some("Null0"));
        out.extend(port.map(|name| format!(" {name}")).into_iter().chain(route.via.map(|via| format!(" {via}"))));
        putln!(out, " {}", route.distance);
    }
    for of_process in instances.chunk_by(|a, b| a.at == b.at) {
        if let Some(settings) = of_process[0].process.isis() {
            out += &isis(deployment, of_process, settings)?;
        }
        for (instance, settings) in of_process.iter().filter_map(|each| Some((each, each.process.ospf()?))) {
            out += &ospf(deployment, instance, settings)?;
        }
    }
    out.extend(deployment.speaks_bgp(router).then(|| bgp::process(deployment, router, Timers::Default)).transpose()?);
    Ok(out + "end\n")
}
