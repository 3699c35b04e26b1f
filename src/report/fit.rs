//! Fitting text to a terminal: its width, and the characters that it can show.

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use crate::text::{printable, unaccented};

/// Cuts text to `width` cells, with an ellipsis if anything is lost.
pub fn clip(text: &str, width: usize) -> String {
    let text = printable(text);
    if text.width() <= width {
        return text.into_owned();
    }
    let mut used = 0;
    let fits = |c: &char| {
        used += c.width().unwrap_or(0);
        used < width
    };
    text.chars().take_while(fits).chain((width > 0).then_some('…')).collect()
}

/// Clips or fills to exactly `width` cells.
pub fn pad(text: &str, width: usize, to_right: bool) -> String {
    let text = clip(text, width);
    let gap = " ".repeat(width.saturating_sub(text.width()));
    if to_right { gap + &text } else { text + &gap }
}

/// Breaks one line at spaces, keeping its indent. A word longer than `width` is broken too.
pub fn wrap(text: &str, width: usize) -> Vec<String> {
    let text = printable(text);
    let indent = &text[..(text.len() - text.trim_start_matches(' ').len()).min(width / 2)];
    let (mut lines, mut line) = (Vec::new(), indent.to_owned());
    for word in text.trim_start_matches(' ').split_inclusive(' ') {
        if line.len() > indent.len() && line.width() + word.trim_end().width() > width {
            lines.push(std::mem::replace(&mut line, indent.to_owned()).trim_end().to_owned());
        }
        for c in word.chars() {
            if c != ' ' && line.width() >= width.max(2) {
                lines.push(std::mem::replace(&mut line, indent.to_owned()));
            }
            line.push(c);
        }
    }
    lines.push(line.trim_end().to_owned());
    lines
}

/// Whether the locale takes UTF-8.
pub fn locale_is_utf8() -> bool {
    let locale = ["LC_ALL", "LC_CTYPE", "LANG"]
        .into_iter()
        .filter_map(|name| std::env::var(name).ok())
        .find(|value| !value.is_empty());
    locale.is_some_and(|locale| locale.to_ascii_lowercase().replace('-', "").contains("utf8"))
}

/// The ASCII stand-in for a character that we draw with. Accented letters lose their accents, and the rest become `?`.
pub fn to_ascii(c: char) -> char {
    const PAIRS: [(&str, char); 21] = [
        ("─╌┄", '-'),
        ("│┃", '|'),
        ("┆", ':'),
        ("●", '@'),
        ("•", '*'),
        ("○", 'O'),
        ("◦", 'o'),
        ("□", 'X'),
        ("▫", 'x'),
        ("▲", 'A'),
        ("▽", 'V'),
        ("※", '&'),
        ("┌┐└┘├┤┬┴┼╭╮╰╯┏┓┗┛", '+'),
        ("█▉▊▋▌▇▆■", '#'),
        ("▍▎▏▅▄▃━▪", '='),
        ("▂▁░·", '.'),
        ("…", '~'),
        ("▸›→", '>'),
        ("◂‹←", '<'),
        ("▾↓▿", 'v'),
        ("↑▴", '^'),
    ];
    Some(unaccented(c))
        .filter(char::is_ascii)
        .or_else(|| Some(PAIRS.iter().find(|pair| pair.0.contains(c))?.1))
        .unwrap_or('?')
}

/// A line with each tab as the spaces that a terminal would show.
pub fn without_tabs(line: &str) -> String {
    let mut out = String::new();
    for (at, piece) in line.split('\t').enumerate() {
        out.push_str(&" ".repeat(if at == 0 { 0 } else { 8 - out.chars().count() % 8 }));
        out.push_str(&crate::text::printable(piece));
    }
    out
}
