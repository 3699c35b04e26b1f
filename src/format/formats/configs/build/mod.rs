//! Joining routers into a network, and noting what does not fit.

mod adjacencies;
mod links;
mod pairing;
mod routers;
mod sessions;

use std::net::IpAddr;
use std::path::PathBuf;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::device::Device;
use super::wiring::Wire;
use crate::error::{Result, bad};
use crate::model::{Citation, Document, InterfaceId, Network, Remark, RouterId, Scenario, Severity, Sources};
use crate::text::{count, printable, some_of};

/// One port of one device. A device's place is its router's.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Place {
    device: usize,
    port: usize,
}

struct Assembly {
    devices: Vec<Device>,
    network: Network,
    scenario: Scenario,
    /// By device and port, for those that have become interfaces.
    interfaces: Vec<Vec<Option<InterfaceId>>>,
    holders: FxHashMap<IpAddr, Vec<Place>>,
    /// The ports that each is linked to.
    linked: FxHashMap<Place, Vec<Place>>,
    remarks: Vec<Remark>,
}

impl Assembly {
    fn port(&self, place: Place) -> &super::port::Port {
        &self.devices[place.device].ports[place.port]
    }

    fn port_name(&self, place: Place) -> String {
        format!("{} {}", self.devices[place.device].name, self.port(place).name)
    }

    fn remark(&mut self, severity: Severity, device: usize, at: &Citation, message: impl Into<String>) {
        self.devices[device].remark(severity, at, message);
    }

    fn remark_on(&mut self, severity: Severity, place: Place, message: impl Into<String>) {
        self.remark(severity, place.device, &self.port(place).at.clone(), message);
    }

    fn remark_on_all(&mut self, severity: Severity, message: String) {
        self.remarks.push(Remark { severity, router: String::new(), at: None, message });
    }

    fn finish(mut self, paths: Vec<PathBuf>) -> Document {
        let mut sources = Sources { remarks: self.remarks, paths, ..Sources::default() };
        for (device, router) in self.devices.into_iter().zip(&mut self.network.routers) {
            sources.places.insert(router.name.clone(), device.places());
            let mut remarks = device.remarks;
            remarks.sort();
            remarks.dedup();
            let left_out = remarks.iter().filter(|remark| remark.severity == Severity::NotModelled);
            router.unmodelled = left_out.filter_map(|remark| remark.at.as_ref()).map(Citation::to_string).collect();
            router.unmodelled.dedup();
            let name = || router.name.clone();
            sources.remarks.extend(remarks.into_iter().map(|remark| Remark {
                router: name(),
                message: printable(&remark.message).into_owned(),
                ..remark
            }));
            sources
                .listings
                .extend(device.listings.into_iter().map(|listing| crate::model::Listing { router: name(), ..listing }));
            self.network.policies.extend(device.policies.all);
        }
        sources.remarks.sort();
        let mut document = Document::new(self.network);
        document.warnings = summary(&sources);
        document.warnings.extend(document.network.note_on_unmodelled());
        document.sources = Some(Arc::new(sources));
        document.set_scenario(self.scenario);
        document
    }
}

/// What is said whenever the network is opened.
fn summary(sources: &Sources) -> Vec<String> {
    let mistakes = sources.remarks.iter().filter(|remark| remark.severity == Severity::Mistake);
    let general =
        sources.remarks.iter().filter(|remark| remark.at.is_none() && remark.severity == Severity::NotModelled);
    let mut warnings: Vec<String> = general.map(|remark| remark.message.clone()).collect();
    let mut routers: Vec<&str> = mistakes.map(|remark| remark.router.as_str()).collect();
    let number = count(routers.len(), "mistake");
    routers.dedup();
    warnings.extend(
        (!routers.is_empty()).then(|| {
            format!("{number} in the configurations, at {}: see the findings of `check`", some_of(&routers, 3))
        }),
    );
    warnings
}

pub fn network(
    name: &str,
    devices: Vec<Device>,
    wires: &[Wire],
    remarks: Vec<Remark>,
    paths: Vec<PathBuf>,
) -> Result<Document> {
    if devices.is_empty() {
        return Err(bad!("no configuration here is of a make that is read").hint(super::found::MAKES_READ));
    }
    let network = Network { is_complete: true, ..Network::new(printable(name)) };
    let (scenario, interfaces, holders, linked) = Default::default();
    let mut assembly = Assembly { devices, network, scenario, interfaces, holders, linked, remarks };
    assembly.add_routers();
    assembly.add_links(wires)?;
    assembly.add_areas();
    assembly.choose_systems();
    assembly.add_sessions();
    assembly.network.check_metrics()?;
    Ok(assembly.finish(paths))
}

fn router(device: usize) -> RouterId {
    RouterId::new(device)
}
