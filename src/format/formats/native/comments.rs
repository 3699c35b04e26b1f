//! Keeping a user's comments when a TOML file is written anew.

use rustc_hash::FxHashMap;

/// Splits each line into its code and its comment. A `#` inside a string starts no comment.
fn split(text: &str) -> Vec<(&str, Option<&str>)> {
    let mut closer: Option<&str> = None;
    let mut lines = Vec::new();
    for line in text.lines() {
        let (mut at, mut comment) = (0, None);
        while let Some(c) = line[at..].chars().next() {
            let rest = &line[at..];
            at += match closer {
                Some(quote) if rest.starts_with(quote) => closer.take().map_or(1, str::len),
                Some(quote) if quote.starts_with('"') && c == '\\' => rest.chars().take(2).map(char::len_utf8).sum(),
                None if c == '#' => {
                    comment = Some(rest);
                    break;
                }
                None => {
                    closer = ["\"\"\"", "'''", "\"", "'"].into_iter().find(|quote| rest.starts_with(quote));
                    closer.map_or(c.len_utf8(), str::len)
                }
                Some(_) => c.len_utf8(),
            };
        }
        lines.push((line[..at].trim(), comment));
    }
    lines
}

/// What tells a line from the others, however it is laid out: its key, or the first two strings of a list's item.
fn anchor(code: &str) -> String {
    if !code.starts_with(['{', '[', '"']) {
        return code.split('=').next().unwrap_or_default().trim().to_owned();
    }
    let strings: Vec<&str> =
        code.split('"').skip(1).step_by(2).take(if code.contains("name") { 1 } else { 2 }).collect();
    if strings.is_empty() { code.to_owned() } else { strings.join("\"") }
}

/// Puts each comment of `original` above the line of `fresh` that it was about, or at the top if that line is gone.
pub fn carry_over(original: &str, fresh: &str) -> String {
    let mut notes: Vec<(String, Vec<&str>)> = Vec::new();
    let mut pending = Vec::new();
    for (code, comment) in split(original) {
        pending.extend(comment);
        if !code.is_empty() && !pending.is_empty() {
            notes.push((anchor(code), std::mem::take(&mut pending)));
        }
    }
    let mut by_anchor: FxHashMap<&str, Vec<&str>> = FxHashMap::default();
    for (anchor, comments) in &notes {
        by_anchor.entry(anchor).or_default().extend(comments);
    }
    let mut body = Vec::new();
    for line in fresh.lines() {
        let indent = &line[..line.len() - line.trim_start().len()];
        let comments = if by_anchor.is_empty() { None } else { by_anchor.remove(anchor(line.trim()).as_str()) };
        body.extend(comments.into_iter().flatten().map(|comment| format!("{indent}{comment}")));
        body.push(line.to_owned());
    }
    let orphans = notes
        .iter()
        .filter(|(anchor, _)| by_anchor.contains_key(anchor.as_str()))
        .flat_map(|(_, comments)| comments.iter().copied());
    orphans.chain(body.iter().map(String::as_str)).chain(pending).flat_map(|line| [line, "\n"]).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn comments_follow_their_lines_and_none_is_lost() {
        let original =
            "# title\nformat = 1\nlinks = [\n  [\"A\", \"B#\"], # leased\n  # old\n  [\"B#\", \"C\"],\n]\n# end\n";
        let fresh = "format = 1\nlinks = [\n  { a = \"A\", b = \"B#\", metric = 1 },\n]\n";
        let wanted =
            "# old\n# title\nformat = 1\nlinks = [\n  # leased\n  { a = \"A\", b = \"B#\", metric = 1 },\n]\n# end\n";
        assert_eq!(super::carry_over(original, fresh), wanted);
    }
}
