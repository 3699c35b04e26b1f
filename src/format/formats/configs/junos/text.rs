//! Braces or `set` lines into statements, each a whole path from the top.

use std::sync::Arc;

use crate::format::formats::configs::statement::{HARMLESS, Statement, UNKNOWN, not_modelled};
use crate::format::input::DEEPEST;
use crate::model::Citation;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Leaf,
    /// It only opens braces.
    Heading,
    /// Inactive, deleted, or no configuration at all.
    Void,
}

#[derive(Default)]
pub struct Parsed<'a> {
    pub statements: Vec<Statement<'a>>,
    pub roles: Vec<Role>,
}

/// A word, or one of `{};[]`, which a quoted word never is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Token<'a> {
    Word(&'a str),
    Mark(u8),
}

/// `in_comment` carries a `/* */` from line to line.
fn tokens<'a>(line: &'a str, in_comment: &mut bool) -> Vec<Token<'a>> {
    let (mut all, mut rest) = (Vec::new(), line.trim_start());
    while let Some(&first) = rest.as_bytes().first() {
        let length = match first {
            _ if *in_comment || rest.starts_with("/*") => {
                let end = rest.find("*/");
                *in_comment = end.is_none();
                end.map_or(rest.len(), |end| end + 2)
            }
            b'#' => break,
            b'{' | b'}' | b';' | b'[' | b']' => {
                all.push(Token::Mark(first));
                1
            }
            b'"' => {
                let end = (1..rest.len()).find(|&at| rest.as_bytes()[at] == b'"' && rest.as_bytes()[at - 1] != b'\\');
                all.push(Token::Word(&rest[1..end.unwrap_or(rest.len())]));
                end.map_or(rest.len(), |end| end + 1)
            }
            _ => {
                let word =
                    &rest[..rest.find(|c: char| c.is_whitespace() || c == ';' || c == '}').unwrap_or(rest.len())];
                let word = if word.contains('[') { word } else { word.trim_end_matches(']') };
                let word = word.strip_suffix('{').unwrap_or(word);
                all.push(Token::Word(word));
                word.len()
            }
        };
        rest = rest[length.max(1)..].trim_start();
    }
    all
}

impl<'a> Parsed<'a> {
    fn push(&mut self, at: &Citation, words: Vec<&'a str>, role: Role) {
        let statement = Statement::new(at.clone(), words);
        if role != Role::Leaf {
            statement.note(HARMLESS);
        }
        self.statements.push(statement);
        self.roles.push(role);
    }

    /// A list in brackets makes one statement for each of its items.
    fn push_leaf(&mut self, at: &Citation, path: &[&'a str], tokens: &[Token<'a>], role: Role) {
        let mut parts = tokens.splitn(3, |token| matches!(token, Token::Mark(_))).map(words_of);
        let (head, items, tail) = (parts.next().unwrap_or_default(), parts.next(), parts.next().unwrap_or_default());
        let Some(items) = items else { return self.push(at, [path, &head].concat(), role) };
        // A policy expression may stand among the names of policies.
        let mut depth = 0isize;
        let ends_item = |word: &&str| {
            depth += word.matches('(').count().cast_signed() - word.matches(')').count().cast_signed();
            depth <= 0
        };
        for item in items.split_inclusive(ends_item) {
            self.push(at, [path, &head, item, &tail].concat(), role);
        }
    }

    fn refuse(
        &mut self,
        at: &Citation,
        words: Vec<&'a str>,
        reading: crate::format::formats::configs::statement::Reading,
    ) {
        self.push(at, words, Role::Void);
        self.statements[self.statements.len() - 1].note(reading);
    }

    /// Voids the statements so far that begin with `path`.
    fn void(&mut self, path: &[&str]) {
        for (statement, role) in
            self.statements.iter().zip(&mut self.roles).filter(|each| each.0.words.starts_with(path))
        {
            statement.note(HARMLESS);
            *role = Role::Void;
        }
    }
}

fn words_of<'a>(tokens: &[Token<'a>]) -> Vec<&'a str> {
    tokens.iter().filter_map(|token| if let Token::Word(word) = token { Some(*word) } else { None }).collect()
}

/// A prompt with its command, or what the shell prints about its mode.
fn is_of_terminal(line: &str) -> bool {
    let first = line.split(' ').next().unwrap_or_default();
    ["{master", "{backup", "{primary", "{linecard", "[edit", "---(more"].iter().any(|start| line.starts_with(start))
        || first.contains('@') && first.ends_with(['>', '#'])
}

#[derive(Default)]
struct Braces<'a> {
    path: Vec<&'a str>,
    /// For each that is open: the length of the path before it, whether it is inactive, and its statement.
    open: Vec<(usize, bool, usize)>,
    pending: Vec<Token<'a>>,
}

impl<'a> Braces<'a> {
    fn take(&mut self, token: Token<'a>, at: &Citation, parsed: &mut Parsed<'a>) {
        if !matches!(token, Token::Mark(b'{' | b'}' | b';')) {
            return self.pending.push(token);
        }
        let is_void = self.open.last().is_some_and(|open| open.1) || self.pending.contains(&Token::Word("inactive:"));
        self.pending.retain(|token| !matches!(token, Token::Word("inactive:" | "protect:" | "replace:")));
        let pending = std::mem::take(&mut self.pending);
        if token == Token::Mark(b'{') {
            self.open.push((self.path.len(), is_void, parsed.statements.len()));
            self.path.extend(words_of(&pending).into_iter().take(DEEPEST.saturating_sub(self.path.len())));
            return parsed.push(at, self.path.clone(), if is_void { Role::Void } else { Role::Heading });
        } else if !pending.is_empty() {
            parsed.push_leaf(at, &self.path, &pending, if is_void { Role::Void } else { Role::Leaf });
        }
        if token == Token::Mark(b'}') {
            let Some((length, _, heading)) = self.open.pop() else {
                return parsed.refuse(at, vec!["}"], not_modelled("this brace closes nothing"));
            };
            // Empty braces say that the thing exists.
            if heading + 1 == parsed.statements.len() && !is_void {
                parsed.roles[heading] = Role::Leaf;
            }
            self.path.truncate(length);
        }
    }
}

pub fn parse<'a>(file: &Arc<str>, text: &'a str) -> Parsed<'a> {
    let (mut parsed, mut braces, mut in_comment, mut inactive) =
        (Parsed::default(), Braces::default(), false, Vec::new());
    for (number, line) in (1..).zip(text.lines()).filter(|(_, line)| !is_of_terminal(line)) {
        let (at, tokens) = (Citation { file: file.clone(), line: number }, tokens(line, &mut in_comment));
        match tokens[..] {
            _ if !braces.open.is_empty() || tokens.iter().any(|token| matches!(token, Token::Mark(b'{' | b'}'))) => {
                for token in tokens {
                    braces.take(token, &at, &mut parsed);
                }
            }
            [Token::Word("set"), ref rest @ ..] if !rest.is_empty() => parsed.push_leaf(&at, &[], rest, Role::Leaf),
            [Token::Word("deactivate"), ref rest @ ..] => inactive.push(words_of(rest)),
            [Token::Word("delete"), ref rest @ ..] => parsed.void(&words_of(rest)),
            [] | [Token::Word("protect" | "annotate" | "commit" | "configure" | "exit" | "top"), ..] => {}
            [.., Token::Mark(b';')] => tokens.into_iter().for_each(|token| braces.take(token, &at, &mut parsed)),
            _ => parsed.refuse(&at, words_of(&tokens), UNKNOWN),
        }
    }
    for path in inactive {
        parsed.void(&path);
    }
    if let Some(&(_, _, heading)) = braces.open.last() {
        parsed.statements[heading].note(not_modelled("its braces never close, so the file may be cut short"));
    }
    parsed
}
