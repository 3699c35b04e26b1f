//! A link's attributes for traffic engineering, which OSPF and IS-IS print alike.

use super::log::{hex, number_in, words};
use crate::model::{Cost, Direction};

#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct Attributes {
    pub metric: Option<u32>,
    /// Mbit/s.
    pub bandwidth: Option<f64>,
    pub affinity: Option<u32>,
    /// Microseconds.
    pub delay: Option<u32>,
}

/// A bare number is in bytes a second, as on the wire.
fn megabits(text: &str) -> Option<f64> {
    let text = text.trim();
    let digits = text.find(|c: char| !(c.is_ascii_digit() || ".e+".contains(c))).unwrap_or(text.len());
    let unit = words(&text[digits..]).next().unwrap_or("Bps");
    let bits = match unit.to_ascii_lowercase().as_bytes() {
        _ if unit == "Bps" => 8.0,
        [b'b', b'y', ..] => 8.0,
        [b'k', ..] => 1e3,
        [b'm', ..] => 1e6,
        [b'g', ..] => 1e9,
        _ => 1.0,
    };
    // The wire has single precision, so 10 Gbit/s comes as 9,999,999,999.
    let exact = text[..digits].parse::<f64>().ok()? * bits / 1e6;
    format!("{exact:.5e}").parse().ok().filter(|rate: &f64| rate.is_finite() && *rate > 0.0)
}

/// A mask, or Arista's bit numbers, as in `RED(1),4`.
fn affinity(key: &str, value: &str) -> Option<u32> {
    let first = words(value).next()?;
    if first.starts_with("0x") {
        hex(first)
    } else if key == "administrativegroupcolor" {
        Some(words(value).filter_map(|word| 1u32.checked_shl(word.parse().ok()?)).fold(0, |mask, bit| mask | bit))
    } else {
        first.parse().ok()
    }
}

impl Attributes {
    /// Takes a labelled value if it is one of these. The first of a kind counts.
    pub fn take(&mut self, key: &str, value: &str) {
        match key {
            "temetric" | "adminmetric" | "adminweight" | "trafficengineeringmetric" | "tedefaultmetric" => {
                self.metric = self.metric.or(number_in(value));
            }
            "maxbw"
            | "maximumbandwidth"
            | "physicalbw"
            | "physicallinkbw"
            | "maximumlinkbw"
            | "maxlinkbw"
            | "maxbandwithbytessec" => self.bandwidth = self.bandwidth.or(megabits(value)),
            "color"
            | "affinity"
            | "affinitybit"
            | "admingroup"
            | "admingrp"
            | "admgroup"
            | "administrativegroup"
            | "administrativegroups"
            | "administrativegroupcolor"
            | "resourceclasscolor" => {
                self.affinity = self.affinity.or(affinity(key, value));
            }
            "linkaveragedelay" | "normalaveragelinkdelay" | "unidirectionallinkdelay" => {
                self.delay = self.delay.or(number_in(value));
            }
            "unilinkdelayavgabit" => self.delay = self.delay.or(value.rsplit(':').next().and_then(number_in)),
            _ => {}
        }
    }

    pub fn or(self, other: Self) -> Self {
        Self {
            metric: self.metric.or(other.metric),
            bandwidth: self.bandwidth.or(other.bandwidth),
            affinity: self.affinity.or(other.affinity),
            delay: self.delay.or(other.delay),
        }
    }

    pub fn direction(self, metric: u32) -> Direction {
        Direction {
            capacity: self.bandwidth,
            weight: self.metric.filter(|&own| own != metric).map(Cost::whole),
            affinity: self.affinity.unwrap_or(0),
            delay: self.delay.map(|microseconds| f64::from(microseconds) / 1000.0),
            ..Direction::new(Cost::whole(metric))
        }
    }
}
