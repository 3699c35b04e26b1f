//! Messages as C-BGP's monitor writes them.

use super::route_text::path;
use crate::bgp::simulation::Simulation;
use crate::bgp::tables::{Delivery, Entry};
use crate::text::join;

pub const TRACE_TITLE: &str = "# BGP message trace";

/// Every message, as in the thesis's `.msg` files.
pub fn write_trace(timeline: &crate::bgp::Timeline, out: &mut dyn std::io::Write) -> std::io::Result<()> {
    writeln!(out, "{TRACE_TITLE}\n# <receiver>|BGP4|<step>|<type>|<sender>|<sender's AS>|<prefix>|...")?;
    timeline.each_event(|step, event| out.write_all(trace_lines(&timeline.simulation, step, &event).as_bytes()))
}

/// A message as C-BGP's monitor writes it, with the step in place of the time.
fn trace_lines(simulation: &Simulation, step: u64, event: &Delivery) -> String {
    let network = simulation.network();
    let asn = simulation.fabric.asn_of(event.from);
    let head = |kind: &str| {
        format!(
            "{}|BGP4|{step}.00|{kind}|{}|{asn}|{}",
            network.routers[event.to].address, event.from_address, event.prefix
        )
    };
    let line = |route: &Entry| {
        let attributes = &route.attributes;
        let origin = attributes.origin;
        let mut line = format!(
            "{}|{}|{origin}|{}|{}|{}|",
            head("A"),
            path(&attributes.path),
            route.next_hop,
            attributes.local_pref.unwrap_or(0),
            attributes.med.unwrap_or(0)
        );
        line.extend((!attributes.communities.is_empty()).then(|| format!("{}|", join(&attributes.communities, " "))));
        line.extend(
            route.originator.map(|originator| {
                format!("originator:{originator}|cluster_id_list:{}|", join(&route.cluster_list, " "))
            }),
        );
        line + "\n"
    };
    if event.routes.is_empty() { head("W") + "\n" } else { event.routes.iter().map(line).collect() }
}
