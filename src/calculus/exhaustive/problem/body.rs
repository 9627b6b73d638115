//! A rule's body as straight-line code.

/// One instruction for building a rule's body. Parameters count from the deepest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Op {
    /// `[A]`
    Keep(u32),
    /// `A`
    Splice(u32),
    Word(u32),
    Open,
    Close,
}
