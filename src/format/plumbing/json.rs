//! JSON as people have it: below a router's prompt, or with Python's NaN in it.

use serde_json::Value;

use crate::error::{Result, bad};

/// Where JSON begins, if it does within a few lines. A router's prompt and command may stand above it.
fn start(text: &str) -> Option<usize> {
    let mut start = 0;
    for line in text.split_inclusive('\n').take(4) {
        let rest = text[start..].trim_start();
        let opens = |bracket, next: &[char]| {
            rest.strip_prefix(bracket).is_some_and(|rest| rest.trim().is_empty() || rest.trim_start().starts_with(next))
        };
        if start == 0 && rest.starts_with('{') || opens('{', &['"']) || opens('[', &['{', '[']) {
            return Some(start);
        }
        start += line.len();
    }
    None
}

pub fn is_json(text: &str) -> bool {
    start(text).is_some()
}

pub fn parse(text: &str) -> Result<Value> {
    let preamble = start(text).unwrap_or(0);
    let text = &("\n".repeat(text[..preamble].lines().count()) + &text[preamble..]);
    // Python writes NaN for a missing number.
    let without_nan = |error| {
        let nulled = text.replace(": NaN", ": null").replace(":NaN", ":null").replace("[NaN, NaN]", "null");
        if nulled.len() == text.len() { Err(error) } else { serde_json::from_str(&nulled) }
    };
    serde_json::from_str(text).or_else(without_nan).map_err(|error| {
        let message = error.to_string();
        bad!("not valid JSON: {}", message.split(" at line").next().unwrap_or_default()).at(error.line())
    })
}
