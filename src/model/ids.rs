//! Typed indices. Each indexes a slice or a vector directly.

macro_rules! id {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $name(u32);

        impl $name {
            #[allow(dead_code, reason = "some ids are made only inside their own module")]
            pub(crate) const fn new(index: usize) -> Self {
                Self(index as u32)
            }

            /// The position in the file or table that it came from, counted from 0.
            #[must_use]
            pub const fn index(self) -> usize {
                self.0 as usize
            }

            #[allow(dead_code, reason = "not every kind of id is counted through")]
            pub(crate) fn range(count: usize) -> impl DoubleEndedIterator<Item = Self> + ExactSizeIterator + Clone {
                (0..count as u32).map(Self)
            }

            /// What this id becomes once `gone` is taken out of the list. `None` if it is the one that goes.
            #[allow(dead_code, reason = "not every kind of thing can be removed")]
            pub(crate) fn after_removal(self, gone: Self) -> Option<Self> {
                match self.cmp(&gone) {
                    std::cmp::Ordering::Less => Some(self),
                    std::cmp::Ordering::Equal => None,
                    std::cmp::Ordering::Greater => Some(Self(self.0 - 1)),
                }
            }
        }

        $crate::model::index_by!($name, [T]);
        $crate::model::index_by!($name, Vec<T>);
    };
}

macro_rules! index_by {
    ($id:ident, $container:ty) => {
        impl<T> std::ops::Index<$id> for $container {
            type Output = T;

            #[inline]
            fn index(&self, id: $id) -> &T {
                &self[id.index()]
            }
        }

        impl<T> std::ops::IndexMut<$id> for $container {
            #[inline]
            fn index_mut(&mut self, id: $id) -> &mut T {
                &mut self[id.index()]
            }
        }
    };
}
pub(crate) use {id, index_by};

id! {
    /// A router of one [`Network`](crate::Network).
    RouterId
}
id! {
    /// A two-way link.
    LinkId
}
id! {
    /// One direction of a link.
    ArcId
}
id! {
    /// An eBGP neighbour outside the network.
    FeedId
}
id! {
    /// A prefix of a scenario.
    PrefixId
}

impl LinkId {
    /// The direction from the link's first end to its second, then the way back.
    pub const fn arcs(self) -> [ArcId; 2] {
        [ArcId(self.0 * 2), ArcId(self.0 * 2 + 1)]
    }
}

impl ArcId {
    pub const fn link(self) -> LinkId {
        LinkId(self.0 / 2)
    }

    /// Which end of its link it leaves from.
    pub const fn side(self) -> usize {
        self.index() % 2
    }

    pub const fn reversed(self) -> Self {
        Self(self.0 ^ 1)
    }
}
