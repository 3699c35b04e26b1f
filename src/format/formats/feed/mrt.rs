//! MRT files (RFC 6396, RFC 8050), record type by record type.

use std::io::{BufRead, Read};

use bgpkit_parser::models::{
    AttrType, Bgp4MpEnum, Bgp4MpType, BgpMessage, BgpState, BgpUpdateMessage, LegacyBgp, MrtMessage, PeerIndexTable,
    RibAfiEntries, TableDumpMessage, TableDumpV2Message,
};

use super::mrt_attributes::{fill, is_malformed};
use super::nlri::Prefixes;
use super::{Item, Kind, Peer, Record, Skip, Visit};
use crate::error::{Result, bad};
use crate::format::formats::wire::fields::{Path, UNICAST, take_array, take_prefix};
use crate::format::plumbing::input::{LARGEST_STREAM, Stream};
use crate::text::count;

const HEADER: usize = 12;
const BGP_HEADER: usize = 19;
const LARGEST_RECORD: u32 = 16 << 20;

const OLD_BGP: u16 = 5;
const TABLE_DUMP: u16 = 12;
const TABLE_DUMP_V2: u16 = 13;
const BGP4MP: u16 = 16;
const BGP4MP_ET: u16 = 17;

const RIB_IPV4: u8 = 2;
const RIB_IPV6: u8 = 4;
const RIB_GENERIC: u16 = 6;
const RIB_GENERIC_ADD_PATH: u16 = 12;

/// Any of the types that RFC 6396 lists, so that even a file with none that is read gets a note that names them.
pub fn is_mrt(head: &[u8]) -> bool {
    matches!(head, [_, _, _, _, 0, 1..=13 | 16 | 17 | 32 | 33 | 48 | 49, 0, _, 0, _, _, _, ..])
}

/// Reads one whole record into `bytes`. False if the file ends or breaks before its end.
fn next_record(reader: &mut impl Read, bytes: &mut Vec<u8>) -> bool {
    bytes.resize(HEADER, 0);
    if reader.read_exact(bytes).is_err() {
        return false;
    }
    let length = u32::from_be_bytes([bytes[8], bytes[9], bytes[10], bytes[11]]);
    length <= LARGEST_RECORD && reader.take(length.into()).read_to_end(bytes).is_ok_and(|read| read == length as usize)
}

pub(super) fn scan(stream: Stream<'_>, warnings: &mut Vec<String>, visit: &mut Visit<'_>) -> Result<()> {
    if !is_mrt(&stream.head) {
        return Err(bad!("this is neither MRT nor text"));
    }
    let mut source = stream.reader.take(LARGEST_STREAM);
    let mut reader = Reader { visit, record: Record::default(), peers: None };
    let (mut bytes, mut whole) = (Vec::new(), 0u64);
    while !source.fill_buf().is_ok_and(<[u8]>::is_empty) {
        if !next_record(&mut source, &mut bytes) {
            warnings.push(format!("the file is cut off after {}: kept those", count(whole, "whole record")));
            break;
        }
        whole += 1;
        reader.read(&bytes)?;
    }
    if source.limit() == 0 {
        return Err(bad!("the feed holds more than {} GiB, which is the limit", LARGEST_STREAM >> 30));
    }
    Ok(())
}

/// A `RIB_GENERIC` record of unicast routes as the plain record that says the same, and its path identifier.
fn plain_table_record(bytes: &[u8], add_path: bool) -> Option<(Vec<u8>, u32)> {
    let mut body = &bytes[HEADER..];
    let sequence: [u8; 4] = take_array(&mut body)?;
    let [0, family @ (1 | 2), UNICAST] = take_array(&mut body)? else { return None };
    let path_id = if add_path { u32::from_be_bytes(take_array(&mut body)?) } else { 0 };
    let (subtype, length) = (if family == 1 { RIB_IPV4 } else { RIB_IPV6 }, (4 + body.len()) as u32);
    Some(([&bytes[..7], &[subtype], &length.to_be_bytes(), &sequence, body].concat(), path_id))
}

/// How many entries a table record says that it has. The parser stops in silence at one that it cannot read.
fn stated_entries(bytes: &[u8]) -> Option<usize> {
    let mut body = bytes.get(HEADER + 4..)?;
    take_prefix(&mut body, true)?;
    Some(u16::from_be_bytes(take_array(&mut body)?).into())
}

struct Reader<'a, 'b> {
    visit: &'a mut Visit<'b>,
    record: Record,
    peers: Option<PeerIndexTable>,
}

impl Reader<'_, '_> {
    fn skip(&mut self, what: Skip, times: usize) -> Result<()> {
        (self.visit)(Item::Skipped(what, times))
    }

    fn read(&mut self, bytes: &[u8]) -> Result<()> {
        let [kind, subtype] = [4, 6].map(|at| u16::from_be_bytes([bytes[at], bytes[at + 1]]));
        match (kind, subtype) {
            (TABLE_DUMP_V2, RIB_GENERIC | RIB_GENERIC_ADD_PATH) => {
                match plain_table_record(bytes, subtype == RIB_GENERIC_ADD_PATH) {
                    Some((plain, path_id)) => self.parse(&plain, path_id),
                    None => self.skip(Skip::OtherFamily, 1),
                }
            }
            // Multicast.
            (TABLE_DUMP_V2, 3 | 5 | 9 | 11) => self.skip(Skip::OtherFamily, 1),
            // The neighbours' places on the globe, and the old type's OPEN and KEEPALIVE, say nothing of routes.
            (TABLE_DUMP_V2, 7) | (OLD_BGP, 5 | 7) => Ok(()),
            (BGP4MP | BGP4MP_ET, 6 | 7 | 10 | 11) => self.skip(Skip::SentByCollector, 1),
            (OLD_BGP, 1 | 3)
            | (TABLE_DUMP, 1 | 2)
            | (TABLE_DUMP_V2, 1 | 2 | 4 | 8 | 10)
            | (BGP4MP | BGP4MP_ET, 0 | 1 | 4 | 5 | 8 | 9) => self.parse(bytes, 0),
            _ => self.skip(Skip::RecordType { kind, subtype }, 1),
        }
    }

    fn parse(&mut self, bytes: &[u8], path_id: u32) -> Result<()> {
        let Ok(parsed) = bgpkit_parser::parse_mrt_record(&mut &bytes[..]) else {
            return self.skip(Skip::Unreadable, 1);
        };
        let body = HEADER + if parsed.common_header.microsecond_timestamp.is_some() { 4 } else { 0 };
        let after = |length: usize| bytes.get(body + length..).unwrap_or_default();
        match parsed.message {
            MrtMessage::TableDumpMessage(entry) => self.old_table_entry(&entry),
            MrtMessage::TableDumpMessageBatch(entries) => {
                entries.iter().try_for_each(|entry| self.old_table_entry(entry))
            }
            MrtMessage::TableDumpV2Message(TableDumpV2Message::PeerIndexTable(table)) => {
                self.peers = Some(table);
                Ok(())
            }
            MrtMessage::TableDumpV2Message(TableDumpV2Message::RibAfi(rib)) => {
                self.skip(Skip::BrokenEntry, stated_entries(bytes).unwrap_or(0).saturating_sub(rib.rib_entries.len()))?;
                self.table_entries(&rib, path_id)
            }
            MrtMessage::TableDumpV2Message(_) => self.skip(Skip::Unreadable, 1),
            MrtMessage::Bgp4Mp(Bgp4MpEnum::StateChange(change)) => {
                self.state_change((change.peer_ip, change.peer_asn.into()), [change.old_state, change.new_state])
            }
            MrtMessage::LegacyBgp(LegacyBgp::StateChange(change)) => {
                self.state_change((change.peer_ip, change.peer_asn.into()), [change.old_state, change.new_state])
            }
            MrtMessage::Bgp4Mp(Bgp4MpEnum::Message(message)) => {
                let has_short_asns = matches!(message.msg_type, Bgp4MpType::Message | Bgp4MpType::MessageAddpath);
                let add_path = matches!(message.msg_type, Bgp4MpType::MessageAddpath | Bgp4MpType::MessageAs4Addpath);
                // Two AS numbers, the interface and the address family, and two addresses.
                let envelope = if has_short_asns { 4 } else { 8 } + 4 + if message.peer_ip.is_ipv4() { 8 } else { 32 };
                let (peer, content) = ((message.peer_ip, message.peer_asn.into()), after(envelope + BGP_HEADER));
                match &message.bgp_message {
                    BgpMessage::Update(update) => {
                        self.update(peer, update, &Prefixes::of(content, add_path), has_short_asns)
                    }
                    // A fault in an OPEN, or a collision, ends a second connection and not the session.
                    BgpMessage::Notification(_) if !matches!(content, [2, ..] | [6, 5 | 7, ..]) => {
                        (self.visit)(Item::Reset(peer))
                    }
                    _ => Ok(()),
                }
            }
            MrtMessage::LegacyBgp(LegacyBgp::Message(message)) => {
                let BgpMessage::Update(update) = &message.bgp_message else { return Ok(()) };
                // Two AS numbers and two addresses, and then the update without its header.
                self.update((message.peer_ip, message.peer_asn.into()), update, &Prefixes::of(after(12), false), true)
            }
        }
    }

    fn state_change(&mut self, peer: Peer, states: [BgpState; 2]) -> Result<()> {
        if states.contains(&BgpState::Established) { (self.visit)(Item::Reset(peer)) } else { Ok(()) }
    }

    fn old_table_entry(&mut self, entry: &TableDumpMessage) -> Result<()> {
        fill(&mut self.record, &entry.attributes, true);
        self.emit(Kind::TableEntry, (entry.peer_ip, entry.peer_asn.into()), (entry.prefix.prefix.trunc(), 0))
    }

    fn table_entries(&mut self, rib: &RibAfiEntries, path_id: u32) -> Result<()> {
        for entry in &rib.rib_entries {
            let Some(peers) = &self.peers else { return self.skip(Skip::NoPeerTable, rib.rib_entries.len()) };
            let Some(peer) = peers.get_peer_by_id(&entry.peer_index) else {
                self.skip(Skip::UnknownPeer, 1)?;
                continue;
            };
            let peer = (peer.peer_ip, peer.peer_asn.into());
            // A router's own routes may have no path at all. One that is there and unreadable is another matter.
            if entry.attributes.has_attr(AttrType::AS_PATH) && entry.attributes.as_path().is_none() {
                self.skip(Skip::BrokenEntry, 1)?;
                continue;
            }
            fill(&mut self.record, &entry.attributes, false);
            self.emit(Kind::TableEntry, peer, (rib.prefix.prefix.trunc(), entry.path_id.unwrap_or(path_id)))?;
        }
        Ok(())
    }

    /// Withdrawals come first: a prefix that is in both lists is announced (RFC 4271 4.3).
    fn update(
        &mut self,
        peer: Peer,
        update: &BgpUpdateMessage,
        prefixes: &Prefixes,
        has_short_asns: bool,
    ) -> Result<()> {
        self.skip(Skip::OtherFamily, prefixes.has_other_family.into())?;
        self.skip(Skip::BrokenPrefixes, prefixes.is_broken.into())?;
        self.record.clear_attributes();
        prefixes.withdrawn.iter().try_for_each(|&path| self.emit(Kind::Withdrawn, peer, path))?;
        let kind = if is_malformed(&update.attributes) {
            self.skip(Skip::Malformed, prefixes.announced.len())?;
            Kind::Withdrawn
        } else {
            fill(&mut self.record, &update.attributes, has_short_asns);
            Kind::Announced
        };
        prefixes.announced.iter().try_for_each(|&path| self.emit(kind, peer, path))
    }

    fn emit(&mut self, kind: Kind, peer: Peer, (prefix, path_id): Path) -> Result<()> {
        let record = &mut self.record;
        (record.kind, record.peer, record.prefix, record.path_id) = (kind, peer, prefix, path_id);
        (self.visit)(Item::Route(record))
    }
}
