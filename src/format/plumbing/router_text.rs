//! Telling a router's configuration from other text. Readers need that, and so do writers, to leave one alone.

use std::sync::LazyLock;

use regex::RegexSet;

/// RANCID puts an inventory before the configuration, but not this much.
const SEARCHED: usize = 1 << 21;
/// On the first line of each configuration that is exported.
pub const OWN_MARK: &str = "written by routelab";

pub fn at_line_starts<'a>(patterns: impl IntoIterator<Item = &'a str>) -> RegexSet {
    let sources = patterns.into_iter().map(|pattern| format!("(?m-u)^({pattern})"));
    RegexSet::new(sources.map(|source| source.replace(r"\S", "[!-~]").replace(".*", "[ -~]*"))).unwrap_or_default()
}

pub fn start(text: &str) -> &str {
    &text[..text.floor_char_boundary(SEARCHED)]
}

/// Whether it has lines of two kinds that configurations have, or one of a kind that nothing else has.
pub fn is_configuration(text: &str) -> bool {
    static KINDS: LazyLock<RegexSet> = LazyLock::new(|| {
        at_line_starts([
            r"router (bgp [0-9.]+|(ospf|ospf6|isis)( \S+)?) *$|frr (version|defaults) |iface \S+( inet6? \w+)? *$",
            r"set (system host-name|interfaces \S+ unit|protocols (bgp|ospf|isis)|routing-options) \S|(interfaces|protocols|routing-options) \{\s+[a-z/#]",
            r"(hostname|switchname) \S+ *$|system \{",
            r"interface \S+( \S+)? *$",
            r"[ \t]*ip(v[46])? (address|route) [0-9a-fA-F]+[.:]",
        ])
    });
    let found = KINDS.matches(start(text));
    found.matched(0) || found.matched(1) || found.iter().count() > 1
}

/// Whether it is a configuration that someone else wrote.
pub fn is_anothers(text: &str) -> bool {
    is_configuration(text) && !text.lines().next().is_some_and(|first| first.ends_with(OWN_MARK))
}
