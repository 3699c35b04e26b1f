//! Small helpers for text that people read.

use std::borrow::Cow;
use std::fmt::{Display, Write};

/// Appends a formatted line to a `String`, which cannot fail.
macro_rules! putln {
    ($out:expr) => { $out.push('\n') };
    ($out:expr, $($arg:tt)*) => {{ $crate::text::put!($out, $($arg)*); $out.push('\n'); }};
}
/// Appends formatted text to a `String`, which cannot fail.
macro_rules! put {
    ($out:expr, $($arg:tt)*) => {{ use std::fmt::Write as _; let _ = write!($out, $($arg)*); }};
}
pub(crate) use {put, putln};

/// Declares a field-less enum whose variants have one spelling each, in files, flags and on screen.
macro_rules! keywords {
    ($(#[$meta:meta])* $vis:vis enum $name:ident { $($(#[$doc:meta])* $variant:ident = $word:literal),+ $(,)? }) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
        $(#[$meta])*
        $vis enum $name { $($(#[$doc])* $variant),+ }

        #[allow(dead_code, reason = "not every enum needs every list")]
        impl $name {
            pub(crate) const ALL: &'static [Self] = &[$(Self::$variant),+];
            pub(crate) const WORDS: &'static [&'static str] = &[$($word),+];

            pub(crate) const fn word(self) -> &'static str {
                match self { $(Self::$variant => $word),+ }
            }

            /// The variant after this one, going round.
            pub(crate) fn cycled(self) -> Self {
                Self::ALL[(self as usize + 1) % Self::ALL.len()]
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(self.word())
            }
        }

        impl std::str::FromStr for $name {
            type Err = $crate::error::Error;

            fn from_str(text: &str) -> $crate::error::Result<Self> {
                $crate::text::choose(text, Self::WORDS).map(|index| Self::ALL[index])
            }
        }
    };
}
pub(crate) use keywords;

/// The index of `text` among `words`, whatever its letter case.
pub fn choose(text: &str, words: &[&str]) -> crate::error::Result<usize> {
    let found = words.iter().position(|word| same_word(word, text));
    found.ok_or_else(|| crate::error::bad!("`{}` is not one of: {}", excerpt(text), words.join(", ")))
}

/// Whether two keywords differ only in letter case, spaces, hyphens and underscores.
pub fn same_word(a: &str, b: &str) -> bool {
    fn letters(word: &str) -> impl Iterator<Item = u8> {
        word.bytes().filter(|byte| !matches!(byte, b' ' | b'-' | b'_')).map(|byte| byte.to_ascii_lowercase())
    }
    letters(a).eq(letters(b))
}

pub fn join<T: Display>(items: impl IntoIterator<Item = T>, separator: &str) -> String {
    let mut out = String::new();
    for (index, item) in items.into_iter().enumerate() {
        let _ = write!(out, "{}{item}", if index == 0 { "" } else { separator });
    }
    out
}

/// The first `most` items, and how many more there are.
pub fn some_of<T: Display>(items: impl IntoIterator<Item = T>, most: usize) -> String {
    let mut items = items.into_iter();
    let shown = join(items.by_ref().take(most), ", ");
    match items.count() {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}

/// `1 router`, `12,000 routers`.
pub fn count(number: impl TryInto<u64>, noun: &str) -> String {
    let number = number.try_into().unwrap_or(u64::MAX);
    if let Some(start) = noun.strip_suffix("matrix").filter(|_| number != 1) {
        return format!("{} {start}matrices", grouped(number));
    }
    let ending = match (number, noun.ends_with(['x', 'S', 's'])) {
        (1, _) => "",
        (_, true) => "es",
        (_, false) => "s",
    };
    format!("{} {noun}{ending}", grouped(number))
}

/// A number with commas between its thousands.
pub fn grouped(number: impl TryInto<u64>) -> String {
    let digits = number.try_into().unwrap_or(u64::MAX).to_string();
    let mut out = String::new();
    for (index, digit) in digits.chars().enumerate() {
        if index > 0 && (digits.len() - index).is_multiple_of(3) {
            out.push(',');
        }
        out.push(digit);
    }
    out
}

/// A number with at most `decimals` decimals and no trailing zeros.
pub fn rounded(value: f64, decimals: usize) -> String {
    let text = format!("{value:.decimals$}");
    let text = if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.') } else { &text };
    if text == "-0" { "0".to_owned() } else { text.to_owned() }
}

pub fn percent(share: f64) -> String {
    format!("{:.1}%", share * 100.0)
}

/// The start of some input, short enough to quote in a message.
pub fn excerpt(text: &str) -> String {
    let text = text.trim();
    match text.char_indices().nth(60) {
        Some((cut, _)) => format!("{}...", printable(&text[..cut])),
        None => printable(text).into_owned(),
    }
}

/// Whether a terminal would obey `c` rather than show it.
fn steers_terminal(c: char) -> bool {
    c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{2028}' | '\u{2029}')
}

/// One line of `text` that is safe to send to a terminal.
pub fn printable(text: &str) -> Cow<'_, str> {
    if text.contains(steers_terminal) { text.replace(steers_terminal, "?").into() } else { text.into() }
}

/// Like [`printable`], but line breaks and tabs stay.
pub fn printable_lines(text: &str) -> Cow<'_, str> {
    let unwanted = |c: char| c != '\n' && c != '\t' && steers_terminal(c);
    if text.contains(unwanted) { text.replace(unwanted, "?").into() } else { text.into() }
}

/// One word for a POSIX shell. No word can hold a NUL, so those are dropped.
pub fn shell_word(text: impl AsRef<str>) -> String {
    shlex::try_quote(&text.as_ref().replace('\0', "")).map(Cow::into_owned).unwrap_or_default()
}

/// A Latin letter without its accent. Anything else stays.
pub fn unaccented(c: char) -> char {
    const UNDECOMPOSED: [(char, char); 9] =
        [('ø', 'o'), ('Ø', 'O'), ('ł', 'l'), ('Ł', 'L'), ('đ', 'd'), ('Đ', 'D'), ('ı', 'i'), ('ß', 's'), ('æ', 'a')];
    let mut base = None;
    unicode_normalization::char::decompose_canonical(c, |part| _ = base.get_or_insert(part));
    base.filter(char::is_ascii_alphabetic)
        .or_else(|| Some(UNDECOMPOSED.iter().find(|pair| pair.0 == c)?.1))
        .unwrap_or(c)
}

/// In lower case and without accents, for searching.
pub fn folded(text: &str) -> String {
    if text.is_ascii() { text.to_ascii_lowercase() } else { text.to_lowercase().chars().map(unaccented).collect() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_read_well() {
        assert_eq!(
            [count(1, "prefix"), count(1_234_567, "prefix"), count(2, "AS")],
            ["1 prefix", "1,234,567 prefixes", "2 ASes"]
        );
        assert_eq!([rounded(100.0, 2), rounded(0.126, 2), rounded(-0.001, 2)], ["100", "0.13", "0"]);
    }

    #[test]
    fn escape_sequences_are_defused() {
        assert_eq!(printable("a\x1b[2J\u{9b}\u{202e}é"), "a?[2J??é");
    }
}
