//! BGP neighbours, with the groups and templates that they inherit from.
//!
//! Each neighbour's settings are played in order, those that it inherits first, so that a later one wins.

use rustc_hash::FxHashMap;

use super::lists::Kind;
use super::{Reader, Vendor, family_named, harmless};
use crate::format::formats::configs::chain::Chain;
use crate::format::formats::configs::device::{Exchange, Neighbour, RemoteAs, Target};
use crate::format::formats::configs::habits::Habits;
use crate::format::formats::configs::statement::{
    Fate, HARMLESS, OTHER_FAMILIES, Reading, Statement, address, after, asn, not_modelled, number, prefix, without_no,
};
use crate::model::{Action, Asn, Citation, Family, Learned, LocalAs, Match, Private, Severity};
use crate::text::excerpt;

const HARMLESS_SETTINGS: &str = "description|password|keychain|ao|timers|advertisement-interval|out-delay|bfd|\
    fall-over|soft-reconfiguration|transport|passive|version|log-neighbor-changes|log|graceful-restart|ha-mode|\
    capability|dont-capability-negotiate|maximum-prefix|maximum-routes|maximum-accepted-routes|enforce-first-as|\
    send-extended-community-ebgp|next-hop address-family|rib-in|idle-restart-timer|session-open-mode|solo|port|\
    dynamic-capability|tcp|tcp-mss|dscp|additional-paths receive|capability additional-paths|low-memory|\
    exit-peer-policy|exit-peer-session|slow-peer|long-lived-graceful-restart|multipath|link-bandwidth|\
    graceful-restart-helper|local-v6-addr|translate-update|auto-local-addr";

/// What the process sets for all of its neighbours.
#[expect(clippy::struct_excessive_bools, reason = "independent settings")]
pub struct Defaults {
    pub is_active: [bool; 2],
    pub ebgp_needs_policy: bool,
    pub is_multihop: bool,
    pub sends_all_paths: bool,
    pub changes_reflected: bool,
    pub local_pref: Option<(u32, Citation)>,
}

impl Defaults {
    pub fn new(habits: &Habits, ebgp_needs_policy: bool) -> Self {
        let is_active = [habits.activates_ipv4, false];
        Self {
            is_active,
            ebgp_needs_policy,
            is_multihop: false,
            sends_all_paths: false,
            changes_reflected: habits.changes_reflected,
            local_pref: None,
        }
    }
}

#[derive(Clone, Copy)]
struct Setting<'a> {
    statement: &'a Statement<'a>,
    family: Option<Family>,
    is_negated: bool,
    words: &'a [&'a str],
}

/// A neighbour, a group or a template: the keyword of its kind, and its name.
type Key<'a> = (&'a str, &'a str);

#[derive(Default)]
pub struct Peers<'a> {
    settings: FxHashMap<Key<'a>, Vec<Setting<'a>>>,
    /// As they first appear.
    order: Vec<(Key<'a>, &'a Statement<'a>)>,
}

impl<'a> Peers<'a> {
    fn add(&mut self, key: Key<'a>, setting: Setting<'a>) {
        if !self.settings.contains_key(&key) {
            self.order.push((key, setting.statement));
        }
        self.settings.entry(key).or_default().push(setting);
    }

    fn add_block(&mut self, key: Key<'a>, block: &'a Statement<'a>, family: Option<Family>) {
        for statement in &block.children {
            let (is_negated, words) = without_no(&statement.words);
            let ["address-family", named @ ..] = words else {
                self.add(key, Setting { statement, family, is_negated, words });
                continue;
            };
            if let Some(family) = statement.keep(family_named(named)) {
                self.add(key, Setting { statement, family: Some(family), is_negated, words: &["activate"] });
                self.add_block(key, statement, Some(family));
            }
        }
    }

    /// Takes a statement of `router bgp`, if it is about neighbours.
    pub fn take(&mut self, statement: &'a Statement<'a>, mut family: Option<Family>) -> bool {
        let (is_negated, words) = without_no(&statement.words);
        let (key, words) = match words {
            ["neighbor", "interface", name, rest @ ..]
            | ["neighbor", name, "interface", "v6only", rest @ ..]
            | ["neighbor", name, "interface", rest @ ..] => (("interface", *name), rest),
            ["neighbor", name, rest @ ..] if self.settings.contains_key(&("interface", name)) => {
                (("interface", *name), rest)
            }
            ["neighbor" | "neighbor-group", name, rest @ ..] | ["bgp", "listen", "range", name, rest @ ..] => {
                (("neighbor", *name), rest)
            }
            ["template", kind, name] | [kind @ "session-group", name] => ((*kind, *name), &[][..]),
            ["af-group", name, "address-family", named @ ..] => {
                family = statement.keep(family_named(named));
                if family.is_none() {
                    return true;
                }
                (("af-group", *name), &[][..])
            }
            _ => return false,
        };
        self.add(key, Setting { statement, family, is_negated, words });
        self.add_block(key, statement, family);
        true
    }

    /// A peer's own settings, after all that it inherits. Those that name nothing go to `undefined`.
    fn in_order(
        &self,
        key: Key<'a>,
        family: Option<Family>,
        path: &mut Vec<Key<'a>>,
        undefined: &mut Vec<(Citation, &'a str)>,
    ) -> Vec<Setting<'a>> {
        let own =
            self.settings.get(&key).into_iter().flatten().map(|own| Setting { family: own.family.or(family), ..*own });
        let mut all = Vec::new();
        path.push(key);
        for setting in own.clone().filter(|setting| !setting.is_negated) {
            match parent_of(setting.words) {
                Some(parent) if !self.settings.contains_key(&parent) => {
                    undefined.push((setting.statement.at.clone(), parent.1));
                }
                Some(parent) if !path.contains(&parent) && path.len() < 8 && all.len() < 10_000 => {
                    // A peer group is for all families, wherever the neighbour is put into it.
                    all.extend(self.in_order(
                        parent,
                        setting.family.filter(|_| parent.0 != "neighbor"),
                        path,
                        undefined,
                    ));
                }
                _ => {}
            }
        }
        path.pop();
        all.extend(own);
        all
    }
}

fn parent_of<'a>(words: &[&'a str]) -> Option<Key<'a>> {
    match *words {
        ["peer-group", name, ..] | ["peer", "group", name] | ["use", "neighbor-group", name] => {
            Some(("neighbor", name))
        }
        ["inherit" | "use", kind, name, ..] => Some((kind, name)),
        _ => None,
    }
}

/// One family of a neighbour while it is read. Filters are by direction: in, then out.
#[derive(Clone, Default)]
struct FamilyDraft<'a> {
    is_active: bool,
    exchange: Exchange,
    sends_communities: Option<bool>,
    /// By keyword.
    filters: [Vec<Setting<'a>>; 2],
    weight: Option<(u16, Citation)>,
    removes_private: Option<(Private, Citation)>,
}

impl<'a> FamilyDraft<'a> {
    fn read(&mut self, setting: Setting<'a>, habits: &Habits) -> Reading {
        let (is_on, at, exchange) = (
            !setting.is_negated && !setting.words.ends_with(&["inheritance-disable"]),
            &setting.statement.at,
            &mut self.exchange,
        );
        match *setting.words {
            ["activate"] => self.is_active = is_on,
            ["route-reflector-client", ..] => exchange.is_client = is_on,
            ["next-hop-self", ref rest @ ..] => {
                exchange.next_hop_self = is_on;
                exchange.next_hop_self_always =
                    is_on && (habits.next_hop_self_reflects || matches!(rest, ["all" | "force"]));
            }
            ["send-community", "extended" | "large"] => return HARMLESS,
            ["send-community" | "send-community-ebgp", ..] => self.sends_communities = Some(is_on),
            ["allowas-in"] => exchange.allow_own_as = if is_on { 3 } else { 0 },
            ["allowas-in", times] => exchange.allow_own_as = if is_on { number(times)? } else { 0 },
            ["as-override", ..] => exchange.overrides_as = is_on,
            ["disable-peer-as-check"] | ["as-path-loopcheck", "out", "disable"] => exchange.checks_peer_as = !is_on,
            ["sender-as-path-loop-detection"] => exchange.checks_peer_as = is_on,
            ["weight", weight] => self.weight = is_on.then_some((number(weight)?, at.clone())),
            ["remove-private-as" | "remove-private-AS", ref rest @ ..] => {
                let which = match rest {
                    [.., "replace-as" | "replace-AS"] => Private::Replace,
                    ["all"] => Private::All,
                    [] if habits.removes_all_private => Private::All,
                    _ => Private::Only,
                };
                self.removes_private = is_on.then_some((which, at.clone()));
            }
            ["default-originate", ref rest @ ..] => {
                exchange.sends_default = is_on;
                if rest.iter().any(|word| word.starts_with("route-")) {
                    return not_modelled("the default route is sent whatever its policy says");
                }
            }
            ["advertise", "additional-paths", ..]
            | ["addpath-tx-all-paths" | "addpath-tx-best-selected", ..]
            | ["additional-paths", "send", "any"] => {
                exchange.sends_all_paths = is_on;
            }
            ["additional-paths", "send", ..] => {}
            [
                kind @ ("route-map" | "route-policy" | "prefix-list" | "filter-list" | "distribute-list"),
                _,
                ..,
                direction @ ("in" | "out"),
            ] => {
                let filters = &mut self.filters[usize::from(direction == "out")];
                filters.retain(|earlier| earlier.words[0] != kind);
                filters.extend(is_on.then_some(setting));
            }
            ["next-hop-unchanged" | "attribute-unchanged" | "route-server-client", ..] if is_on => {
                return not_modelled("eBGP always sets the next hop and adds its AS here");
            }
            ["unsuppress-map" | "advertise-map", ..] if is_on => {
                return not_modelled("conditional advertisement is not modelled");
            }
            ["send-label" | "soo", ..] => return OTHER_FAMILIES,
            _ if setting.is_negated => return HARMLESS,
            _ => return harmless::among(setting.words, HARMLESS_SETTINGS),
        }
        Ok(())
    }
}

/// What holds for a session as a whole.
#[derive(Default)]
struct Draft<'a> {
    remote_as: Option<RemoteAs>,
    source: Option<Setting<'a>>,
    local_as: Option<LocalAs>,
    is_shut: bool,
    is_multihop: bool,
}

impl<'a> Draft<'a> {
    /// Whether the setting is one of these.
    fn read(&mut self, setting: Setting<'a>, own: Asn) -> Reading<bool> {
        let is_on = !setting.is_negated;
        if let Some(remote) = after(setting.words, "remote-as") {
            self.remote_as = Some(match remote {
                "internal" => RemoteAs::Number(own),
                "external" => RemoteAs::External,
                "auto" | "route-map" => RemoteAs::Any,
                _ => RemoteAs::Number(asn(remote)?),
            });
            return Ok(true);
        }
        match *setting.words {
            ["update-source", _, ..] | ["local", "address", _] => self.source = is_on.then_some(setting),
            ["local-as", posed, ref rest @ ..] => {
                let (no_prepend, replace) = (rest.contains(&"no-prepend"), rest.contains(&"replace-as"));
                self.local_as = is_on.then_some(LocalAs { asn: asn(posed)?, no_prepend, replace });
            }
            ["shutdown", ..] => self.is_shut = is_on,
            ["ebgp-multihop" | "ttl-security" | "disable-connected-check" | "ignore-connected-check", ..] => {
                self.is_multihop = is_on;
            }
            ["peer-group", _, "peer-filter", _] => self.remote_as = Some(RemoteAs::Any),
            [] | ["peer-group"] | ["peer", "group"] => {}
            _ => return Ok(parent_of(setting.words).is_some()),
        }
        Ok(true)
    }
}

impl<'a> Reader<'a> {
    pub(super) fn read_neighbours(&mut self, peers: &Peers<'a>, defaults: &Defaults, own: Asn) -> Vec<Neighbour> {
        let mut neighbours: Vec<Neighbour> = Vec::new();
        for &(key, first) in &peers.order {
            let targets = match key {
                ("interface", names) => self.ports_named(names, &first.at).into_iter().map(Target::Port).collect(),
                ("neighbor", name) if let Ok(address) = name.parse() => vec![Target::Address(address)],
                ("neighbor", name) if let (true, Ok(range)) = (name.contains('/'), prefix(name)) => {
                    vec![Target::Range(range)]
                }
                _ => continue,
            };
            let mut undefined = Vec::new();
            let settings = peers.in_order(key, None, &mut Vec::new(), &mut undefined);
            for (at, name) in undefined {
                self.device.remark(
                    Severity::Mistake,
                    &at,
                    format!("the group or template `{}` is not defined", excerpt(name)),
                );
            }
            neighbours.extend(
                targets
                    .into_iter()
                    .filter_map(|target| self.read_neighbour(target, &settings, defaults, own, &first.at)),
            );
        }
        // A group that has no member.
        for setting in peers.settings.values().flatten().filter(|setting| setting.statement.fate() == Fate::Unread) {
            setting.statement.note(HARMLESS);
        }
        if neighbours.iter().flat_map(|each| each.exchanges.iter().flatten()).any(|exchange| exchange.is_client) {
            for neighbour in neighbours.iter_mut().filter(|each| each.remote_as == RemoteAs::Number(own)) {
                neighbour.exchanges.iter_mut().flatten().for_each(|exchange| self.treat_reflected(exchange, defaults));
            }
        }
        neighbours
    }

    /// Most routers let a policy refuse a reflected route, and not change it. IOS lets it set the next hop.
    fn treat_reflected(&mut self, exchange: &mut Exchange, defaults: &Defaults) {
        if defaults.changes_reflected {
            exchange.next_hop_self_always |= exchange.next_hop_self && self.vendor == Vendor::Xr;
            return;
        }
        let is_kept =
            |action: &Action| matches!(action, Action::NextHop(_)) && matches!(self.vendor, Vendor::Ios | Vendor::NxOs);
        if let Some(verdicts) = self.device.policies.without_changes(&exchange.export, &is_kept) {
            let is_reflected = Match::Learned(Learned::Ibgp);
            exchange.export = std::mem::take(&mut exchange.export).only_if(&is_reflected.clone().negated());
            exchange.export.append(verdicts.only_if(&is_reflected));
        }
    }

    /// `swp1`, or as EOS has it `Et1-3,5`.
    fn ports_named(&mut self, names: &str, at: &Citation) -> Vec<usize> {
        if let Some(port) = self.device.find_port(names) {
            return vec![port];
        } else if self.vendor == Vendor::Frr {
            // The kernel has interfaces that FRR is not told of.
            return vec![self.port_named(names, at)];
        }
        let digits = names.find(|c: char| c.is_ascii_digit()).unwrap_or(names.len());
        let numbers = |part: &str| match part.split_once('-').map(|(low, high)| (low.parse::<u8>(), high.parse::<u8>()))
        {
            Some((Ok(low), Ok(high))) => (low..=high).map(|number| number.to_string()).collect(),
            _ => vec![part.to_owned()],
        };
        let all = names[digits..].split(',').flat_map(numbers);
        all.filter_map(|number| self.device.require_port(&format!("{}{number}", &names[..digits]), at)).collect()
    }

    fn read_neighbour(
        &mut self,
        target: Target,
        settings: &[Setting<'a>],
        defaults: &Defaults,
        own: Asn,
        at: &Citation,
    ) -> Option<Neighbour> {
        let habits = self.device.habits;
        let transport = match target {
            Target::Address(address) => Family::of(address),
            Target::Range(range) => Family::of(range.addr()),
            Target::Port(_) => Family::Ipv4,
        };
        let exchange = Exchange {
            checks_peer_as: habits.checks_peer_as,
            sends_all_paths: defaults.sends_all_paths,
            ..Exchange::default()
        };
        let mut families = defaults.is_active.map(|is_active| FamilyDraft {
            is_active,
            exchange: exchange.clone(),
            ..FamilyDraft::default()
        });
        families[0].is_active &= transport == Family::Ipv4 || self.vendor == Vendor::Frr;
        let mut draft = Draft { is_multihop: defaults.is_multihop, ..Draft::default() };
        for &setting in settings {
            let reading = draft.read(setting, own).and_then(|is_read| {
                // IOS and FRR take a setting outside any family for IPv4's.
                let family =
                    setting.family.or(matches!(self.vendor, Vendor::Ios | Vendor::Frr).then_some(Family::Ipv4));
                let mut meant =
                    Family::ALL.iter().filter(|&&each| !is_read && family.is_none_or(|family| family == each));
                meant.try_for_each(|&family| families[family as usize].read(setting, habits))
            });
            setting.statement.note(reading);
        }
        let Some(remote_as) = draft.remote_as else {
            self.device.remark(Severity::Mistake, at, "the neighbour has no `remote-as`, so there is no session");
            return None;
        };
        let source = draft.source.and_then(|setting| {
            let name = setting.words[if setting.words[0] == "local" { 2 } else { 1 }..].concat();
            address(&name).ok().or_else(|| {
                let port = self.device.require_port(&name, &setting.statement.at)?;
                self.device.address_of(port, transport)
            })
        });
        let is_internal = remote_as == RemoteAs::Number(own);
        let exchanges = [Family::Ipv4, Family::Ipv6].map(|family| {
            let own = std::mem::take(&mut families[family as usize]);
            own.is_active.then(|| self.finish_exchange(&own, family, is_internal, defaults, at))
        });
        Some(Neighbour {
            at: at.clone(),
            target,
            remote_as,
            source,
            local_as: draft.local_as,
            is_shut: draft.is_shut,
            is_multihop: draft.is_multihop,
            exchanges,
        })
    }

    fn finish_exchange(
        &mut self,
        draft: &FamilyDraft<'a>,
        family: Family,
        is_internal: bool,
        defaults: &Defaults,
        at: &Citation,
    ) -> Exchange {
        let mut chains = [Chain::default(), Chain::default()];
        if let Some((weight, at)) = &draft.weight {
            chains[0].always(Action::Weight(*weight), at);
        }
        if let Some((preference, at)) = defaults.local_pref.as_ref().filter(|_| !is_internal) {
            chains[0].always(Action::LocalPref(*preference), at);
        }
        for (direction, chain) in chains.iter_mut().enumerate() {
            let filters = &draft.filters[direction];
            if filters.is_empty() && defaults.ebgp_needs_policy && !is_internal {
                let way = ["takes no route from", "sends no route to"][direction];
                self.device.remark(Severity::Doubt, at, format!("without a policy it {way} this eBGP neighbour"));
                chain.always(Action::Deny, at);
            }
            for filter in filters {
                let kind = match filter.words[0] {
                    "prefix-list" => Kind::Prefixes(family),
                    "distribute-list" => Kind::Access(family),
                    "filter-list" => Kind::Paths,
                    _ => continue,
                };
                let at = &filter.statement.at;
                chain.push(self.list(kind, filter.words[1], at).negated(), vec![Action::Deny], at);
            }
            if let Some((which, at)) = draft.removes_private.as_ref().filter(|_| direction == 1 && !is_internal) {
                chain.always(Action::RemovePrivate(*which), at);
            }
            for filter in filters {
                filter.statement.note(self.call_named(filter.words, &filter.statement.at, chain));
            }
        }
        let [import, export] = chains;
        let sends_communities =
            draft.sends_communities.unwrap_or(self.device.habits.sends_communities[usize::from(is_internal)]);
        Exchange { import, export, sends_communities, ..draft.exchange }
    }
}
