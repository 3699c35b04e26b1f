//! Only Linux's routing table can be filled.

use std::io;
use std::net::IpAddr;

use crate::model::Prefix;

pub const PROTOCOL: u8 = 203;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Gateway {}

#[derive(Debug)]
pub enum Table {}

impl Table {
    pub fn claim() -> io::Result<Self> {
        Err(io::Error::other("only Linux's can be"))
    }

    pub fn have_links_changed(&mut self) -> bool {
        match *self {}
    }

    pub fn way_to(&mut self, _: IpAddr) -> Option<Vec<Gateway>> {
        match *self {}
    }

    pub fn put(&mut self, _: Prefix, _: &[Gateway], _: u32) -> io::Result<()> {
        match *self {}
    }

    pub fn remove(&mut self, _: Prefix, _: u32) -> io::Result<()> {
        match *self {}
    }

    pub fn own_prefixes(&mut self) -> io::Result<Vec<Prefix>> {
        match *self {}
    }
}
