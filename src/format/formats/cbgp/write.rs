//! Writing a network and its scenario as a C-BGP script that ends by printing every table.

use std::net::Ipv4Addr;

use super::cautions::cautions;
use super::words::OWN_LINE;
use crate::error::Result;
use crate::format::formats::feed::write_line;
use crate::format::plumbing::neighbours::{Neighbour, neighbours};
use crate::format::plumbing::relations::{Filters, Way};
use crate::format::plumbing::whole_metrics::WholeMetrics;
use crate::graph::Availability;
use crate::model::{
    Action, Dialect, Event, LinkId, MedMode, MissingMed, Mode, Multipath, Network, Policy, Role, RouterId, Rule,
    Scenario, Source, Stage,
};
use crate::text::{join, putln};

struct Writer<'a> {
    out: String,
    network: &'a Network,
    scenario: &'a Scenario,
    neighbours: Vec<Vec<Neighbour>>,
    filters: Filters,
    metrics: WholeMetrics,
    state: Availability,
    /// The sessions that events have shut, and those that the script has up, as (router, neighbour's address).
    shut: Vec<(RouterId, Ipv4Addr)>,
    up: rustc_hash::FxHashSet<(RouterId, Ipv4Addr)>,
}

pub fn write(network: &Network, scenario: Option<&Scenario>, warnings: &mut Vec<String>) -> Result<String> {
    let blank = Scenario::default();
    let scenario = scenario.unwrap_or(&blank);
    let mut network = network.clone();
    if scenario.options.dialect == Dialect::Rfc {
        warnings.extend(network.add_default_sessions()?);
    }
    let network = &network;
    let metrics = WholeMetrics::of(network, scenario, 16_000_000, warnings);
    let (neighbours, state) = (neighbours(network, scenario, false), Availability::of(network));
    let mut writer = Writer {
        out: String::new(),
        network,
        scenario,
        neighbours,
        filters: Filters::new(network, scenario)?,
        metrics,
        state,
        shut: Vec::new(),
        up: rustc_hash::FxHashSet::default(),
    };
    writer.topology();
    writer.routers();
    scenario.stages.iter().for_each(|stage| writer.stage(stage));
    writer.tables();
    warnings.extend(cautions(network, scenario, &writer.filters).map(str::to_owned));
    Ok(writer.out)
}

fn quoted(text: &str) -> String {
    format!("\"{}\"", crate::text::printable(text).replace('\\', "\\\\").replace('"', "\\\""))
}

fn rule_text(condition: &str, actions: &str) -> String {
    format!("    add-rule\n      match {}\n      action {}\n      exit\n", quoted(condition), quoted(actions))
}

/// A name that a script can hold. One that had to change gets a hash, so that two stay two.
fn map_name(policy: &Policy) -> String {
    use std::hash::BuildHasher;
    let slug = crate::format::plumbing::output::slug(&policy.name);
    if slug == policy.name {
        slug
    } else {
        format!("{slug}-{:x}", rustc_hash::FxBuildHasher.hash_one(&policy.name) as u32)
    }
}

fn policy_text(rules: &[Rule]) -> String {
    let action = |action: &Action| match action {
        Action::Call(policy) => format!("call {}", map_name(policy)),
        Action::Jump(policy) => format!("jump {}", map_name(policy)),
        other => other.to_string(),
    };
    rules
        .iter()
        .map(|rule| rule_text(&rule.condition.to_string(), &join(rule.actions.iter().map(action), ", ")))
        .collect()
}

impl Writer<'_> {
    fn address(&self, router: RouterId) -> Ipv4Addr {
        self.network.routers[router].address
    }

    fn routers_in_use(&self) -> Vec<RouterId> {
        self.network.routers().collect()
    }

    /// C-BGP has one link between two nodes, so parallel links count as their best.
    fn bundles(&self) -> Vec<Vec<LinkId>> {
        let mut bundles = std::collections::BTreeMap::<_, Vec<LinkId>>::new();
        for link in self.network.link_ids().filter(|&link| self.network.is_internal(link)) {
            let [a, b] = self.network.links[link].ends;
            bundles.entry([a.min(b), a.max(b)]).or_default().push(link);
        }
        bundles.into_values().collect()
    }

    fn attach(&mut self, a: Ipv4Addr, b: Ipv4Addr, both: bool) {
        for (from, to) in [(a, b), (b, a)].into_iter().take(1 + usize::from(both)) {
            putln!(self.out, "net node {from} route add --oif={to} {to}/32 0");
        }
    }

    fn topology(&mut self) {
        let network = self.network;
        putln!(self.out, "# {}, written by routelab", crate::text::printable(&network.name));
        for (domain, routers) in (1..).zip(network.systems()) {
            putln!(self.out, "net add domain {domain} igp");
            for router in routers {
                let (address, name) = (self.address(router), network.name_of(router).replace('$', "_"));
                putln!(
                    self.out,
                    "net add node {address}\nnet node {address} name {}\nnet node {address} domain {domain}",
                    quoted(&name)
                );
            }
        }
        for bundle in self.bundles() {
            let [a, b] = network.links[bundle[0]].ends.map(|end| self.address(end));
            putln!(self.out, "net add link {a} {b}");
            if !network.runs_igp(bundle[0]) {
                self.attach(a, b, true);
            }
        }
        let mut nodes: rustc_hash::FxHashSet<Ipv4Addr> = network.routers().map(|router| self.address(router)).collect();
        for feed in &self.scenario.feeds {
            self.out.extend(nodes.insert(feed.address).then(|| format!("net add node {}\n", feed.address)));
            putln!(self.out, "net add link {} {}", self.address(feed.router), feed.address);
            self.attach(self.address(feed.router), feed.address, false);
        }
        for router in network.routers.iter().filter(|router| router.role != Role::External) {
            for (route, via) in router.plain_static_routes().filter(|(route, via)| route.prefix.addr() != *via) {
                putln!(
                    self.out,
                    "net node {} route add --oif={} {} {}",
                    router.address,
                    via,
                    route.prefix,
                    route.metric.value().round()
                );
            }
        }
        self.links(None);
    }

    /// Writes the state of the links that differ from `before`, and recomputes the IGP.
    fn links(&mut self, before: Option<&Availability>) {
        let network = self.network;
        for bundle in self.bundles() {
            let ends = network.links[bundle[0]].ends;
            for side in 0..2 {
                let best = |state: &Availability| {
                    let working = bundle.iter().filter(|&&link| state.works(network, link));
                    working
                        .flat_map(|link| link.arcs())
                        .filter(|&arc| network.tail(arc) == ends[side])
                        .map(|arc| state.metrics[arc])
                        .min()
                };
                let (link, was) = (
                    format!("net link {} {}", self.address(ends[side]), self.address(ends[1 - side])),
                    before.map(best),
                );
                match best(&self.state) {
                    now if Some(now) == was => {}
                    None => putln!(self.out, "{link} down"),
                    Some(metric) => {
                        self.out.extend(was.is_some_and(|was| was.is_none()).then(|| format!("{link} up\n")));
                        self.out.extend(
                            network
                                .runs_igp(bundle[0])
                                .then(|| format!("{link} igp-weight {}\n", self.metrics.whole(metric))),
                        );
                    }
                }
            }
        }
        (1..=network.systems().len()).for_each(|domain| putln!(self.out, "net domain {domain} compute"));
    }

    /// C-BGP takes a missing MED for the worst. Where it should be the best, routes are given a MED of 0.
    fn fills_in_med(&self) -> bool {
        self.scenario.options.missing_med() == MissingMed::Best
    }

    fn filter(&self, neighbour: &Neighbour, way: Way) -> Vec<String> {
        let to_other_as = way == Way::Out && neighbour.external && matches!(neighbour.source, Source::Router(_));
        let med = (to_other_as && self.fills_in_med()).then(|| rule_text("any", "metric 0"));
        med.into_iter().chain(self.filters.of(neighbour, way).chunks(1).map(policy_text)).collect()
    }

    fn put_filters(&mut self, router: RouterId, neighbour: &Neighbour, old: Option<&Neighbour>) {
        for (way, word) in Way::BOTH {
            let (rules, removed) = (self.filter(neighbour, way), old.map_or(0, |old| self.filter(old, way).len()));
            if !rules.is_empty() || removed > 0 {
                let head = format!("bgp router {} peer {} filter {word}", self.address(router), neighbour.address);
                putln!(self.out, "{head}\n{}{}    exit", "    remove-rule 0\n".repeat(removed), rules.concat());
            }
        }
    }

    fn routers(&mut self) {
        let (network, options) = (self.network, self.scenario.options);
        putln!(self.out, "bgp options local-pref {}", options.default_local_pref());
        self.out.push_str(if options.med == MedMode::Always { "bgp options med always-compare\n" } else { "" });
        for policy in self.filters.called() {
            putln!(self.out, "bgp route-map {}\n{}    exit", map_name(&policy), policy_text(&policy.rules));
        }
        for router in network.routers() {
            let (address, own) = (self.address(router), &network.routers[router]);
            putln!(self.out, "bgp add router {} {address}\nbgp router {address}", network.asn_of(router));
            own.cluster_id.iter().for_each(|&id| putln!(self.out, "  set cluster-id {}", u32::from(id)));
            if let Multipath {
                mode: mode @ (Mode::Ecmp | Mode::AddPath | Mode::LpBgp | Mode::Mpass),
                max_paths,
                slack,
            } = own.multipath
            {
                putln!(self.out, "  {OWN_LINE}set multipath {mode} --max-paths={max_paths} --slack={slack}");
            }
            own.networks
                .iter()
                .filter(|prefix| prefix.addr().is_ipv4())
                .for_each(|prefix| putln!(self.out, "  add network {prefix}"));
            for neighbour in &self.neighbours[router] {
                putln!(self.out, "  add peer {} {}", neighbour.asn, neighbour.address);
                let flags = [
                    (neighbour.client, "rr-client"),
                    (matches!(neighbour.source, Source::Feed(_)), "virtual"),
                    (neighbour.next_hop_self(), "next-hop-self"),
                ];
                flags
                    .iter()
                    .filter(|flag| flag.0)
                    .for_each(|flag| putln!(self.out, "  peer {} {}", neighbour.address, flag.1));
            }
            self.out.push_str("  exit\n");
            self.neighbours[router].clone().iter().for_each(|neighbour| self.put_filters(router, neighbour, None));
        }
    }

    fn event(&mut self, event: &Event) {
        self.state.apply(event);
        let find =
            |router: RouterId, source| self.neighbours[router].iter().position(|neighbour| neighbour.source == source);
        match *event {
            Event::Session { router, neighbour, up, .. } => {
                let back =
                    if let Source::Router(other) = neighbour { Some((other, self.address(router))) } else { None };
                let ends: Vec<_> = find(router, neighbour)
                    .map(|at| (router, self.neighbours[router][at].address))
                    .into_iter()
                    .chain(back)
                    .collect();
                self.shut.retain(|end| !ends.contains(end));
                self.shut.extend(ends.into_iter().filter(|_| !up));
            }
            Event::Reconfigure { router, neighbour, ref settings, .. } => {
                if let Some(at) = find(router, neighbour) {
                    let new = Neighbour { settings: settings.clone(), ..self.neighbours[router][at].clone() };
                    let old = std::mem::replace(&mut self.neighbours[router][at], new.clone());
                    self.put_filters(router, &new, Some(&old));
                    if new.next_hop_self() && !old.next_hop_self() {
                        putln!(self.out, "bgp router {} peer {} next-hop-self", self.address(router), new.address);
                    }
                }
            }
            _ => {}
        }
    }

    /// Brings sessions up and down to match the events so far. Returns the feeds that came up.
    fn sessions(&mut self) -> Vec<Source> {
        let mut raised = Vec::new();
        for router in self.routers_in_use() {
            for neighbour in &self.neighbours[router] {
                let end = (router, neighbour.address);
                let wanted = self.state.router_up[router] && !self.shut.contains(&end);
                if if wanted { self.up.insert(end) } else { self.up.remove(&end) } {
                    putln!(
                        self.out,
                        "bgp router {} peer {} {}",
                        self.network.routers[router].address,
                        end.1,
                        if wanted { "up" } else { "down" }
                    );
                    raised.extend((wanted && matches!(neighbour.source, Source::Feed(_))).then_some(neighbour.source));
                }
            }
        }
        raised
    }

    fn stage(&mut self, stage: &Stage) {
        let (before, scenario) = (self.state.clone(), self.scenario);
        stage.events.iter().for_each(|event| self.event(event));
        if self.state != before {
            self.links(Some(&before));
            self.routers_in_use()
                .into_iter()
                .for_each(|router| putln!(self.out, "bgp router {} rescan", self.network.routers[router].address));
        }
        let raised = self.sessions();
        // A virtual peer forgets its routes when it goes down, so one that comes back is told them again.
        let earlier = scenario
            .stages
            .iter()
            .take_while(|other| !std::ptr::eq(*other, stage) && scenario.options.dialect == Dialect::Rfc);
        let again = earlier.flat_map(|other| &other.updates).filter(|update| raised.contains(&update.source));
        for update in again.chain(&stage.updates).filter(|update| scenario.prefixes()[update.prefix].addr().is_ipv4()) {
            let prefix = scenario.prefixes()[update.prefix];
            let mut attributes = update.attributes.map(|id| scenario.attributes.get(id));
            match update.source {
                Source::Router(router) => putln!(
                    self.out,
                    "bgp router {} {} network {prefix}",
                    self.address(router),
                    if attributes.is_some() { "add" } else { "del" }
                ),
                Source::Feed(feed) => {
                    let feed = &scenario.feeds[feed];
                    if let Some(attributes) = attributes.as_mut().filter(|_| self.fills_in_med()) {
                        attributes.med.get_or_insert(0);
                    }
                    if self.up.contains(&(feed.router, feed.address)) {
                        putln!(
                            self.out,
                            "bgp router {} peer {} recv \"{}\"",
                            self.address(feed.router),
                            feed.address,
                            write_line(feed, prefix, attributes.as_ref())
                        );
                    }
                }
            }
        }
        self.out.push_str("sim run\n");
    }

    fn tables(&mut self) {
        for router in self.routers_in_use() {
            let address = self.address(router);
            putln!(self.out, "print \"# {address} routing table\\n\"\nnet node {address} show rt *");
            putln!(self.out, "print \"# {address} Loc-RIB\\n\"\nbgp router {address} show rib *");
        }
    }
}
