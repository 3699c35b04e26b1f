//! `discover` and `lab`.

use super::flags::{Destination, Scripted, name_and_value, seconds};
use super::{Context, console};
use crate::bgp::Timeline;
use crate::error::{Error, Result, bad};
use crate::format::input;
use crate::live::{discover, lab, probe};
use crate::model::Names;
use crate::report::{self, Report};
use clap::Args;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

#[derive(Debug, Args)]
#[command(mut_arg("output", |arg| arg.required(true)))]
pub struct Discover {
    /// A router that runs OSPF and SNMP
    pub address: String,
    /// Also ask the routers inside these prefixes for their names and link speeds
    #[arg(long, value_name = "PREFIX,...")]
    pub allow: Option<String>,
    /// 1, 2c or 3 [default: 2c]
    #[arg(long, value_name = "VERSION")]
    pub snmp_version: Option<String>,
    /// The community; other users of this machine can see a command line [default: public]
    #[arg(long)]
    pub community: Option<String>,
    /// The v3 user; `-p auth=` and `-p priv=` choose the protocols
    #[arg(long)]
    pub user: Option<String>,
    /// Ask for the secrets on the terminal
    #[arg(long)]
    pub ask: bool,
    /// The UDP port [default: 161]
    #[arg(long)]
    pub port: Option<String>,
    /// Seconds to wait for each answer [default: 2]
    #[arg(long, value_name = "SECONDS")]
    pub timeout: Option<String>,
    /// Further tries after a time-out [default: 1]
    #[arg(long, value_name = "N")]
    pub retries: Option<String>,
    #[command(flatten)]
    pub destination: Destination,
}

#[derive(Debug, Args)]
pub struct Lab {
    #[command(flatten)]
    pub input: Scripted,
    /// List the routes that agree too
    #[arg(long)]
    pub ribs: bool,
    /// List the real messages
    #[arg(long)]
    pub messages: bool,
    /// Keep the run in this folder, which then stands for TOPOLOGY
    #[arg(long, value_name = "DIR")]
    pub record: Option<PathBuf>,
    /// How long a stage that does not settle runs [default: 20 if the simulator's does not, else 90]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub duration: Option<f64>,
    /// Stay up for vtysh until Ctrl-C
    #[arg(long)]
    pub keep: bool,
    /// Add FRR configuration to a router, with ; between lines; repeatable
    #[arg(long, value_name = "ROUTER=LINES", value_parser = name_and_value)]
    pub configure: Vec<(String, String)>,
    /// Run snmpd on each router, with this file's lines [default: the community public]
    #[arg(long, value_name = "FILE", num_args = 0..=1, require_equals = true)]
    #[allow(clippy::option_option, reason = "a flag whose value is optional")]
    pub snmp: Option<Option<PathBuf>>,
    /// Save each router's OSPF and IS-IS databases in this folder, as they are at the end
    #[arg(long, value_name = "DIR")]
    pub databases: Option<PathBuf>,
    /// Then run a shell command inside the first router's network
    #[arg(long, value_name = "COMMAND")]
    pub exec: Option<String>,
}

pub fn lab_packets(plan: &Path) -> Result<String> {
    let plan = serde_json::from_str(&input::read_text(plan)?.content).map_err(Error::input)?;
    let trails = probe::send(&plan).map_err(|error| Error::system(format!("cannot send packets: {error}")))?;
    serde_json::to_string(&trails).map_err(Error::system)
}

impl Context<'_> {
    pub(super) fn discover(&mut self, args: &Discover) -> Result<Report> {
        let flags = [
            ("address", Some(&args.address)),
            ("allow", args.allow.as_ref()),
            ("version", args.snmp_version.as_ref()),
            ("community", args.community.as_ref()),
            ("user", args.user.as_ref()),
            ("port", args.port.as_ref()),
            ("timeout", args.timeout.as_ref()),
            ("retries", args.retries.as_ref()),
        ];
        let mut values = self.values(discover::defaults(), &flags)?;
        self.format(&args.destination)?;
        let secrets = if values.text("version") == "3" { &discover::SECRETS[1..] } else { &discover::SECRETS[..1] };
        for (name, _) in secrets.iter().filter(|_| args.ask) {
            values.set(
                name,
                &rpassword::prompt_password(format!("{name}: "))
                    .map_err(|error| Error::system(format!("cannot ask for the {name}: {error}")))?,
            )?;
        }
        let document = discover::discover(&values, &self.control)?;
        let mut report = Report { warnings: document.warnings.clone(), ..report::topology::info(&document) };
        self.save(&document, &args.destination, &mut report).map(|()| report)
    }

    pub(super) fn lab(&mut self, args: &Lab) -> Result<Report> {
        let with_messages = |mut report: Report, run: &lab::RealRun| {
            args.messages.then(|| report.append(report::lab::messages(run)));
            report
        };
        if lab::Records::are_in(&args.input.network.path) {
            let run = lab::RealRun::open(&args.input.network.path, &self.control)?;
            return Ok(with_messages(report::lab::real_run(&run), &run));
        }
        args.record.iter().try_for_each(|folder| lab::Records::check_folder(folder))?;
        let document = self.load(&args.input.network, args.input.scenario.as_ref())?;
        let (network, names) = (&document.network, Names::of(&document.network));
        let first = network.routers().next().ok_or_else(|| bad!("the network has no router"))?;
        let snmp = args.snmp.as_ref().map(|file| {
            file.as_deref()
                .map_or(Ok("rocommunity public".to_owned()), |path| input::read_text(path).map(|text| text.content))
        });
        let extra = args.configure.iter().map(|(name, lines)| {
            Ok((names.router(name)?, lines.split(';').map(|line| line.trim().to_owned()).collect()))
        });
        let seconds = args.duration.map(Duration::from_secs_f64);
        let settings = lab::Settings { snmp: snmp.transpose()?, extra: extra.collect::<Result<_>>()?, seconds };
        let timeline = Arc::new(Timeline::new(self.bgp_simulation(&document, &[])?, &self.control)?);
        self.cancel_on_interrupt()?;
        let mut lab = lab::Lab::start(&timeline, &settings, &self.control)?;
        let observed = lab.play()?;
        args.record.iter().try_for_each(|folder| observed.run.records.save(folder))?;
        let mut report = with_messages(report::lab::observed(&observed, args.ribs), &observed.run);
        if let Some(folder) = &args.databases {
            crate::format::output::create_folder(folder)?;
            lab.databases()?.iter().try_for_each(|(name, log)| self.write(&folder.join(name), log))?;
        }
        if let Some(command) = &args.exec {
            let (succeeded, printed) = lab.execute(first, command)?;
            report.heading(if succeeded { "The command printed" } else { "The command failed" });
            report.text(&printed);
            report.set(serde_json::json!({ "exec": { "succeeded": succeeded, "output": printed } }));
            report.bad_news |= !succeeded;
        }
        if args.keep {
            self.control.set_status("");
            console::show(&report, self.common.json)?;
            report = Report { bad_news: report.bad_news, ..Report::default() };
            network.routers().filter(|&router| !lab.runs_speaker(router)).for_each(|router| {
                console::say(&format!(
                    "{}: vtysh --vty_socket {1} --config_dir {1}",
                    network.name_of(router),
                    lab.folder(router).display()
                ));
            });
            console::say("The lab is up. Ctrl-C ends it.");
            while !self.control.should_stop() {
                std::thread::sleep(std::time::Duration::from_millis(100));
            }
        }
        Ok(report)
    }
}
