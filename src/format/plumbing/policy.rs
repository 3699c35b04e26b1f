//! The policy language, which our TOML shares with C-BGP's filters.

use std::sync::Arc;

use super::input::DEEPEST;
use super::values::{asn, community, integer, ipv4, prefix};
use crate::error::{Result, bad};
use crate::model::{Action, Learned, Match, Pattern, Policy, PrefixTest, Private, Rule};
use crate::text::excerpt;

/// Reads `if MATCH then ACTIONS`, or just `ACTIONS`.
pub fn rule(text: &str, known: &[Arc<Policy>]) -> Result<Rule> {
    let text = text.trim();
    let lower = text.to_ascii_lowercase();
    if !lower.starts_with("if ") {
        return Ok(Rule { condition: Match::Any, actions: actions(text, known)? });
    }
    // A policy's name may begin with that word.
    let is_name = |at: usize| lower[..at].ends_with(" call") || lower[..at].ends_with(" jump");
    let then = lower.rmatch_indices(" then").map(|found| found.0).find(|&at| at >= 2 && !is_name(at));
    let then = then.ok_or_else(|| bad!("`{}` has no `then`", excerpt(text)))?;
    Ok(Rule { condition: condition(&text[2..then])?, actions: actions(&text[then + 5..], known)? })
}

/// Where the phrase that `text` ends in begins, and the phrases that may stand there. One that ends in a space goes on.
pub fn phrases_at_end(text: &str, known: &[Arc<Policy>]) -> (usize, Vec<String>) {
    const TESTS: [&str; 15] = [
        "prefix is ",
        "prefix in ",
        "prefix ge ",
        "prefix le ",
        "path \"",
        "community is ",
        "next-hop is ",
        "next-hop in ",
        "any ",
        "prefix range ",
        "communities \"",
        "local-pref is ",
        "metric is ",
        "origin is ",
        "protocol is ",
    ];
    const ACTIONS: [&str; 20] = [
        "accept",
        "deny",
        "local-pref ",
        "metric ",
        "as-path prepend ",
        "as-path remove-private",
        "community add ",
        "community remove ",
        "community strip",
        "communities remove \"",
        "as-path add ",
        "as-path exclude ",
        "as-path override ",
        "weight ",
        "origin ",
        "local-pref add ",
        "metric add ",
        "metric-type ",
        "next-hop ",
        "return",
    ];
    let lower = text.to_ascii_lowercase();
    let after = |from: usize, marks: &[char]| {
        let start = from + text[from..].rfind(marks).map_or(0, |at| at + 1);
        text.len() - text[start..].trim_start().len()
    };
    let conditional = lower.find("if ").filter(|&at| lower[..at].trim().is_empty());
    let then = lower.rfind(" then ").filter(|_| conditional.is_some());
    if let (Some(at), None) = (conditional, then) {
        let last_word = after(0, &[' ']);
        let tests = &lower[at + 3..last_word.max(at + 3)];
        if condition(tests).is_ok() && !["path", "communities"].iter().any(|word| tests.trim_end().ends_with(word)) {
            return (last_word, ["then ", "& ", "| "].map(str::to_owned).into());
        }
        return (after(at + 3, &['&', '|', '!', '(']), TESTS.map(str::to_owned).into());
    }
    let start = after(then.map_or(0, |at| at + " then ".len()), &[',']);
    let calls = known.iter().flat_map(|policy| ["call", "jump"].map(|verb| format!("{verb} {}", policy.name)));
    let opening = text[..start].trim().is_empty().then_some("if ");
    (start, opening.into_iter().chain(ACTIONS).map(str::to_owned).chain(calls).collect())
}

pub fn find(name: &str, known: &[Arc<Policy>]) -> Result<Arc<Policy>> {
    known.iter().find(|policy| policy.name == name).cloned().ok_or_else(|| {
        bad!("no policy named `{}` is defined before this", excerpt(name))
            .suggest(name, known.iter().map(|policy| policy.name.as_str()))
    })
}

/// Reads actions with commas between.
pub fn actions(text: &str, known: &[Arc<Policy>]) -> Result<Vec<Action>> {
    let action = |text: &str| {
        let lower = text.to_ascii_lowercase();
        let callee = || find(text.split_whitespace().nth(1).unwrap_or_default(), known);
        Ok(match lower.split_whitespace().collect::<Vec<_>>()[..] {
            ["accept"] => Action::Accept,
            ["deny"] => Action::Deny,
            ["local-pref", value] => Action::LocalPref(integer(value)?),
            ["metric" | "med", "internal"] => Action::MedFromIgp,
            ["metric" | "med", value] => Action::Med(integer(value)?),
            ["as-path", "prepend", times] | ["prepend", times] => Action::Prepend(integer(times)?),
            ["as-path", "add", ref path @ ..] if (1..=255).contains(&path.len()) => {
                Action::PrependPath(path.iter().map(|word| asn(word)).collect::<Result<_>>()?)
            }
            ["as-path", "lead", ref path @ ..] if (1..=255).contains(&path.len()) => {
                Action::Lead(path.iter().map(|word| asn(word)).collect::<Result<_>>()?)
            }
            ["as-path", "remove-private"] => Action::RemovePrivate(Private::All),
            ["as-path", "remove-private", which] => Action::RemovePrivate(which.parse()?),
            ["as-path", "exclude", value] => Action::Exclude(asn(value)?),
            ["as-path", "override", value] => Action::Override(asn(value)?),
            ["weight", value] => Action::Weight(integer(value)?),
            ["origin", value] => Action::Origin(value.parse()?),
            ["local-pref", "add", value] => Action::AddToLocalPref(integer(value)?),
            ["metric" | "med", "add", value] => Action::AddToMed(integer(value)?),
            ["metric-type", kind @ ("1" | "2")] => Action::AddsUp(kind == "1"),
            ["next-hop", "self"] => Action::NextHop(None),
            ["next-hop", address] => Action::NextHop(Some(ipv4(address)?)),
            ["communities", "remove", ..] if let [_, pattern, _] = text.split('"').collect::<Vec<_>>()[..] => {
                Action::RemoveCommunities(Pattern::new(pattern)?)
            }
            ["return"] => Action::Return,
            ["community", "add", value] => Action::AddCommunity(community(value)?),
            ["community", "remove", value] => Action::RemoveCommunity(community(value)?),
            ["community", "strip"] => Action::StripCommunities,
            ["community", "strip", kind @ ("standard" | "large")] => Action::StripKind { large: kind == "large" },
            ["call", _] => Action::Call(callee()?),
            ["jump", _] => Action::Jump(callee()?),
            _ => {
                return Err(bad!("`{}` is not an action", excerpt(text))
                    .hint("there are accept, deny, local-pref, metric, weight, origin, as-path, community, next-hop, call, jump and return"));
            }
        })
    };
    let mut is_quoted = false;
    let ends_action = |c: char| {
        is_quoted ^= c == '"';
        c == ',' && !is_quoted
    };
    text.split(ends_action).filter(|piece| !piece.trim().is_empty()).map(action).collect()
}

/// Reads tests joined by `&`, `|`, `!` and brackets.
pub fn condition(text: &str) -> Result<Match> {
    let mut parser = Parser { rest: text, depth: 0 };
    let condition = parser.joined('|')?;
    if parser.rest.trim().is_empty() {
        Ok(condition)
    } else {
        Err(bad!("cannot read `{}` in a match", excerpt(parser.rest)))
    }
}

struct Parser<'a> {
    rest: &'a str,
    depth: usize,
}

impl<'a> Parser<'a> {
    fn eat(&mut self, symbol: char) -> bool {
        self.rest.trim_start().strip_prefix(symbol).map(|rest| self.rest = rest).is_some()
    }

    fn word(&mut self) -> &'a str {
        let text = self.rest.trim_start();
        let quoted = ['"', '\''].into_iter().find_map(|quote| text.strip_prefix(quote)?.split_once(quote));
        let (word, rest) =
            quoted.unwrap_or_else(|| text.split_at(text.find([' ', '\t', '&', '|', '(', ')']).unwrap_or(text.len())));
        self.rest = rest;
        word
    }

    /// `&` binds tighter than `|`.
    fn joined(&mut self, symbol: char) -> Result<Match> {
        let mut parts = Vec::new();
        while parts.is_empty() || self.eat(symbol) {
            parts.push(if symbol == '|' { self.joined('&')? } else { self.term()? });
        }
        Ok(match (parts.len(), symbol) {
            (1, _) => parts.remove(0),
            (_, '|') => Match::Either(parts),
            _ => Match::All(parts),
        })
    }

    fn term(&mut self) -> Result<Match> {
        self.depth += 1;
        if self.depth > DEEPEST {
            return Err(bad!("a match nests more than {DEEPEST} deep"));
        }
        let term = if self.eat('!') {
            Match::Not(Box::new(self.term()?))
        } else if self.eat('(') {
            let inner = self.joined('|')?;
            if !self.eat(')') {
                return Err(bad!("a bracket is not closed in a match"));
            }
            inner
        } else {
            self.test()?
        };
        self.depth -= 1;
        Ok(term)
    }

    fn test(&mut self) -> Result<Match> {
        let start = self.rest;
        let subject = self.word().to_ascii_lowercase();
        match subject.as_str() {
            "any" | "*" => return Ok(Match::Any),
            "path" => return Match::path(self.word()),
            "communities" => return Pattern::new(self.word()).map(Match::Communities),
            _ => {}
        }
        Ok(match (subject.as_str(), self.word().to_ascii_lowercase().as_str()) {
            ("community", "is") => Match::Community(community(self.word())?),
            ("next-hop", "is" | "in") => Match::NextHop(prefix(self.word())?),
            ("local-pref", "is") => Match::LocalPref(integer(self.word())?),
            ("metric" | "med", "is") => Match::Med(integer(self.word())?),
            ("origin", "is") => Match::Origin(self.word().parse()?),
            ("protocol", "is") => match self.word() {
                "bgp" => Match::Either([Learned::Ebgp, Learned::Ibgp].map(Match::Learned).into()),
                other => Match::Learned(other.parse()?),
            },
            ("prefix", verb @ ("is" | "in" | "ge" | "le" | "range")) => {
                let within = prefix(self.word())?;
                let (own, full) = (within.prefix_len(), within.max_prefix_len());
                let (shortest, longest) = match verb {
                    "is" => (own, own),
                    "in" => (own, full),
                    "ge" => (integer(self.word())?, full),
                    "range" => (integer(self.word())?, integer(self.word())?),
                    _ => (own, integer(self.word())?),
                };
                if shortest > longest || longest > full {
                    return Err(bad!("no prefix inside {within} has a length from {shortest} to {longest}"));
                }
                Match::Prefix(PrefixTest { within, shortest, longest })
            }
            _ => {
                return Err(bad!("`{}` is not a match", excerpt(start))
                    .hint("there are any, prefix is|in|ge|le|range, path or communities \"REGEX\", next-hop is|in, and is after community, local-pref, metric, origin and protocol"));
            }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_phrase_on_offer_is_of_the_language() {
        let known = [Arc::new(Policy::new("p", Vec::new()).unwrap())];
        let arguments = [
            "",
            "5",
            "1:2",
            "10.0.0.0/8",
            "10.0.0.0/8 9",
            "1\"",
            "any",
            "deny",
            "2",
            "igp",
            "ospf",
            "self",
            "10.0.0.0/8 9 9",
        ];
        for begun in ["", "if ", "if !(any) & ", "if any ", "if any then ", "deny, "] {
            let (start, phrases) = phrases_at_end(begun, &known);
            assert!(start == begun.len() && phrases.len() > 2, "{begun}");
            for phrase in phrases {
                let texts = arguments
                    .into_iter()
                    .flat_map(|argument| ["", " then deny"].map(|end| format!("{begun}{phrase}{argument}{end}")));
                assert!(texts.into_iter().any(|text| rule(&text, &known).is_ok()), "{begun}{phrase}");
            }
        }
        assert_eq!(phrases_at_end("if path \"界", &known).0, 3);
    }

    #[test]
    fn a_rule_reads_back_from_its_own_text() {
        let text = r#"if (community is 7:2 & !(prefix ge 20.0.0.0/14 24)) | path "^(1|2)_" | next-hop in 10.0.0.0/8 then local-pref 5, deny"#;
        assert_eq!(rule(text, &[]).unwrap().to_string(), text);
        assert_eq!(
            condition("any | any & any").unwrap(),
            Match::Either(vec![Match::Any, Match::All(vec![Match::Any; 2])])
        );
        assert!(condition(&"(".repeat(100_000)).unwrap_err().to_string().contains("deep"));
    }
}
