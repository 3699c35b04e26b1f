//! Vendors' ways to describe AS paths and communities, as our regular expressions.

use super::statement::{NOT_UNDERSTOOD, Reading, asn, not_modelled, number};
use crate::model::Pattern;
use crate::text::{join, put};

pub fn pattern(source: &str) -> Reading<Pattern> {
    Pattern::new(source).or(not_modelled("its regular expression is not understood"))
}

/// Matches the decimal numbers from `low` to `high`.
pub fn numbers_between(low: u32, high: u32) -> String {
    let (mut parts, mut from, high) = (Vec::new(), u64::from(low), u64::from(high));
    while from <= high {
        // The most trailing digits that may be anything.
        let fits = |digits: &u32| from > 0 && from % 10u64.pow(*digits) == 0 && from + 10u64.pow(*digits) - 1 <= high;
        let free = (1..10).take_while(fits).last().unwrap_or(0);
        let step = 10u64.pow(free);
        let (head, first) = (from / step / 10, from / step % 10);
        let last = (first + (high + 1 - from) / step - 1).min(9);
        let head = if head == 0 { String::new() } else { head.to_string() };
        let digit = if first == last { first.to_string() } else { format!("[{first}-{last}]") };
        parts.push(format!("{head}{digit}{}", "[0-9]".repeat(free as usize)));
        from += (last - first + 1) * step;
    }
    format!("({})", parts.join("|"))
}

/// An expression about one community, made to find it among a route's others.
pub fn of_one_community(source: &str) -> Reading<Pattern> {
    let (mut out, mut in_brackets) = (String::new(), false);
    for c in source.chars() {
        match c {
            '^' | '$' if !in_brackets => out.push('_'),
            '^' if out.ends_with('[') => out.push_str("^ "),
            '.' if !in_brackets => out.push_str("[0-9:]"),
            _ => out.push(c),
        }
        in_brackets = c == '[' || in_brackets && c != ']';
    }
    pattern(&out)
}

/// `65000:*` or `65000:[100..199]`.
pub fn of_wildcards(text: &str) -> Reading<Pattern> {
    let field = |field: &str| match field.trim_matches(['[', ']']).split_once("..") {
        _ if field == "*" => Ok("[0-9]+".to_owned()),
        Some((low, high)) => Ok(numbers_between(number(low)?, number(high)?)),
        None => number::<u32>(field).map(|value| value.to_string()),
    };
    pattern(&format!("_{}_", text.split(':').map(field).collect::<Reading<Vec<_>>>()?.join(":")))
}

fn as_numbers(term: &str) -> Reading<String> {
    match term.split_once('-') {
        Some((low, high)) => Ok(numbers_between(asn(low)?, asn(high)?)),
        None => asn(term).map(|asn| asn.to_string()),
    }
}

/// What a bracket of Junos holds: ASes and ranges of them, or with `^` all others.
fn as_set(inside: &str) -> Reading<String> {
    let listed = inside.trim_start().trim_start_matches('^').split_whitespace();
    let range = |term: &str| {
        let (low, high) = term.split_once('-').unwrap_or((term, term));
        Ok([asn(low)?, asn(high)?])
    };
    let mut ranges = listed.map(range).collect::<Reading<Vec<_>>>()?;
    if inside.trim_start().starts_with('^') {
        ranges.sort_unstable();
        let (mut others, mut next) = (Vec::new(), Some(0));
        for [low, high] in ranges {
            others.extend(next.filter(|&next| next < low).map(|next| [next, low - 1]));
            next = next.and_then(|next| Some(next.max(high.checked_add(1)?)));
        }
        ranges = others.into_iter().chain(next.map(|next| [next, u32::MAX])).collect();
    }
    Ok(format!("({})", join(ranges.iter().map(|&[low, high]| numbers_between(low, high)), "|")))
}

/// Junos's expressions are about whole ASes and not digits, and must match all of a path.
pub fn of_junos_path(source: &str) -> Reading<Pattern> {
    let (mut out, mut rest) = (String::new(), source);
    while let Some(c) = rest.chars().next() {
        let until = |end: char| rest.find(end).ok_or(NOT_UNDERSTOOD);
        let mut length = c.len_utf8();
        match c {
            '0'..='9' => {
                length = rest.find(|c: char| !c.is_ascii_digit() && c != '-').unwrap_or(rest.len());
                put!(out, "({}( |$))", as_numbers(&rest[..length])?);
            }
            '[' => {
                length = until(']')? + 1;
                put!(out, "({}( |$))", as_set(&rest[1..length - 1])?);
            }
            '{' => {
                length = until('}')? + 1;
                out.extend(rest[..length].split_whitespace());
            }
            '.' => out.push_str("([^ ]+( |$))"),
            '(' | ')' | '|' | '*' | '+' | '?' => out.push(c),
            ' ' | '^' | '$' => {}
            _ => return not_modelled("its regular expression is not understood"),
        }
        rest = &rest[length..];
    }
    pattern(&format!("^({out})$"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_range_matches_its_numbers_and_no_others() {
        for (low, high) in [(0, 0), (0, 9), (0, 1234), (7, 13), (99, 101), (100, 999), (512, 2535), (1000, 1000)] {
            let regex = regex::Regex::new(&format!("^{}$", numbers_between(low, high))).unwrap();
            let matched: Vec<u32> = (0..3000u32).filter(|number| regex.is_match(&number.to_string())).collect();
            assert_eq!(matched, (low..=high).collect::<Vec<_>>());
        }
    }

    #[test]
    fn an_expression_of_junos_is_about_whole_ases() {
        let paths = ["", "1", "11", "1 2", "2 1", "1 1 2", "3 2"];
        let cases: [(&str, &[usize]); 7] = [
            ("()", &[0]),
            ("1", &[1]),
            ("1 .*", &[1, 3, 5]),
            (".* 2", &[3, 5, 6]),
            ("1+ 2?", &[1, 3, 5]),
            ("(2|3) .{1}", &[4, 6]),
            ("[^1 3-20] .*", &[4]),
        ];
        for (source, expected) in cases {
            let regex = of_junos_path(source).unwrap().regex;
            assert_eq!(
                (0..paths.len()).filter(|&at| regex.is_match(paths[at])).collect::<Vec<_>>(),
                expected,
                "{source}"
            );
        }
    }
}
