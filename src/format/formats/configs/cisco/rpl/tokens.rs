//! The words, brackets and quoted texts of a line of a route policy.

use std::collections::VecDeque;

use crate::format::formats::configs::statement::{NOT_UNDERSTOOD, Reading};

pub struct Tokens(VecDeque<String>);

impl Tokens {
    /// With each of a policy's parameters replaced by its argument.
    pub fn of(text: &str, arguments: &[(String, String)]) -> Self {
        let (mut tokens, mut rest) = (VecDeque::new(), text.trim_start());
        while let Some(first) = rest.chars().next() {
            let (token, length) = match first {
                '\'' => rest[1..]
                    .split_once('\'')
                    .map_or((&rest[1..], rest.len()), |(quoted, _)| (quoted, quoted.len() + 2)),
                '(' | ')' | ',' => (&rest[..1], 1),
                _ => {
                    let length = rest.find([' ', '(', ')', ',']).unwrap_or(rest.len());
                    (&rest[..length], length)
                }
            };
            let argument = |part: &str| arguments.iter().find(|argument| argument.0 == part);
            let replaced = |part: &str| argument(part).map_or(part, |argument| &argument.1).to_owned();
            tokens.push_back(token.split(':').map(replaced).collect::<Vec<_>>().join(":"));
            rest = rest[length..].trim_start();
        }
        Self(tokens)
    }

    pub fn is_at(&self, token: &str) -> bool {
        self.0.front().is_some_and(|first| first == token)
    }

    pub fn take(&mut self) -> Reading<String> {
        self.0.pop_front().ok_or(NOT_UNDERSTOOD)
    }

    /// Takes the next token if it is this one.
    pub fn skip(&mut self, token: &str) -> bool {
        self.0.pop_front_if(|first| first == token).is_some()
    }

    pub fn rest(&mut self) -> Vec<String> {
        self.0.drain(..).collect()
    }

    /// The elements of `(a b, c)`.
    pub fn bracketed(&mut self) -> Reading<Vec<Vec<String>>> {
        let end = self.0.iter().position(|token| token == ")").filter(|_| self.is_at("(")).ok_or(NOT_UNDERSTOOD)?;
        let taken: Vec<String> = self.0.drain(..=end).collect();
        Ok(elements(&taken[1..end]))
    }
}

/// What stands between the commas.
pub fn elements(tokens: &[String]) -> Vec<Vec<String>> {
    tokens.split(|token| token == ",").filter(|element| !element.is_empty()).map(<[String]>::to_vec).collect()
}
