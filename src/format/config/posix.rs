//! AS-path patterns as FRR and IOS take them: POSIX extended expressions, in the few characters that they allow.

use regex_syntax::ast::{AssertionKind, Ast, GroupKind, RepetitionKind, RepetitionRange, parse::Parser};

use crate::error::{Error, Result, bad};

/// All that the text of an AS path can hold.
const ALPHABET: &str = "0123456789 ,{}";
/// And of a route's communities.
const OF_COMMUNITIES: &str = "0123456789 :";

pub fn translate(source: &str) -> Result<String> {
    translate_in(ALPHABET, source)
}

pub fn translate_for_communities(source: &str) -> Result<String> {
    translate_in(OF_COMMUNITIES, source)
}

fn translate_in(alphabet: &str, source: &str) -> Result<String> {
    let tree = Parser::new().parse(source).map_err(|_| refusal(source, source))?;
    // FRR splits a command into words, and joins them again with single spaces.
    Ok(match node(&tree, source, alphabet)?.replace("  ", " [ ]") {
        text if text.is_empty() => ".*".to_owned(),
        text if text.starts_with(' ') || text.ends_with(' ') => format!("({text})"),
        text => text,
    })
}

fn refusal(source: &str, part: &str) -> Error {
    bad!("FRR has nothing like `{part}`, in the AS-path pattern `{source}`").hint("`_` is the edge of an AS number")
}

/// Whatever matches one character, as the characters of a path that it matches.
fn character_set(part: &str, source: &str, alphabet: &str) -> Result<String> {
    let matcher = regex::Regex::new(part).ok().filter(|_| !part.contains('_')).ok_or_else(|| refusal(source, part))?;
    let members: String = alphabet.chars().filter(|c| matcher.is_match(&c.to_string())).collect();
    Ok(match members.as_str() {
        all if all == alphabet => ".".to_owned(),
        "" => "[-]".to_owned(),
        one if one.len() == 1 && !"{}".contains(one) => members,
        _ => format!("[{}]", members.replace("0123456789", "0-9")),
    })
}

fn node(tree: &Ast, source: &str, alphabet: &str) -> Result<String> {
    let part = &source[tree.span().start.offset..tree.span().end.offset];
    let each = |parts: &[Ast]| parts.iter().map(|part| node(part, source, alphabet)).collect::<Result<Vec<_>>>();
    Ok(match tree {
        Ast::Empty(_) => String::new(),
        Ast::Literal(_) if part == "_" => part.to_owned(),
        Ast::Literal(_) | Ast::Dot(_) | Ast::ClassPerl(_) | Ast::ClassUnicode(_) | Ast::ClassBracketed(_) => {
            character_set(part, source, alphabet)?
        }
        Ast::Assertion(assertion) => match assertion.kind {
            AssertionKind::StartLine | AssertionKind::StartText => "^".to_owned(),
            AssertionKind::EndLine | AssertionKind::EndText => "$".to_owned(),
            _ => return Err(refusal(source, part)),
        },
        Ast::Flags(_) => return Err(refusal(source, part)),
        Ast::Group(group) if matches!(&group.kind, GroupKind::NonCapturing(flags) if !flags.items.is_empty()) => {
            return Err(refusal(source, part));
        }
        Ast::Group(group) => format!("({})", node(&group.ast, source, alphabet)?),
        Ast::Alternation(choices) => each(&choices.asts)?.join("|"),
        Ast::Concat(parts) => each(&parts.asts)?.concat(),
        // Whether a repetition is greedy changes what it matches, but not whether it does.
        Ast::Repetition(repetition) => {
            let times = match repetition.op.kind {
                RepetitionKind::ZeroOrOne => "?".to_owned(),
                RepetitionKind::ZeroOrMore => "*".to_owned(),
                RepetitionKind::OneOrMore => "+".to_owned(),
                RepetitionKind::Range(RepetitionRange::Exactly(times)) => format!("{{{times}}}"),
                RepetitionKind::Range(RepetitionRange::AtLeast(least)) => format!("{{{least},}}"),
                RepetitionKind::Range(RepetitionRange::Bounded(least, most)) => format!("{{{least},{most}}}"),
            };
            let inner = node(&repetition.ast, source, alphabet)?;
            match *repetition.ast {
                Ast::Repetition(_) | Ast::Assertion(_) => format!("({inner}){times}"),
                _ => inner + &times,
            }
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Match;

    #[test]
    fn a_translated_pattern_matches_the_same_paths_in_the_characters_that_frr_allows() {
        let patterns = [
            r"^65001_\d+$",
            r"^(?:\d+\s){2,}?7$",
            r"\A[[:digit:]]{1,2}\z",
            r"^\S+ \{\d+,",
            r"[^0-6 ]\D",
            r"^(7_)+$|a",
            r" 7",
            r"\w\.",
            "",
        ];
        let paths = ["", "7", "7 7", "65001 7", "65001 8 7", "12", "1 {2,3}", "65001", "8 1", "123"];
        let holds = |pattern: &str, path: &str| matches!(Match::path(pattern).unwrap(), Match::Path(own) if own.regex.is_match(path));
        for pattern in patterns {
            let translated = translate(pattern).unwrap();
            assert!(translated.chars().all(|c| "1234567890_^|[,{}() ]$*+.?-".contains(c)), "{translated}");
            assert_eq!(translated, translated.trim());
            for path in paths {
                assert_eq!(holds(&translated, path), holds(pattern, path), "{pattern} as {translated} on {path}");
            }
        }
        assert_eq!(translate(patterns[0]).unwrap(), "^65001_[0-9]+$");
        assert!(translate(r"\b7\b").unwrap_err().to_string().contains(r"`\b`"));
    }
}
