//! The prefixes of an UPDATE, from its bytes (RFC 4271 4.3, RFC 4760, RFC 7911).

use crate::format::formats::wire::fields::{
    Field, MP_REACH, MP_UNREACH, Path, UNICAST, paths as list, take, take_array, take_sized,
};

#[derive(Debug, Default)]
pub struct Prefixes {
    pub withdrawn: Vec<Path>,
    pub announced: Vec<Path>,
    pub has_other_family: bool,
    pub is_broken: bool,
}

impl Prefixes {
    /// `update` is what follows the BGP header.
    pub fn of(update: &[u8], add_path: bool) -> Self {
        let mut prefixes = Self::default();
        prefixes.is_broken |= prefixes.read(update, add_path).is_none();
        prefixes
    }

    fn read(&mut self, mut update: &[u8], add_path: bool) -> Option<()> {
        let (withdrawn, mut attributes) = (take_sized(&mut update)?, take_sized(&mut update)?);
        self.add(withdrawn, false, add_path, false);
        self.add(update, false, add_path, true);
        while !attributes.is_empty() {
            let Field { code, value, .. } = Field::take(&mut attributes)?;
            if code == MP_REACH || code == MP_UNREACH {
                self.read_multiprotocol(value, add_path, code == MP_REACH)?;
            }
        }
        Some(())
    }

    fn read_multiprotocol(&mut self, mut value: &[u8], add_path: bool, announces: bool) -> Option<()> {
        let [0, family @ (1 | 2), UNICAST] = take_array(&mut value)? else {
            // With nothing more, it only marks the end of a table.
            self.has_other_family |= !value.is_empty();
            return Some(());
        };
        if announces {
            let [next_hop] = take_array(&mut value)?;
            take(&mut value, usize::from(next_hop) + 1)?;
        }
        self.add(value, family == 2, add_path, announces);
        Some(())
    }

    /// ADD-PATH is agreed for each family, and older dumps do not mark it, so the record's word is only the first guess.
    fn add(&mut self, bytes: &[u8], is_v6: bool, add_path: bool, announces: bool) {
        let is_sound = |paths: &Vec<Path>| add_path || paths.iter().filter(|path| path.0.prefix_len() == 0).count() < 2;
        match list(bytes, is_v6, add_path).filter(is_sound).or_else(|| list(bytes, is_v6, !add_path)) {
            Some(paths) if announces => self.announced.extend(paths),
            Some(paths) => self.withdrawn.extend(paths),
            None => self.is_broken = true,
        }
    }
}
