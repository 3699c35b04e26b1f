//! IOS XR's route policies.
//!
//! Their tests all see the route as it came, and a route that nothing passes or changes is dropped. So a policy here
//! first gives its verdict, and only then makes its changes.

mod actions;
mod conditions;
mod tokens;

use std::sync::Arc;

use self::tokens::Tokens;
use super::Reader;
use super::lists::Kind;
use crate::format::formats::configs::chain::Chain;
use crate::format::formats::configs::statement::{NOT_UNDERSTOOD, Reading, Statement, not_modelled};
use crate::model::{Action, Citation, Match, Policy};

const DEEPEST: usize = 12;
const MOST_STEPS: usize = 20_000;
const TOO_LARGE: &str = "its policies call each other too deeply";

enum Step<'a> {
    Drop,
    Done,
    /// Passes the route, with these changes.
    Pass(Vec<Action>),
    Choice(Vec<Branch<'a>>),
}

struct Branch<'a> {
    statement: &'a Statement<'a>,
    condition: Match,
    body: Body<'a>,
}

type Body<'a> = Vec<(&'a Statement<'a>, Step<'a>)>;

/// The lines of a policy that are still to be read.
struct Lines<'a, 'b> {
    rest: std::slice::Iter<'a, Statement<'a>>,
    arguments: &'b [(String, String)],
}

/// What is known of a route's fate after the steps so far.
#[derive(Default)]
struct Verdict {
    chain: Chain,
    passed: Vec<Match>,
    done: Vec<Match>,
}

impl Verdict {
    fn follow(&mut self, body: &Body<'_>, guard: &Match) {
        for (statement, step) in body {
            match step {
                Step::Drop => {
                    let condition = Match::all([guard.clone(), Match::either(self.done.clone()).negated()]);
                    self.chain.push(condition, vec![Action::Deny], &statement.at);
                }
                Step::Done | Step::Pass(_) => {
                    self.done.extend(matches!(step, Step::Done).then(|| guard.clone()));
                    self.passed.extend((self.passed.last() != Some(guard)).then(|| guard.clone()));
                }
                Step::Choice(branches) => {
                    let mut otherwise = guard.clone();
                    for branch in branches {
                        self.follow(&branch.body, &Match::all([otherwise.clone(), branch.condition.clone()]));
                        otherwise = Match::all([otherwise, branch.condition.clone().negated()]);
                    }
                }
            }
        }
    }
}

impl<'a> Reader<'a> {
    /// `call` is its name, with any arguments in brackets.
    pub(super) fn read_route_policy(&mut self, call: &str, at: &Citation) -> Reading<Arc<Policy>> {
        let (block, body) = self.read_call(Tokens::of(call, &[]), at, 0, &mut 0)?.ok_or(NOT_UNDERSTOOD)?;
        let mut verdict = Verdict::default();
        verdict.follow(&body, &Match::Any);
        let Verdict { mut chain, passed, .. } = verdict;
        chain.push(Match::either(passed).negated(), vec![Action::Deny], &block.at);
        let name = call.replace([' ', ')'], "").replace(['(', ','], ":");
        for (at, actions) in self.changes(&name, &body, &mut Vec::new())? {
            chain.push(Match::Any, actions, &at);
        }
        self.device.policies.define(&name, chain)
    }

    fn read_call(
        &mut self,
        mut call: Tokens,
        at: &Citation,
        depth: usize,
        size: &mut usize,
    ) -> Reading<Option<(&'a Statement<'a>, Body<'a>)>> {
        let name = call.take()?;
        let Some(block) =
            self.definition(Kind::Policy, &name, at, "it does nothing").and_then(|blocks| blocks.last().copied())
        else {
            return Ok(None);
        };
        let mut head = Tokens::of(&block.words[1..].join(" "), &[]);
        head.take()?;
        let values = |tokens: &mut Tokens| if tokens.is_at("(") { tokens.bracketed() } else { Ok(Vec::new()) };
        let arguments: Vec<_> = values(&mut head)?
            .iter()
            .zip(values(&mut call)?)
            .map(|(name, value)| (name.concat(), value.concat()))
            .collect();
        block.note(Ok(()));
        let (body, end) =
            self.read_body(&mut Lines { rest: block.children.iter(), arguments: &arguments }, depth, size)?;
        end.map_or(Ok(Some((block, body))), |_| Err(NOT_UNDERSTOOD))
    }

    /// Reads up to an `elseif`, an `else` or an `endif`, and gives that line too.
    fn read_body(
        &mut self,
        lines: &mut Lines<'a, '_>,
        depth: usize,
        size: &mut usize,
    ) -> Reading<(Body<'a>, Option<&'a Statement<'a>>)> {
        let mut body = Vec::new();
        while let Some(statement) = lines.rest.next() {
            *size += 1;
            if depth > DEEPEST || *size > MOST_STEPS {
                return not_modelled(TOO_LARGE);
            }
            let mut tokens = Tokens::of(&statement.words[1..].join(" "), lines.arguments);
            let step = match statement.words[0] {
                "elseif" | "else" | "endif" => return Ok((body, Some(statement))),
                "if" => Ok(Step::Choice(self.read_branches(statement, lines, depth + 1, size)?)),
                "apply" => {
                    body.extend(
                        self.read_call(tokens, &statement.at, depth + 1, size)?.into_iter().flat_map(|called| called.1),
                    );
                    statement.note(Ok(()));
                    continue;
                }
                "drop" => Ok(Step::Drop),
                "done" => Ok(Step::Done),
                "pass" => Ok(Step::Pass(Vec::new())),
                verb => self.read_action(verb, &mut tokens, &statement.at).map(Step::Pass),
            };
            body.push((statement, statement.keep(step).unwrap_or(Step::Pass(Vec::new()))));
        }
        Ok((body, None))
    }

    fn read_branches(
        &mut self,
        first: &'a Statement<'a>,
        lines: &mut Lines<'a, '_>,
        depth: usize,
        size: &mut usize,
    ) -> Reading<Vec<Branch<'a>>> {
        let (mut branches, mut statement) = (Vec::new(), first);
        while statement.words[0] != "endif" {
            let mut tokens = Tokens::of(&statement.words[1..].join(" "), lines.arguments);
            let condition = if statement.words[0] == "else" {
                Ok(Match::Any)
            } else {
                self.read_condition(&mut tokens, &statement.at)
            };
            let condition = statement.keep(condition).unwrap_or(Match::never());
            let (body, end) = self.read_body(lines, depth, size)?;
            branches.push(Branch { statement, condition, body });
            if branches.len() > 500 {
                return not_modelled(TOO_LARGE);
            }
            statement = end.map_or(not_modelled("an `if` in its policy has no `endif`"), Ok)?;
        }
        statement.note(Ok(()));
        Ok(branches)
    }

    /// What each step of a body changes. `earlier` are the changes that may have been made before.
    fn changes(
        &mut self,
        name: &str,
        body: &Body<'a>,
        earlier: &mut Vec<Action>,
    ) -> Reading<Vec<(Citation, Vec<Action>)>> {
        let mut all = Vec::new();
        for (statement, step) in body {
            let actions = match step {
                Step::Drop => Vec::new(),
                Step::Done => vec![Action::Accept],
                Step::Pass(actions) => {
                    earlier.extend(actions.iter().cloned());
                    actions.clone()
                }
                Step::Choice(branches) => self.choice(name, branches, earlier)?,
            };
            all.push((statement.at.clone(), actions));
        }
        Ok(all)
    }

    fn choice(&mut self, name: &str, branches: &[Branch<'a>], earlier: &mut Vec<Action>) -> Reading<Vec<Action>> {
        let (mut chain, before, mut changes_any) = (Chain::default(), earlier.clone(), false);
        for branch in branches {
            let mut own = before.clone();
            let mut actions: Vec<Action> =
                self.changes(name, &branch.body, &mut own)?.into_iter().flat_map(|step| step.1).collect();
            earlier.extend(own.drain(before.len()..));
            changes_any |= !actions.is_empty();
            actions.push(Action::Return);
            chain.push(branch.condition.clone(), actions, &branch.statement.at);
        }
        for branch in branches.iter().filter(|_| changes_any) {
            branch.condition.visit_tests(&mut |test| {
                if before.iter().any(|action| action.may_change(test)) {
                    branch
                        .statement
                        .note(not_modelled("the test sees what earlier lines have set, and not the route as it came"));
                }
            });
        }
        let name = format!("{name}.{}", branches.first().map_or(0, |first| first.statement.at.line));
        changes_any.then(|| self.device.policies.define(&name, chain).map(Action::Call)).into_iter().collect()
    }
}
