//! Running a policy on a route that goes into an IGP, and so has none of BGP's attributes.

use crate::model::{Action, Cost, Learned, Match, Policy, Prefix};

pub struct Offered {
    pub prefix: Prefix,
    pub learned: Learned,
    pub metric: Option<Cost>,
    pub adds_up: Option<bool>,
}

impl Offered {
    fn meets(&self, condition: &Match) -> bool {
        match condition {
            Match::Any => true,
            Match::Prefix(test) => test.holds(self.prefix),
            &Match::Learned(how) => self.learned == how,
            Match::Not(inner) => !self.meets(inner),
            Match::All(parts) => parts.iter().all(|part| self.meets(part)),
            Match::Either(parts) => parts.iter().any(|part| self.meets(part)),
            _ => false,
        }
    }

    /// Whether a rule accepts it or denies it, if any does.
    pub fn pass(&mut self, policy: &Policy) -> Option<bool> {
        for rule in &policy.rules {
            for action in if self.meets(&rule.condition) { &rule.actions[..] } else { &[] } {
                match action {
                    Action::Accept | Action::Deny => return Some(*action == Action::Accept),
                    Action::Return => return None,
                    Action::Jump(other) => return self.pass(other),
                    Action::Call(other) if let Some(verdict) = self.pass(other) => return Some(verdict),
                    &Action::Med(metric) => self.metric = Some(Cost::whole(metric)),
                    &Action::AddsUp(adds_up) => self.adds_up = Some(adds_up),
                    _ => {}
                }
            }
        }
        None
    }
}
