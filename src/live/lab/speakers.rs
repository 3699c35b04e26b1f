//! The routers whose mode FRR does not have, which run our own speaker beside FRR's IGP.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use super::Lab;
use crate::error::{Error, Result};
use crate::live::speaker::remote::{self, Answer, Question};
use crate::model::{Mode, Network, RouterId, Source};
use crate::text::{putln, shell_word};

pub fn needs_speaker(network: &Network, router: RouterId) -> bool {
    !matches!(network.routers[router].multipath.mode, Mode::Plain | Mode::Ecmp | Mode::AddPath)
}

/// This program, as a word for the shell.
pub(super) fn program() -> Result<String> {
    let path =
        std::env::current_exe().map_err(|error| Error::system(format!("cannot find routelab itself: {error}")))?;
    Ok(shell_word(path.to_string_lossy()))
}

impl Lab<'_> {
    pub fn runs_speaker(&self, router: RouterId) -> bool {
        needs_speaker(self.deployment.network, router)
    }

    fn speakers(&self) -> impl Iterator<Item = RouterId> + use<> {
        self.deployment.network.routers().filter(|&router| self.runs_speaker(router)).collect::<Vec<_>>().into_iter()
    }

    pub(super) fn record_of(&self, router: RouterId) -> PathBuf {
        self.folder(router).join("bgp.mrt")
    }

    pub(super) fn ask(&self, router: RouterId, question: Question) -> Result<Answer> {
        remote::ask(&self.folder(router).join("speaker"), question).map_err(|error| {
            let log = std::fs::read_to_string(self.folder(router).join("speaker.log")).unwrap_or_default();
            match log
                .lines()
                .find_map(|line| line.strip_prefix("error: ").or(line.contains("panicked").then_some(line)))
            {
                Some(cause) => {
                    Error::system(format!("the speaker of {}: {cause}", self.deployment.network.name_of(router)))
                }
                None => error,
            }
        })
    }

    /// What FRR must be told to take the paths of MpASS, which need not begin with the sender.
    pub(super) fn for_mpass(&self, router: RouterId) -> Result<String> {
        let (deployment, network) = (&self.deployment, self.deployment.network);
        let mut text = String::new();
        if network.routers.iter().any(|other| other.multipath.mode == Mode::Mpass) {
            putln!(text, "router bgp {}\nno bgp reject-as-sets", network.asn_of(router));
            let is_speaker = |source| matches!(source, Source::Router(other) if self.runs_speaker(other));
            for neighbour in deployment.neighbours[router].iter().filter(|one| one.external && is_speaker(one.source)) {
                putln!(text, "no neighbor {} enforce-first-as", deployment.peering_address(router, neighbour)?);
            }
        }
        Ok(text)
    }

    pub(super) fn start_speakers(&mut self) -> Result<()> {
        let (file, mut script) = (self.sandbox.path().join("network.toml"), String::from(":\n"));
        crate::format::output::write(&file, &self.records.network)?;
        for router in self.speakers() {
            let (number, name) = (router.index(), shell_word(self.deployment.network.name_of(router)));
            let flags = format!(
                "--kernel --listen 0.0.0.0 --hold 9 --retry 1 --record bgp.mrt --remote speaker --router={name}"
            );
            let command = format!("{} --threads 1 speak ../network.toml {flags}", program()?);
            putln!(script, "(cd \"$lab/r{number}\" && inside r{number} {command} >speaker.log 2>&1 &)");
        }
        self.sandbox.run(&script, self.control)?;
        let deadline = Instant::now() + Duration::from_secs(20);
        for router in self.speakers() {
            // Its socket is there a moment before it listens.
            while self.ask(router, Question::Health).is_err() && Instant::now() < deadline {
                self.control.check()?;
                std::thread::sleep(Duration::from_millis(20));
            }
            self.ask(router, Question::Health)?;
        }
        Ok(())
    }

    pub(super) fn move_speakers_on(&self, stage: usize) -> Result<()> {
        self.speakers().try_for_each(|router| self.ask(router, Question::Stage(stage)).map(drop))
    }
}
