//! Translation between catcomb's terms, combinatory logic and the lambda calculus.
//!
//! An application `F X` is the term `[X] F`, so the last two are the *applicative* terms read
//! backwards, and `\x. M` is `x\ M`.

mod atom;
mod read;
mod write;

pub(crate) use read::read;
pub(crate) use write::write;

/// A calculus of application.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Calculus {
    /// Combinatory logic: `S(KS)K`.
    Classical,
    /// The lambda calculus: `\f x. f (f x)`.
    Lambda,
}

impl std::fmt::Display for Calculus {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(match self {
            Calculus::Classical => "classical",
            Calculus::Lambda => "lambda",
        })
    }
}
