//! A whole router's configuration for FRR.

pub use super::limits::{Timers, WORST_MED};
use super::{Deployment, bgp, frr_igp};
use crate::error::{Result, bad};
use crate::format::plumbing::router_text::OWN_MARK;
use crate::model::{Mode, RouterId};

pub fn whole(deployment: &Deployment<'_>, router: RouterId) -> Result<String> {
    let host = &deployment.hosts[router];
    let mut out = format!("! {host}, {OWN_MARK}\nfrr defaults traditional\nhostname {host}\nip forwarding\n");
    out.push_str(if deployment.has_ipv6 { "ipv6 forwarding\n!\n" } else { "!\n" });
    out.extend(frr_igp::daemons(deployment, router, Timers::Default)?.into_iter().map(|daemon| daemon.1));
    out.extend(deployment.speaks_bgp(router).then(|| bgpd(deployment, router, Timers::Default)).transpose()?);
    Ok(out)
}

fn check_mode(router: &crate::model::Router) -> Result<()> {
    match router.multipath.mode {
        mode @ (Mode::LpBgp | Mode::Mpass) => Err(bad!("{} runs {mode}, which FRR does not have", router.name)),
        Mode::Plain | Mode::Ecmp | Mode::AddPath => Ok(()),
    }
}

pub fn bgpd(deployment: &Deployment<'_>, router: RouterId, timers: Timers) -> Result<String> {
    check_mode(&deployment.network.routers[router])?;
    bgp::process(deployment, router, timers)
}
