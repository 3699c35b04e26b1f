//! LSAs as Junos prints them: a row of a table, and lines below it.

use super::labelled::{link_kind, lsa_kind};
use super::reader::Reader;
use super::{LsaKind, length_of};
use crate::format::formats::lsdb::log::{Line, hex, ipv4_in, key, number_in, word_after, words};
use crate::format::formats::lsdb::vendor::Vendor;

impl Reader<'_> {
    /// `Router  *10.0.0.1  10.0.0.1  0x80000002  919  0x22 0x35b  108`, where the star marks the router's own.
    fn junos_row(&mut self, line: &Line<'_>) -> Option<()> {
        let mut columns = words(line.text);
        let (name, id, router) = (columns.next()?, columns.next()?.parse().ok()?, columns.next()?.parse().ok()?);
        let (kind, sequence) = (lsa_kind(name)?, hex(columns.next()?)?);
        self.flush();
        let draft = &mut self.draft;
        // External LSAs may follow an area's without a heading of their own.
        self.area = self.area.filter(|_| kind != LsaKind::External);
        (draft.kind, draft.id, draft.router, draft.lsa.sequence) =
            (Some(kind), Some(id), Some(router), sequence.cast_signed());
        draft.lsa.age = columns.next().and_then(number_in).unwrap_or(0);
        draft.lsa.takes_externals = columns.next().and_then(hex).map(|options| options & 2 != 0);
        if line.text.contains('*') && kind == LsaKind::Router {
            self.name_printer(router);
        }
        Some(())
    }

    /// Whether the line was Junos's to read.
    pub(super) fn junos_line(&mut self, line: &Line<'_>) -> bool {
        if self.vendor != Some(Vendor::Junos) {
            return false;
        }
        if self.junos_row(line).is_some() {
            return true;
        }
        let (draft, after) = (&mut self.draft, |label: &str| word_after(line, label));
        if draft.kind == Some(LsaKind::Opaque) {
            let next =
                line.text.split_once(" (").filter(|_| line.lower.contains("), length ")).map(|label| key(label.0));
            if let Some(label) = std::mem::replace(&mut draft.label, next).filter(|_| draft.label.is_none()) {
                self.take_opaque(&label, line.text);
            }
            return true;
        }
        match words(line.lower).next().unwrap_or_default() {
            "bits" => {
                let bits = after("bits").and_then(hex).unwrap_or(0);
                (draft.lsa.is_border, draft.lsa.is_boundary) = (bits & 1 != 0, bits & 2 != 0);
                draft.lsa.link_count = after("count").and_then(number_in).unwrap_or(0) as usize;
            }
            "id" => {
                let ends = ["id ", "data "].map(|label| after(label).and_then(ipv4_in));
                draft.link = after("type ").and_then(link_kind).map(|kind| (kind, ends));
            }
            "mask" => draft.lsa.length = ipv4_in(line.text).and_then(length_of),
            "attached" => draft.lsa.attached.extend(ipv4_in(line.text)),
            _ if line.lower.contains("fwd addr") => {
                draft.lsa.is_type_1 = after("type").and_then(number_in) == Some(1);
                draft.lsa.forward = after("fwd addr").and_then(ipv4_in);
                draft.take_metric(after("metric").and_then(number_in));
            }
            _ if line.lower.contains("metric") => draft.take_metric(after("metric").and_then(number_in)),
            _ => {}
        }
        true
    }
}
