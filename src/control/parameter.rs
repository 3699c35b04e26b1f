//! Parameter descriptors. One descriptor makes a form field, a `--param`, a sweep axis and a row of the manual.

use std::str::FromStr;

use crate::error::{Result, bad};
use crate::text::{choose, excerpt, join, same_word};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Kind {
    Integer {
        least: u64,
        most: u64,
    },
    Real {
        least: f64,
        most: f64,
    },
    Flag,
    Choice(&'static [&'static str]),
    Text,
    /// Text that is never shown or saved.
    Secret,
    Path,
    /// A router's name, or nothing.
    Router,
    /// Names with commas between.
    Routers,
    /// Two names, or nothing.
    Link,
    /// A bandwidth such as `10G`, or nothing.
    Rate,
}

/// Describes one parameter of an algorithm: its name, type, range, default and help.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Parameter {
    pub(crate) name: &'static str,
    pub(crate) kind: Kind,
    pub(crate) default: &'static str,
    pub(crate) help: &'static str,
    /// The thesis's name for it.
    pub(crate) alias: Option<&'static str>,
    /// It matters only while that parameter has that value.
    pub(crate) only_if: Option<(&'static str, &'static str)>,
    /// Few people change it, so a form folds it away.
    pub(crate) is_rare: bool,
}

impl Parameter {
    pub(crate) const SEED: Self = Self::integer("seed", 0, u64::MAX, "1", "The same seed gives the same result.");

    /// A whole number from `least` to `most`.
    #[must_use]
    pub const fn integer(name: &'static str, least: u64, most: u64, default: &'static str, help: &'static str) -> Self {
        Self::new(name, Kind::Integer { least, most }, default, help)
    }

    /// A real number from `least` to `most`.
    #[must_use]
    pub const fn real(name: &'static str, least: f64, most: f64, default: &'static str, help: &'static str) -> Self {
        Self::new(name, Kind::Real { least, most }, default, help)
    }

    /// Yes or no.
    #[must_use]
    pub const fn flag(name: &'static str, default: bool, help: &'static str) -> Self {
        Self::new(name, Kind::Flag, if default { "yes" } else { "no" }, help)
    }

    /// One of `choices`, of which the first is the default.
    ///
    /// # Panics
    /// If there are no choices.
    #[must_use]
    pub const fn choice(name: &'static str, choices: &'static [&'static str], help: &'static str) -> Self {
        Self::new(name, Kind::Choice(choices), choices[0], help)
    }

    pub(crate) const fn new(name: &'static str, kind: Kind, default: &'static str, help: &'static str) -> Self {
        Self { name, kind, default, help, alias: None, only_if: None, is_rare: false }
    }

    pub(crate) const fn also(self, alias: &'static str) -> Self {
        Self { alias: Some(alias), ..self }
    }

    pub(crate) const fn when(self, other: &'static str, value: &'static str) -> Self {
        Self { only_if: Some((other, value)), ..self }
    }

    pub(crate) const fn rare(self) -> Self {
        Self { is_rare: true, ..self }
    }

    pub(crate) const fn or(self, default: &'static str) -> Self {
        Self { default, ..self }
    }

    pub(crate) fn is_called(&self, name: &str) -> bool {
        same_word(self.name, name) || self.alias.is_some_and(|alias| same_word(alias, name))
    }

    pub(crate) fn choices(&self) -> &'static [&'static str] {
        match self.kind {
            Kind::Choice(choices) => choices,
            Kind::Flag => &["yes", "no"],
            _ => &[],
        }
    }

    /// The values that it takes, in words.
    pub(crate) fn range(&self) -> String {
        match self.kind {
            Kind::Integer { least, most: u64::MAX } => format!("a whole number from {least}"),
            Kind::Integer { least, most } => format!("a whole number from {least} to {most}"),
            Kind::Real { least, most } => format!("a number from {least} to {most}"),
            Kind::Flag | Kind::Choice(_) => self.choices().join(", "),
            Kind::Text | Kind::Secret => "text".to_owned(),
            Kind::Path => "a file".to_owned(),
            Kind::Router => "a router".to_owned(),
            Kind::Routers => "routers, as A,B,C".to_owned(),
            Kind::Link => "a link, as A,B".to_owned(),
            Kind::Rate => "a rate, as 100M or 10G".to_owned(),
        }
    }

    /// Checks a value and returns its one spelling.
    pub(crate) fn parse(&self, text: &str) -> Result<String> {
        let word = text.trim();
        let value = match self.kind {
            Kind::Integer { least, most } => {
                word.parse().ok().filter(|value| (least..=most).contains(value)).map(|value: u64| value.to_string())
            }
            Kind::Real { least, most } => {
                word.parse().ok().filter(|value| (least..=most).contains(value)).map(|value: f64| value.to_string())
            }
            Kind::Flag => choose(word, &["yes", "no", "true", "false", "on", "off", "1", "0"])
                .ok()
                .map(|at| self.choices()[at % 2].to_owned()),
            Kind::Choice(choices) => return choose(word, choices).map(|at| choices[at].to_owned()),
            Kind::Secret => Some(text.to_owned()),
            _ => Some(word.to_owned()),
        };
        value.ok_or_else(|| {
            bad!(
                "`{}` is not {}",
                excerpt(word),
                if self.kind == Kind::Flag { "yes or no".to_owned() } else { self.range() }
            )
        })
    }
}

/// A checked value for each parameter of an algorithm.
#[derive(Debug, Clone, PartialEq)]
pub struct Values(Vec<(Parameter, String)>);

impl Values {
    pub(crate) fn defaults(parameters: &[Parameter]) -> Self {
        Self(parameters.iter().map(|parameter| (*parameter, parameter.default.to_owned())).collect())
    }

    /// The value of a parameter, as any type that parses it.
    ///
    /// # Errors
    /// If there is no such parameter, or its value is not of that type.
    pub fn get<T: FromStr>(&self, name: &str) -> Result<T> {
        let (parameter, value) =
            self.0.iter().find(|(parameter, _)| parameter.name == name).ok_or_else(|| bad!("no parameter `{name}`"))?;
        let text = match (parameter.kind, value.as_str()) {
            (Kind::Flag, "yes") => "true",
            (Kind::Flag, _) => "false",
            (_, text) => text,
        };
        text.parse().map_err(|_| bad!("parameter `{name}` cannot be `{}`", excerpt(value)))
    }

    /// The text of a parameter; empty if there is none.
    pub(crate) fn text(&self, name: &str) -> &str {
        self.0.iter().find(|(parameter, _)| parameter.name == name).map_or("", |(_, value)| value)
    }

    /// Parses a parameter that may be left empty.
    pub(crate) fn optional<T>(&self, name: &str, parse: impl FnOnce(&str) -> Result<T>) -> Result<Option<T>> {
        Some(self.text(name)).filter(|text| !text.is_empty()).map(parse).transpose().map_err(|error| error.about(name))
    }

    pub(crate) fn has(&self, name: &str) -> bool {
        self.0.iter().any(|(parameter, _)| parameter.is_called(name))
    }

    pub(crate) fn set(&mut self, name: &str, text: &str) -> Result<()> {
        let Some((parameter, value)) = self.0.iter_mut().find(|(parameter, _)| parameter.is_called(name)) else {
            let names = || self.0.iter().map(|(parameter, _)| parameter.name);
            let known = if self.0.is_empty() {
                "it takes none".to_owned()
            } else {
                format!("there are: {}", join(names(), ", "))
            };
            return Err(bad!("there is no parameter `{}`", excerpt(name)).hint(known).suggest(name, names()));
        };
        *value = parameter.parse(text).map_err(|error| error.about(parameter.name))?;
        Ok(())
    }

    /// Sets each `(name, value)`. Naming a parameter of, say, one separator chooses that separator.
    pub(crate) fn set_all<'a>(&mut self, pairs: impl IntoIterator<Item = (&'a str, &'a str)> + Clone) -> Result<()> {
        for (name, _) in pairs.clone() {
            let condition = self
                .0
                .iter()
                .find(|(parameter, _)| parameter.is_called(name))
                .and_then(|(parameter, _)| parameter.only_if);
            condition.map_or(Ok(()), |(other, value)| self.set(other, value))?;
        }
        pairs.into_iter().try_for_each(|(name, text)| self.set(name, text))
    }

    /// The parameters that matter with the present choices.
    pub(crate) fn in_effect(&self) -> impl Iterator<Item = (&Parameter, &str)> {
        let applies = |parameter: &Parameter| parameter.only_if.is_none_or(|(other, value)| self.text(other) == value);
        self.0
            .iter()
            .filter(move |(parameter, _)| applies(parameter))
            .map(|(parameter, value)| (parameter, value.as_str()))
    }

    /// The name and the value of each parameter in effect that `usual` has another value for.
    pub(crate) fn differences_from(&self, usual: &Self) -> Vec<(String, String)> {
        let others = self.in_effect().filter(|(parameter, value)| usual.text(parameter.name) != *value);
        others.map(|(parameter, value)| (parameter.name.to_owned(), value.to_owned())).collect()
    }

    /// `name=value` for each parameter in effect that is not at its default. Secrets are left out.
    pub(crate) fn changed(&self) -> Vec<String> {
        let shown =
            self.in_effect().filter(|(parameter, value)| *value != parameter.default && parameter.kind != Kind::Secret);
        shown.map(|(parameter, value)| format!("{}={value}", parameter.name)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const PARAMETERS: &[Parameter] = &[
        Parameter::choice("method", &["quick", "slow"], ""),
        Parameter::integer("rounds", 1, 9, "3", "").also("n_gen").when("method", "slow"),
        Parameter::flag("loud", false, ""),
    ];

    #[test]
    fn values_are_checked_and_spelled_one_way() {
        let mut values = Values::defaults(PARAMETERS);
        values.set_all([("N_GEN", " 07"), ("loud", "True")]).unwrap();
        assert_eq!(values.changed(), ["method=slow", "rounds=7", "loud=yes"]);
        assert_eq!(values.get::<bool>("loud"), Ok(true));
        assert_eq!(
            values.set("rounds", "10").unwrap_err().to_string(),
            "rounds: `10` is not a whole number from 1 to 9"
        );
        assert!(values.set("round", "1").unwrap_err().to_string().contains("did you mean `rounds`"));
    }
}
