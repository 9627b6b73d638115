//! How far a failure reaches. `drive/outcome.rs` says what follows from that.

/// For which budgets a failure is known.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Extent {
    /// More to spend would not help.
    AnySize,
    /// The reason counted on the budget, or may have.
    ThisSize,
}
