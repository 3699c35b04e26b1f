//! Our regular expressions in Junos's terms, where an AS is one symbol and a community is matched alone.

use regex::{Captures, Regex};

/// For the expressions that are about whole ASes.
pub fn of_path(source: &str) -> Option<String> {
    const ONE: [&str; 6] = ["([^ ]+( |$))", r"(\d+\s)", r"\d+", r"\S+", "[0-9]+", "[^ ]+"];
    // One that was read from Junos has each AS with the space after it.
    if let Some(inner) = source
        .strip_prefix("^(")
        .and_then(|rest| rest.strip_suffix(")$"))
        .filter(|inner| inner.is_empty() || inner.contains("( |$))"))
    {
        let (range, class) = (Regex::new(r"\(([0-9\[][0-9\[\]|-]*)\)").ok()?, Regex::new(r"\[([0-9])-([0-9])\]").ok()?);
        let ends = |found: &Captures<'_>| {
            let (low, high) =
                (found[1].split('|').next().unwrap_or_default(), found[1].rsplit('|').next().unwrap_or_default());
            format!("{}-{}", class.replace_all(low, "$1"), class.replace_all(high, "$2"))
        };
        let plain = range.replace_all(&inner.replace(ONE[0], " . "), ends).replace("( |$)", "");
        let plain = Regex::new(r"\(([0-9]+)\)")
            .ok()?
            .replace_all(&plain, " $1 ")
            .replace(" *", "*")
            .replace(" +", "+")
            .replace(" ?", "?")
            .replace(" {", "{");
        return Some(if plain.is_empty() {
            "()".to_owned()
        } else {
            plain.split_whitespace().collect::<Vec<_>>().join(" ")
        });
    }
    let (mut terms, mut rest, mut is_at_edge) = (Vec::new(), source.trim_start_matches(".*"), false);
    match rest.strip_prefix('^') {
        Some(after) => (rest, is_at_edge) = (after, true),
        None => terms.push(".*".to_owned()),
    }
    let whole = Regex::new(r"^([0-9]+|\([0-9]+(\|[0-9]+)*\))").ok()?;
    while !rest.is_empty() && rest != "$" && rest != ".*" {
        if let Some(after) = rest.strip_prefix(['_', ' ']) {
            (rest, is_at_edge) = (after, true);
        } else if let Some(after) = rest.strip_prefix(".*").filter(|after| is_at_edge && after.starts_with('_')) {
            terms.push(".*".to_owned());
            rest = after;
        } else {
            let any = ONE[2..].iter().find(|one| rest.starts_with(**one)).map(|one| (".", one.len()));
            let (term, length) =
                any.or_else(|| whole.find(rest).map(|found| (found.as_str(), found.len()))).filter(|_| is_at_edge)?;
            terms.push(term.to_owned());
            (rest, is_at_edge) = (&rest[length..], false);
        }
    }
    if rest != "$" {
        terms.extend((is_at_edge || terms == [".*"]).then(|| ".*".to_owned()));
        (is_at_edge || terms.iter().all(|term| term == ".*")).then_some(())?;
    }
    Some(if terms.is_empty() { "()".to_owned() } else { terms.join(" ") })
}

/// For the expressions that are about one community.
pub fn of_community(source: &str) -> Option<String> {
    let (start, rest) = source.strip_prefix('_').map_or(("", source), |rest| ("^", rest));
    let (rest, end) = rest.strip_suffix('_').map_or((rest, ""), |rest| (rest, "$"));
    (!rest.contains(['_', ' ', '^', '$', '\\'])).then(|| format!("{start}{}{end}", rest.replace("[0-9:]", ".")))
}
