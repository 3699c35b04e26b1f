//! The words of DOT.

use crate::error::{Result, bad};

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Token {
    /// A name or a number, which may be a keyword.
    Bare(String),
    Quoted(String),
    /// What stood in angle brackets.
    Html(String),
    /// `--` or `->`.
    Edge,
    Mark(char),
    End,
}

impl Token {
    pub fn is(&self, keyword: &str) -> bool {
        matches!(self, Self::Bare(word) if word.eq_ignore_ascii_case(keyword))
    }
}

impl std::fmt::Display for Token {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Bare(text) | Self::Quoted(text) | Self::Html(text) => write!(f, "`{}`", crate::text::excerpt(text)),
            Self::Edge => f.write_str("an edge"),
            Self::Mark(mark) => write!(f, "`{}`", mark.escape_default()),
            Self::End => f.write_str("the end of the file"),
        }
    }
}

/// The length of a quoted string at the start of `text`, with its quotes.
fn quoted_length(text: &str) -> Option<usize> {
    let mut escaped = false;
    let close = text.bytes().skip(1).position(|byte| {
        let closes = byte == b'"' && !escaped;
        escaped = byte == b'\\' && !escaped;
        closes
    });
    close.map(|at| at + 2)
}

fn html_length(text: &str) -> Option<usize> {
    let mut depth = 0;
    let close = text.bytes().position(|byte| {
        depth += i64::from(byte == b'<') - i64::from(byte == b'>');
        depth == 0
    });
    close.map(|at| at + 1)
}

/// The first token of `text`, unless that is a space or a comment, and its length.
pub fn first(text: &str) -> Result<(Option<Token>, usize)> {
    let open = |what: &str| bad!("{what} is not closed");
    let in_word = |c: char| c.is_alphanumeric() || "_.".contains(c) || !c.is_ascii() && !c.is_whitespace();
    let Some(start) = text.chars().next() else { return Ok((Some(Token::End), 0)) };
    Ok(match start {
        _ if start.is_whitespace() => (None, start.len_utf8()),
        _ if start == '#' || text.starts_with("//") => (None, text.find('\n').unwrap_or(text.len())),
        _ if text.starts_with("/*") => (None, text[2..].find("*/").ok_or_else(|| open("a comment"))? + 4),
        _ if text.starts_with("--") || text.starts_with("->") => (Some(Token::Edge), 2),
        '"' => {
            let length = quoted_length(text).ok_or_else(|| open("a string"))?;
            (Some(Token::Quoted(text[1..length - 1].replace("\\\n", "").replace("\\\"", "\""))), length)
        }
        '<' => {
            let length = html_length(text).ok_or_else(|| open("an HTML label"))?;
            (Some(Token::Html(text[1..length - 1].to_owned())), length)
        }
        _ if start == '-' || in_word(start) => {
            let length = text.char_indices().skip(1).find(|&(_, c)| !in_word(c)).map_or(text.len(), |end| end.0);
            (Some(Token::Bare(text[..length].to_owned())), length)
        }
        mark => (Some(Token::Mark(mark)), mark.len_utf8()),
    })
}

/// Each with its line. The last is [`Token::End`].
pub fn split(mut text: &str) -> Result<Vec<(Token, usize)>> {
    let (mut tokens, mut line) = (Vec::new(), 1);
    loop {
        let (token, length) = first(text).map_err(|error| error.at(line))?;
        tokens.extend(token.map(|token| (token, line)));
        if length == 0 {
            return Ok(tokens);
        }
        line += text[..length].matches('\n').count();
        text = &text[length..];
    }
}
