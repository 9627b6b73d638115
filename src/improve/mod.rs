//! Looks for ever shorter programs where exhaustion cannot reach. All of it is guesswork, and none
//! of it can cause a false claim: it only offers programs, and the reducer checks each.

mod score;
mod windows;

mod beam;

mod descent;

pub(crate) use descent::Improver;
