//! The bytes of a file to text and back, however an editor or a terminal saved them.

mod charset;
mod colours;
mod decode;
mod encode;

pub(crate) use colours::{colour_codes, without_colours};
pub use decode::decode;
pub use encode::reencode;
