//! What stands between `if` and `then`, and the sets that it names.

use super::super::Reader;
use super::super::lists::{Kind, prefix_test};
use super::super::route_maps::{learned_from, origin};
use super::DEEPEST;
use super::tokens::{Tokens, elements};
use crate::format::formats::configs::patterns::{of_one_community, of_wildcards, pattern};
use crate::format::formats::configs::statement::{NOT_UNDERSTOOD, Reading, community, not_modelled, number, prefix};
use crate::model::{Citation, Learned, Match};

pub fn community_test(words: &[&str]) -> Reading<Match> {
    match *words {
        ["ios-regex" | "dfa-regex", source] => of_one_community(source).map(Match::Communities),
        ["*"] => of_wildcards("*:*").map(Match::Communities),
        [one] => community(one).map(Match::Community).or_else(|_| of_wildcards(one).map(Match::Communities)),
        _ => Err(NOT_UNDERSTOOD),
    }
}

fn path_test(words: &[&str]) -> Reading<Match> {
    const ONE: &str = "([^ ]+( |$))";
    let listed = |text: &str| {
        text.split(' ')
            .map(|word| number::<u32>(word).map(|_| word))
            .collect::<Reading<Vec<_>>>()
            .map(|all| all.join(" "))
    };
    let source = match *words {
        ["ios-regex" | "dfa-regex", source] => source.to_owned(),
        ["is-local"] => "^$".to_owned(),
        ["neighbor-is", path] => format!("^{}_", listed(path)?),
        ["originates-from", path] => format!("_{}$", listed(path)?),
        ["passes-through", path] => format!("_{}_", listed(path)?),
        ["length", "ge", length] => format!("^{ONE}{{{},}}$", number::<u8>(length)?),
        ["length", "le", length] => format!("^{ONE}{{0,{}}}$", number::<u8>(length)?),
        ["length", "eq" | "is", length] => format!("^{ONE}{{{}}}$", number::<u8>(length)?),
        _ => return Err(NOT_UNDERSTOOD),
    };
    pattern(&source).map(Match::Path)
}

fn borrowed(element: &[String]) -> Vec<&str> {
    element.iter().map(String::as_str).collect()
}

impl Reader<'_> {
    /// Each element of the set that the tokens name or spell out.
    pub(super) fn read_elements(
        &mut self,
        keyword: &'static str,
        tokens: &mut Tokens,
        at: &Citation,
        read: fn(&[&str]) -> Reading<Match>,
    ) -> Reading<Vec<Match>> {
        if tokens.is_at("(") {
            return tokens.bracketed()?.iter().map(|element| read(&borrowed(element))).collect();
        }
        let mut all = Vec::new();
        for block in
            self.definition(Kind::Set(keyword), &tokens.take()?, at, "it is taken as empty").unwrap_or_default()
        {
            block.note(Ok(()));
            block.read_children(|line| {
                let on_line = elements(&Tokens::of(&line.words.join(" "), &[]).rest());
                on_line.iter().try_for_each(|element| read(&borrowed(element)).map(|test| all.push(test)))
            });
        }
        Ok(all)
    }

    pub(super) fn read_condition(&mut self, tokens: &mut Tokens, at: &Citation) -> Reading<Match> {
        let condition = self.read_either(tokens, at, 0)?;
        if tokens.rest() == ["then"] { Ok(condition) } else { Err(NOT_UNDERSTOOD) }
    }

    /// `and` binds more tightly than `or`.
    fn read_either(&mut self, tokens: &mut Tokens, at: &Citation, depth: usize) -> Reading<Match> {
        let mut alternatives = vec![vec![self.read_simple(tokens, at, depth)?]];
        while tokens.is_at("and") || tokens.is_at("or") {
            alternatives.extend((tokens.take()? == "or").then(Vec::new));
            let test = self.read_simple(tokens, at, depth)?;
            alternatives.last_mut().into_iter().for_each(|last| last.push(test.clone()));
        }
        Ok(Match::either(alternatives.into_iter().map(Match::all)))
    }

    fn read_simple(&mut self, tokens: &mut Tokens, at: &Citation, depth: usize) -> Reading<Match> {
        if depth > DEEPEST {
            return Err(NOT_UNDERSTOOD);
        } else if tokens.skip("not") {
            return self.read_simple(tokens, at, depth + 1).map(Match::negated);
        } else if tokens.skip("(") {
            let inner = self.read_either(tokens, at, depth + 1)?;
            return if tokens.skip(")") { Ok(inner) } else { Err(NOT_UNDERSTOOD) };
        }
        let (attribute, operator) = (tokens.take()?, tokens.take()?);
        let communities = if attribute == "community" { "community-set" } else { "large-community-set" };
        Ok(match (attribute.as_str(), operator.as_str()) {
            ("destination", "in") => Match::either(self.read_elements("prefix-set", tokens, at, prefix_test)?),
            ("next-hop", "in") => Match::either(
                self.read_elements("prefix-set", tokens, at, |words| prefix(words[0]).map(Match::NextHop))?,
            ),
            ("as-path", "in") => Match::either(self.read_elements("as-path-set", tokens, at, path_test)?),
            ("as-path", "is-local") => path_test(&["is-local"])?,
            ("as-path", "length") => path_test(&["length", &tokens.take()?, &tokens.take()?])?,
            ("as-path", _) => path_test(&[&operator, &tokens.take()?])?,
            ("community" | "large-community", "matches-any") => {
                Match::either(self.read_elements(communities, tokens, at, community_test)?)
            }
            ("community" | "large-community", "matches-every") => {
                Match::all(self.read_elements(communities, tokens, at, community_test)?)
            }
            ("community", "is-empty") => community_test(&["*"])?.negated(),
            ("med", "eq" | "is") => Match::Med(number(&tokens.take()?)?),
            ("local-preference", "eq" | "is") => Match::LocalPref(number(&tokens.take()?)?),
            ("origin", "is") => Match::Origin(origin(&tokens.take()?)?),
            ("tag", "eq" | "is") => self.device.statics_tagged(number(&tokens.take()?)?),
            ("path-type", "is") => Match::Learned(tokens.take()?.parse::<Learned>().or(Err(NOT_UNDERSTOOD))?),
            ("protocol", "is") => learned_from(&tokens.take()?)?,
            _ => return not_modelled("this test is not modelled, and is taken to fail"),
        })
    }
}
