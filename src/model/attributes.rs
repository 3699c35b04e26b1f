//! The path attributes of announced routes, each distinct set stored once.

use std::fmt;
use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::{Asn, id};
use crate::text::{join, keywords, put};

keywords! {
    #[derive(Default)]
    pub enum Origin {
        #[default]
        Igp = "IGP",
        Egp = "EGP",
        Incomplete = "INCOMPLETE",
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Community {
    /// RFC 1997.
    Standard(u32),
    /// RFC 8092.
    Large([u32; 3]),
}

impl Community {
    pub const NO_EXPORT: Self = Self::Standard(0xFFFF_FF01);
    pub const NO_ADVERTISE: Self = Self::Standard(0xFFFF_FF02);
    /// `NO_EXPORT_SUBCONFED`. Without confederations it does what `NO_EXPORT` does.
    pub const LOCAL_AS: Self = Self::Standard(0xFFFF_FF03);

    /// As patterns see it, with no name for a well-known one.
    pub fn numbers(self) -> String {
        match self {
            Self::Standard(value) => format!("{}:{}", value >> 16, value & 0xFFFF),
            Self::Large(_) => self.to_string(),
        }
    }

    pub fn is_large(self) -> bool {
        matches!(self, Self::Large(_))
    }
}

impl fmt::Display for Community {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::NO_EXPORT => f.write_str("no-export"),
            Self::NO_ADVERTISE => f.write_str("no-advertise"),
            Self::Standard(value) => write!(f, "{}:{}", value >> 16, value & 0xFFFF),
            Self::Large([global, first, second]) => write!(f, "{global}:{first}:{second}"),
        }
    }
}

/// One AS of a path. An AS_SET is a `SetStart` and the `SetMore`s after it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum PathElement {
    Hop(Asn),
    SetStart(Asn),
    SetMore(Asn),
    /// An AS inside a confederation (RFC 5065). It adds nothing to the path's length.
    Member(Asn),
}

impl PathElement {
    pub fn asn(self) -> Asn {
        let (Self::Hop(asn) | Self::SetStart(asn) | Self::SetMore(asn) | Self::Member(asn)) = self;
        asn
    }

    pub fn set(members: impl IntoIterator<Item = Asn>) -> impl Iterator<Item = Self> {
        members.into_iter().enumerate().map(|(at, asn)| if at == 0 { Self::SetStart(asn) } else { Self::SetMore(asn) })
    }
}

/// `(65001 65002) 64500 64501 {64502,64503}`.
pub fn path_text(path: impl IntoIterator<Item = PathElement>) -> String {
    let mut text = String::new();
    for element in path {
        let gap = if text.is_empty() { "" } else { " " };
        match element {
            PathElement::Hop(asn) => put!(text, "{gap}{asn}"),
            PathElement::SetStart(asn) => put!(text, "{gap}{{{asn}}}"),
            PathElement::Member(asn) if text.ends_with(')') => {
                text.pop();
                put!(text, " {asn})");
            }
            PathElement::Member(asn) => put!(text, "{gap}({asn})"),
            PathElement::SetMore(asn) => {
                text.pop();
                put!(text, ",{asn}}}");
            }
        }
    }
    text
}

/// Bare numbers, where a set's first member stands for it, which keeps the length.
pub fn flat_path_text(path: &[PathElement]) -> String {
    join(path.iter().filter(|element| !matches!(element, PathElement::SetMore(_))).map(|element| element.asn()), " ")
}

#[derive(Debug, Clone, PartialEq, Eq, Default)]
pub struct Attributes {
    /// As the neighbour sends it, so with the neighbour's own AS first.
    pub path: Vec<PathElement>,
    pub origin: Origin,
    pub med: Option<u32>,
    /// Stands for an import policy that sets it.
    pub local_pref: Option<u32>,
    pub communities: Vec<Community>,
}

id! {
    /// A set of attributes in an [`AttributePool`].
    AttributesId
}

/// Attribute sets packed end to end, since a full table has millions.
///
/// Each is: its length in words; flags and the number of standard communities; MED; LOCAL_PREF; those communities; if
/// there are large ones, their number and three words for each; the path.
/// A path is a word for each AS, or two (kind and AS) if it has a set.
#[derive(Debug, Clone, Default)]
pub struct AttributePool {
    words: Vec<u32>,
    index: HashTable<u32>,
}

const HAS_MED: u32 = 1 << 2;
const HAS_LOCAL_PREF: u32 = 1 << 3;
const HAS_SETS: u32 = 1 << 4;
const HAS_LARGE: u32 = 1 << 5;
const HEADER: usize = 4;

fn entry(words: &[u32], start: u32) -> &[u32] {
    &words[start as usize..][..words[start as usize] as usize]
}

impl AttributePool {
    pub fn intern(&mut self, attributes: &Attributes) -> AttributesId {
        let Attributes { path, origin, med, local_pref, communities } = attributes;
        let has_sets = path.iter().any(|element| !matches!(element, PathElement::Hop(_)));
        let large = communities.iter().filter(|community| community.is_large()).count() as u32;
        let flag = |on: bool, bit: u32| if on { bit } else { 0 };
        let flags = *origin as u32
            | flag(med.is_some(), HAS_MED)
            | flag(local_pref.is_some(), HAS_LOCAL_PREF)
            | flag(has_sets, HAS_SETS)
            | flag(large > 0, HAS_LARGE);
        let (start, standard) = (self.words.len(), communities.len() as u32 - large);
        self.words.extend([0, flags | standard << 8, med.unwrap_or(0), local_pref.unwrap_or(0)]);
        for community in communities {
            if let Community::Standard(value) = community {
                self.words.push(*value);
            }
        }
        self.words.extend((large > 0).then_some(large));
        for community in communities {
            if let Community::Large(parts) = community {
                self.words.extend(parts);
            }
        }
        for element in path {
            if has_sets {
                self.words.push(match element {
                    // No feed is inside a confederation.
                    PathElement::Hop(_) | PathElement::Member(_) => 0,
                    PathElement::SetStart(_) => 1,
                    PathElement::SetMore(_) => 2,
                });
            }
            self.words.push(element.asn());
        }
        self.words[start] = (self.words.len() - start) as u32;

        let words = &self.words;
        let new = &words[start..];
        let rehash = |&old: &u32| FxBuildHasher.hash_one(entry(words, old));
        let slot = self.index.entry(FxBuildHasher.hash_one(new), |&old| entry(words, old) == new, rehash);
        let found = *slot.or_insert(start as u32).get() as usize;
        if found != start {
            self.words.truncate(start);
        }
        AttributesId::new(found)
    }

    /// Unpacks into `out`, reusing its buffers.
    pub fn load(&self, id: AttributesId, out: &mut Attributes) {
        let words = entry(&self.words, id.index() as u32);
        let flags = words[1];
        out.origin = Origin::ALL[flags as usize & 3];
        out.med = (flags & HAS_MED != 0).then_some(words[2]);
        out.local_pref = (flags & HAS_LOCAL_PREF != 0).then_some(words[3]);
        let (standard, mut path) = words[HEADER..].split_at(flags as usize >> 8);
        out.communities.clear();
        out.communities.extend(standard.iter().copied().map(Community::Standard));
        if flags & HAS_LARGE != 0 {
            let large;
            (large, path) = path[1..].split_at(3 * path[0] as usize);
            out.communities.extend(large.as_chunks().0.iter().copied().map(Community::Large));
        }
        out.path.clear();
        if flags & HAS_SETS == 0 {
            out.path.extend(path.iter().copied().map(PathElement::Hop));
        } else {
            let kinds = [PathElement::Hop, PathElement::SetStart, PathElement::SetMore];
            out.path.extend(path.chunks_exact(2).map(|pair| kinds[pair[0] as usize](pair[1])));
        }
    }

    pub fn get(&self, id: AttributesId) -> Attributes {
        let mut attributes = Attributes::default();
        self.load(id, &mut attributes);
        attributes
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equal_sets_are_stored_once_and_come_back_whole() {
        let mut path = vec![PathElement::Hop(4_200_000_000)];
        path.extend(PathElement::set([7, 8]));
        let communities = vec![Community::Standard(9), Community::Large([1, 2, 3]), Community::Large([4, 5, 6])];
        let rich = Attributes { path, origin: Origin::Egp, med: Some(0), local_pref: None, communities };
        let mut pool = AttributePool::default();
        let ids = [&rich, &Attributes::default(), &rich].map(|attributes| pool.intern(attributes));
        assert_eq!(ids[0], ids[2]);
        assert_eq!((pool.get(ids[0]), pool.get(ids[1])), (rich.clone(), Attributes::default()));
        assert_eq!(path_text(rich.path), "4200000000 {7,8}");
    }
}
