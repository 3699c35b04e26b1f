//! A search for a small safe design: tear a few sessions out, mend what that breaks, drop what is then not needed.
//!
//! It keeps the verifier's proof up to date as it goes, so each design that it accepts is proved safe.

mod draft;
mod needs;
mod repair;
mod search;

pub(super) use needs::{Problem, Rules};
pub(super) use search::{Best, Effort, improve};

use super::{BgpSep, Control, Design, Failures, FullMesh, Network, Placer, Result, Session, Values};

/// A design that is safe under any failure by construction. A stop must have something to return, so after one it
/// takes the first separators that it finds.
pub(super) fn safe_start(network: &Network, rules: Rules, control: &Control) -> Result<Design> {
    crate::verify::ranks::Ranks::exits_of(network)?;
    let placer: &dyn Placer = if rules.two_reflectors { &FullMesh } else { &BgpSep::WithoutPendants };
    let place = |iterations: &str, control: &Control| {
        let mut values = Values::defaults(&BgpSep::Plain.parameters());
        values.set("iterations", iterations)?;
        Ok(Design::new(placer.place(network, &values, control)?.sessions))
    };
    place("200", control).or_else(|error: crate::Error| match error.kind() {
        crate::error::ErrorKind::Stopped => place("1", &Control::default()),
        _ => Err(error),
    })
}

/// `sessions`, with more added until the proof holds.
pub(super) fn mend(network: &Network, sessions: &[Session], seed: u64, control: &Control) -> Result<Vec<Session>> {
    let problem = Problem::new(network, Failures::None, Rules { cycles: false, ..Rules::FREE }, control)?;
    let mut draft = draft::Draft::new(&problem, sessions, crate::control::rng(seed, 2), control);
    control.begin("mending", 0);
    draft.repair(u64::MAX);
    control.check().map(|()| draft.wiring.sessions())
}
