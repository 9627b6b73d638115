//! A type for each kind of index, so that one cannot be used in place of another.

macro_rules! index_type {
    ($($(#[$doc:meta])* $name:ident,)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(u32);

        impl $name {
            pub const fn new(index: usize) -> Self {
                Self(index as u32)
            }

            pub const fn index(self) -> usize {
                self.0 as usize
            }
        }

        index_type!($name indexes [T], Vec<T>);
    )*};
    ($name:ident indexes $($list:ty),*) => {$(
        impl<T> std::ops::Index<$name> for $list {
            type Output = T;
            fn index(&self, at: $name) -> &T {
                &self[at.index()]
            }
        }

        impl<T> std::ops::IndexMut<$name> for $list {
            fn index_mut(&mut self, at: $name) -> &mut T {
                &mut self[at.index()]
            }
        }
    )*};
}

index_type! {
    /// An input or a result in a graph. The inputs come first: the data stack's from its bottom, then
    /// the second stack's.
    Value,
    /// A node of a graph, and the task that it is in the search.
    NodeId,
    /// A word that the search may use: first the base's rewrites, then the graph's operations.
    WordId,
    /// What a place on a stack holds in the search: a live value, a dead item, or a mark on the second
    /// stack that says which kind of quotation is open.
    Item,
}
