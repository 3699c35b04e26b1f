//! The OPEN message, with the capabilities that we have (RFC 4760, RFC 2918, RFC 6793, RFC 7911).

use std::net::Ipv4Addr;

use bgpkit_parser::models::capabilities::{
    AddPathAddressFamily, AddPathCapability, AddPathSendReceive, BgpCapabilityType as Code, FourOctetAsCapability,
    GracefulRestartCapability, MultiprotocolExtensionsCapability, RouteRefreshCapability,
};
use bgpkit_parser::models::{Afi, BgpOpenMessage, Capability, CapabilityValue as Value, OptParam, ParamValue, Safi};
use bgpkit_parser::parser::bgp::messages::parse_bgp_open_message;
use bytes::Bytes;

use super::{AS_TRANS, Agreed, Kinship, Notification, OPEN, framed};
use crate::model::Asn;

const VERSION: u8 = 4;
const CAPABILITIES: u8 = 2;
const FAMILIES: [Afi; 2] = [Afi::Ipv4, Afi::Ipv6];

/// The arrays are by family.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Open {
    pub asn: Asn,
    /// In seconds. With 0 no keepalives are sent.
    pub hold_time: u16,
    pub id: Ipv4Addr,
    pub has_wide_asns: bool,
    pub families: [bool; 2],
    pub receives_paths: [bool; 2],
    pub sends_paths: [bool; 2],
}

fn place(afi: Afi, safi: Safi) -> Option<usize> {
    FAMILIES.iter().position(|&known| known == afi && safi == Safi::Unicast)
}

impl Open {
    pub(super) fn read(body: &[u8]) -> Result<Self, Notification> {
        if body.first() != Some(&VERSION) {
            return Err(Notification::BAD_VERSION.with(&[0, VERSION]));
        }
        let message = parse_bgp_open_message(&mut Bytes::copy_from_slice(body)).map_err(|_| Notification::BAD_OPEN)?;
        if !message.extended_length && body.get(9).map(|&length| 10 + usize::from(length)) != Some(body.len()) {
            return Err(Notification::BAD_OPEN);
        }
        let (has_wide_asns, families, receives_paths, sends_paths) = Default::default();
        let (asn, hold_time, id) = (message.asn.into(), message.hold_time, message.bgp_identifier);
        let mut open = Self { asn, hold_time, id, has_wide_asns, families, receives_paths, sends_paths };
        let mut names_families = false;
        for parameter in &message.opt_params {
            let ParamValue::Capacities(all) = &parameter.param_value else { return Err(Notification::BAD_PARAMETER) };
            names_families |= all.iter().any(|one| one.ty == Code::MULTIPROTOCOL_EXTENSIONS_FOR_BGP_4);
            for capability in all {
                open.take(&capability.value);
            }
        }
        open.families[0] |= !names_families;
        match open {
            Self { hold_time: 1 | 2, .. } => Err(Notification::BAD_HOLD_TIME),
            Self { id: Ipv4Addr::UNSPECIFIED, .. } => Err(Notification::BAD_IDENTIFIER),
            _ => Ok(open),
        }
    }

    fn take(&mut self, capability: &Value) {
        match capability {
            Value::FourOctetAs(wide) => (self.asn, self.has_wide_asns) = (wide.asn, true),
            Value::MultiprotocolExtensions(one) if let Some(at) = place(one.afi, one.safi) => self.families[at] = true,
            Value::AddPath(all) => {
                for one in &all.address_families {
                    let Some(at) = place(one.afi, one.safi) else { continue };
                    self.receives_paths[at] = one.send_receive != AddPathSendReceive::Send;
                    self.sends_paths[at] = one.send_receive != AddPathSendReceive::Receive;
                }
            }
            _ => {}
        }
    }

    pub fn bytes(&self) -> Vec<u8> {
        let mut all = vec![(Code::ROUTE_REFRESH_CAPABILITY_FOR_BGP_4, Value::RouteRefresh(RouteRefreshCapability))];
        // Without a family it only asks for the marker at the end of a table (RFC 4724, 4).
        let no_restart = Value::GracefulRestart(GracefulRestartCapability::new(false, 0, Vec::new()));
        all.push((Code::GRACEFUL_RESTART_CAPABILITY, no_restart));
        let mut ways = Vec::new();
        for (at, afi) in FAMILIES.into_iter().enumerate().filter(|&(at, _)| self.families[at]) {
            let family = MultiprotocolExtensionsCapability::new(afi, Safi::Unicast);
            all.push((Code::MULTIPROTOCOL_EXTENSIONS_FOR_BGP_4, Value::MultiprotocolExtensions(family)));
            let way =
                AddPathSendReceive::try_from(u8::from(self.receives_paths[at]) + 2 * u8::from(self.sends_paths[at]));
            ways.extend(way.map(|send_receive| AddPathAddressFamily { afi, safi: Safi::Unicast, send_receive }));
        }
        let wide = Value::FourOctetAs(FourOctetAsCapability::new(self.asn));
        all.extend(self.has_wide_asns.then_some((Code::SUPPORT_FOR_4_OCTET_AS_NUMBER_CAPABILITY, wide)));
        all.extend(
            (!ways.is_empty()).then(|| (Code::ADD_PATH_CAPABILITY, Value::AddPath(AddPathCapability::new(ways)))),
        );
        let param_value = ParamValue::Capacities(all.into_iter().map(|(ty, value)| Capability { ty, value }).collect());
        let message = BgpOpenMessage {
            version: VERSION,
            asn: if self.asn > 0xFFFF { AS_TRANS } else { self.asn }.into(),
            hold_time: self.hold_time,
            bgp_identifier: self.id,
            extended_length: false,
            opt_params: vec![OptParam { param_type: CAPABILITIES, param_value }],
        };
        // Only capabilities of more than 255 bytes could fail.
        framed(OPEN, &[&message.encode().unwrap_or_default()])
    }

    pub fn agree(&self, theirs: &Self, kinship: Kinship) -> Agreed {
        let both = |a: [bool; 2], b: [bool; 2]| [a[0] && b[0], a[1] && b[1]];
        Agreed {
            kinship,
            has_wide_asns: self.has_wide_asns && theirs.has_wide_asns,
            families: both(self.families, theirs.families),
            paths_in: both(self.receives_paths, theirs.sends_paths),
            paths_out: both(self.sends_paths, theirs.receives_paths),
        }
    }
}
