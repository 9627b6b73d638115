//! Tells the kinds of file apart that hold EVM code.

use super::{bytecode, huff, solc};
use crate::dialect::Reader;
use crate::dialect::outline::Outline;
use crate::error::Error;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Format {
    Solc,
    Bytecode,
    Huff,
    Listing,
}

pub(crate) fn format(source: &str) -> Format {
    let start = source.trim_start();
    if start.starts_with('{') || start.starts_with("=======") {
        Format::Solc
    } else if bytecode::bytes(source).is_some() {
        Format::Bytecode
    } else if source.contains("#define") || source.contains("#include") {
        Format::Huff
    } else {
        Format::Listing
    }
}

/// Bytecode is outlined as the listing that it stands for, so it does not come here.
pub(super) fn outline(reader: &Reader, outline: &mut Outline) -> Result<(), Error> {
    match format(reader.source) {
        Format::Solc => solc::outline(reader.source, outline),
        Format::Huff => huff::outline(reader.source, outline),
        Format::Bytecode | Format::Listing => huff::outline_listing(reader.source, outline),
    }
}
