//! Making the lab's namespaces, links, configurations and daemons.

use std::path::PathBuf;

use super::vty::configure;
use super::{Lab, Settings, feeds};
use crate::error::{Error, Result};
use crate::format::config::frr::{self, Timers};
use crate::format::config::{LOOPBACK, frr_igp};
use crate::format::output::create_folder;
use crate::format::output::write;
use crate::live::find_program;
use crate::model::{FeedId, RouterId, Source};
use crate::text::shell_word;
use crate::text::{join, putln};

pub struct Programs {
    frr: PathBuf,
}

impl Programs {
    pub fn find(snmp: bool) -> Result<Self> {
        let folders = std::env::var_os("ROUTELAB_FRR_DIR").map_or_else(
            || ["/usr/lib/frr", "/usr/libexec/frr", "/usr/local/sbin"].map(PathBuf::from).to_vec(),
            |folder| vec![folder.into()],
        );
        let frr = folders
            .into_iter()
            .find(|folder| ["zebra", "ospfd", "bgpd"].iter().all(|daemon| folder.join(daemon).is_file()));
        let frr = frr.ok_or_else(|| {
            Error::system("FRR is not installed").hint(
                "on Debian or Ubuntu: apt-get install frr iproute2; or set ROUTELAB_FRR_DIR to its daemons' folder",
            )
        })?;
        for (program, package) in [("ip", "iproute2"), ("nsenter", "util-linux"), ("vtysh", "frr"), ("snmpd", "snmpd")]
        {
            if find_program(program).is_none() && (snmp || program != "snmpd") {
                return Err(Error::system(format!("{program} is not installed"))
                    .hint(format!("on Debian or Ubuntu: apt-get install {package}")));
            }
        }
        Ok(Self { frr })
    }

    fn start(&self, namespace: &str, daemon: &str, options: &str) -> String {
        let (program, dir) = (shell_word(self.frr.join(daemon).to_string_lossy()), format!("\"$lab/{namespace}\""));
        let command = format!(
            "SNMPCONFPATH={dir} inside {namespace} {program} -d -u root -g root -f /dev/null -i {dir}/{daemon}.pid -z {dir}/zserv --vty_socket {dir} -P 0 {options} >{dir}/{daemon}.log 2>&1"
        );
        or_report(&command, daemon, &format!("{dir}/{daemon}.log"))
    }
}

/// A command that, if it fails, adds the end of its own log to the file `failed`.
fn or_report(command: &str, daemon: &str, log: &str) -> String {
    format!("{{ {command} || {{ echo \"{daemon} did not start: $(tail -n 3 {log})\" >>\"$lab/failed\"; false; }}; }}")
}

fn explain_failed_start(printed: &str) -> Error {
    if printed.contains("loader error") && printed.contains("snmp") {
        return Error::system("FRR's SNMP module is not installed, and --snmp needs it")
            .hint("on Debian or Ubuntu: apt-get install frr-snmp");
    }
    Error::system(format!("the lab failed: {}", printed.trim()))
}

impl Lab<'_> {
    pub(super) fn socket(&self, source: Source, daemon: &str) -> PathBuf {
        let folder = match source {
            Source::Router(router) => self.folder(router),
            Source::Feed(feed) => self.sandbox.path().join(format!("f{}", feed.index())),
        };
        folder.join(format!("{daemon}.vty"))
    }

    /// A LAN is a bridge in a namespace of its own. A subnet with no other router ends there too, on no bridge.
    fn put_links(&self, script: &mut String) {
        let (deployment, network, mut bridges) = (&self.deployment, self.deployment.network, Vec::new());
        putln!(script, "ip netns add switch");
        for (router, port) in
            network.routers().flat_map(|router| deployment.ports[router].iter().map(move |port| (router, port)))
        {
            let (near, far) =
                (format!("{} netns r{}", port.name, router.index()), format!("r{}{}", router.index(), port.name));
            match (port.arcs.first(), port.lan(network)) {
                _ if port.name == LOOPBACK => {}
                (Some(arc), None) if arc.side() == 1 => {}
                (Some(&arc), None) => {
                    let (name, other) = (deployment.interface(arc.reversed()), network.head(arc).index());
                    putln!(script, "ip link add {near} type veth peer name {name} netns r{other}");
                }
                (_, lan) => {
                    putln!(script, "ip link add {near} type veth peer name {far} netns switch");
                    let bridge = lan.map(|lan| format!("lan{}", lan.index()));
                    if let Some(new) = bridge.clone().filter(|bridge| !bridges.contains(bridge)) {
                        putln!(script, "inside switch ip link add {new} up type bridge mcast_snooping 0");
                        bridges.push(new);
                    }
                    putln!(
                        script,
                        "inside switch ip link set {far} {} up",
                        bridge.map(|bridge| format!("master {bridge}")).unwrap_or_default()
                    );
                }
            }
        }
    }

    fn wiring(&self) -> String {
        let (deployment, mut script) = (&self.deployment, String::new());
        let (network, feeds) = (deployment.network, &deployment.scenario.feeds);
        let namespaces = network
            .routers()
            .map(|router| format!("r{}", router.index()))
            .chain((0..feeds.len()).map(|feed| format!("f{feed}")));
        for namespace in namespaces {
            putln!(script, "ip netns add {namespace}");
            putln!(
                script,
                "inside {namespace} sh -c 'ip link set lo up; cd /proc/sys/net; echo 1 >ipv4/ip_forward; echo 1 >ipv4/fib_multipath_hash_policy; echo 0 >ipv4/conf/all/rp_filter; echo 0 >ipv4/conf/default/rp_filter'"
            );
        }
        self.put_links(&mut script);
        for (id, feed) in FeedId::range(feeds.len()).zip(feeds) {
            let (number, router, near, far) = (id.index(), feed.router.index(), feeds::near_address(id), feed.address);
            putln!(script, "ip link add feed{number} netns r{router} type veth peer name eth0 netns f{number}");
            putln!(script, "inside r{router} ip address add {near} peer {far} dev feed{number}");
            putln!(script, "inside f{number} sh -c 'ip address add {far} peer {near} dev eth0; ip link set eth0 up'");
        }
        script
    }

    fn start_router(&self, router: RouterId, programs: &Programs, settings: &Settings) -> Result<String> {
        let (folder, namespace) = (self.folder(router), format!("r{}", router.index()));
        create_folder(&folder)?;
        write(&folder.join("vtysh.conf"), "")?;
        let mut steps = vec![programs.start(&namespace, "zebra", "")];
        if let Some(own) = &settings.snmp {
            let socket = format!("agentXSocket unix:{}\n", folder.join("agentx").display());
            write(
                &folder.join("snmpd.conf"),
                &format!("master agentx\n{socket}sysName {}\n{own}\n", self.deployment.hosts[router]),
            )?;
            write(&folder.join("frr.conf"), &socket)?;
            let dir = format!("\"$lab/{namespace}\"");
            let command = format!(
                "MIBS= SNMP_PERSISTENT_DIR={dir}/state inside {namespace} snmpd -C -c {dir}/snmpd.conf -Lf {dir}/snmpd.log"
            );
            steps.push(or_report(&command, "snmpd", &format!("{dir}/snmpd.log")));
        }
        for (daemon, _) in &frr_igp::daemons(&self.deployment, router, Timers::Lab)?[1..] {
            steps.push(programs.start(
                &namespace,
                daemon,
                if settings.snmp.is_some() && *daemon == "ospfd" { "-M snmp" } else { "" },
            ));
        }
        steps.extend((!self.runs_speaker(router)).then(|| programs.start(&namespace, "bgpd", "")));
        Ok(steps.join(" && "))
    }

    /// In parts, each of which begins at the top level.
    fn bgpd(&self, router: RouterId) -> Result<[String; 3]> {
        let own = feeds::route_maps(&self.deployment, Source::Router(router))
            + &frr::bgpd(&self.deployment, router, Timers::Lab)?;
        Ok([format!("dump bgp all-et {}", self.record_of(router).display()), own, self.for_mpass(router)?])
    }

    pub(super) fn build(&mut self, programs: &Programs, settings: &Settings) -> Result<()> {
        let (network, feeds) = (self.deployment.network, FeedId::range(self.deployment.scenario.feeds.len()));
        let bgp = network
            .routers()
            .map(|router| (!self.runs_speaker(router)).then(|| self.bgpd(router)).transpose())
            .collect::<Result<Vec<_>>>()?;
        self.sandbox.run(&self.wiring(), self.control)?;
        let mut starts = network
            .routers()
            .map(|router| self.start_router(router, programs, settings))
            .collect::<Result<Vec<_>>>()?;
        starts.extend(feeds.clone().map(|feed| {
            format!(
                "mkdir \"$lab/f{0}\" && {1}",
                feed.index(),
                programs.start(&format!("f{}", feed.index()), "bgpd", "-Z")
            )
        }));
        let batches = starts.chunks(16).map(|batch| {
            join(batch.iter().map(|start| format!("{{ {start} || touch \"$lab/failed\"; }} &")), "\n") + "\nwait"
        });
        let verdict = "if [ -e \"$lab/failed\" ]; then head -n 4 \"$lab/failed\"; exit 1; fi";
        if let (false, printed) = self.sandbox.try_run(&format!("{}\n{verdict}", join(batches, "\n")), self.control)? {
            return Err(explain_failed_start(&printed));
        }
        for (router, bgp) in network.routers().zip(bgp) {
            self.control.check()?;
            let bgp = bgp.into_iter().flatten().map(|text| ("bgpd", text));
            for (daemon, text) in frr_igp::daemons(&self.deployment, router, Timers::Lab)?.into_iter().chain(bgp) {
                let first = match daemon {
                    "ospfd" if settings.snmp.is_some() => "agentx".to_owned(),
                    "isisd" => format!("hostname {}", self.deployment.hosts[router]),
                    _ => "!".to_owned(),
                };
                configure(&self.socket(Source::Router(router), daemon), &format!("{first}\n{text}"))?;
            }
        }
        for feed in feeds {
            configure(&self.socket(Source::Feed(feed), "bgpd"), &feeds::configuration(&self.deployment, feed))?;
        }
        self.start_speakers()
    }
}
