//! What to ask each vendor's routers for.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Vendor {
    /// XE too.
    Ios,
    Xr,
    NxOs,
    Eos,
    Frr,
    Junos,
    Nokia,
    Huawei,
}

impl Vendor {
    fn without_pager(self) -> &'static str {
        match self {
            Self::Ios | Self::Xr | Self::NxOs | Self::Eos | Self::Frr => "terminal length 0",
            Self::Junos => "set cli screen-length 0",
            Self::Nokia => "environment no more",
            Self::Huawei => "screen-length 0 temporary",
        }
    }

    /// Whether a router of several areas needs the backbone among them to be a border (RFC 3509), and whether the
    /// cheapest way to an external route wins (RFC 1583).
    pub fn ospf_defaults(self) -> crate::model::Ospf {
        crate::model::Ospf {
            rfc3509: matches!(self, Self::Ios | Self::Xr | Self::NxOs | Self::Frr),
            rfc1583: matches!(self, Self::Ios | Self::Xr | Self::Junos | Self::Huawei),
        }
    }
}

pub const OSPF_JSON_ADVICE: &str = "run `show ip ospf database router json`, and the same with `network`, `summary`, \
    `asbr-summary`, `external` and `nssa-external`";

pub fn ospf_advice(vendor: Option<Vendor>) -> String {
    let vendor = vendor.unwrap_or(Vendor::Ios);
    let kinds = "and the same with `network`, `summary`, `asbr-summary`, `external` and `nssa-external`";
    let command = match vendor {
        Vendor::Ios | Vendor::Frr => format!("`show ip ospf database router` {kinds}"),
        Vendor::Xr => format!("`show ospf database router` {kinds}"),
        Vendor::NxOs | Vendor::Eos => "`show ip ospf database detail`".to_owned(),
        Vendor::Junos => "`show ospf database extensive`".to_owned(),
        Vendor::Nokia => "`show router ospf database detail`".to_owned(),
        Vendor::Huawei => {
            "`display ospf lsdb router` and the same with `network`, `summary`, `asbr`, `ase` and `nssa`".to_owned()
        }
    };
    format!("run `{}`, then {command}", vendor.without_pager())
}

pub fn isis_advice(vendor: Option<Vendor>) -> String {
    let vendor = vendor.unwrap_or(Vendor::Ios);
    let command = match vendor {
        Vendor::Ios | Vendor::Xr => "`show isis database verbose`",
        Vendor::NxOs | Vendor::Eos => "`show isis database detail`",
        Vendor::Frr => "`show isis hostname` and `show isis database detail`",
        Vendor::Junos => "`show isis database extensive`",
        Vendor::Nokia => "`show router isis database detail`",
        Vendor::Huawei => "`display isis lsdb verbose`",
    };
    format!("run `{}`, then {command}", vendor.without_pager())
}
