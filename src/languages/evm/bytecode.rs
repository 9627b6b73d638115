//! Instructions as bytes, written in hexadecimal.

use std::ops::Range;

use ethnum::U256;

use super::instruction::{named, push, width};
use crate::calculus::syntax::poll_reading;
use crate::stackcode::ir::Instruction;
use crate::support::error::{Diagnostic, Error, span_in};

/// Each row is a byte, and the instructions from there on.
const OPCODES: [(u8, &str); 9] = [
    (0x00, "STOP ADD MUL SUB DIV SDIV MOD SMOD ADDMOD MULMOD EXP SIGNEXTEND"),
    (0x10, "LT GT SLT SGT EQ ISZERO AND OR XOR NOT BYTE SHL SHR SAR"),
    (0x20, "KECCAK256"),
    (
        0x30,
        "ADDRESS BALANCE ORIGIN CALLER CALLVALUE CALLDATALOAD CALLDATASIZE CALLDATACOPY CODESIZE \
         CODECOPY GASPRICE EXTCODESIZE EXTCODECOPY RETURNDATASIZE RETURNDATACOPY EXTCODEHASH \
         BLOCKHASH COINBASE TIMESTAMP NUMBER PREVRANDAO GASLIMIT CHAINID SELFBALANCE BASEFEE \
         BLOBHASH BLOBBASEFEE",
    ),
    (
        0x50,
        "POP MLOAD MSTORE MSTORE8 SLOAD SSTORE JUMP JUMPI PC MSIZE GAS JUMPDEST TLOAD TSTORE MCOPY",
    ),
    (0xa0, "LOG0 LOG1 LOG2 LOG3 LOG4"),
    (0xf0, "CREATE CALL CALLCODE RETURN DELEGATECALL CREATE2"),
    (0xfa, "STATICCALL"),
    (0xfd, "REVERT INVALID SELFDESTRUCT"),
];

fn name(byte: u8) -> Option<String> {
    let in_row = |(first, names): &(u8, &str)| {
        names.split(' ').nth(byte.checked_sub(*first)?.into()).map(String::from)
    };
    match byte {
        0x5f..=0x7f => Some(format!("PUSH{}", byte - 0x5f)),
        0x80..=0x8f => Some(format!("DUP{}", byte - 0x7f)),
        0x90..=0x9f => Some(format!("SWAP{}", byte - 0x8f)),
        _ => OPCODES.iter().find_map(in_row),
    }
}

/// The bytecode of `words`, with `0x`, if each is an instruction.
pub(super) fn assemble<'w>(words: impl Iterator<Item = &'w str>) -> Option<String> {
    let names: Vec<Option<String>> = (0..=u8::MAX).map(name).collect();
    let mut text = "0x".to_owned();
    for word in words {
        let (instruction, digits) = word.split_once(" 0x").unwrap_or((word, ""));
        let byte = names.iter().position(|name| name.as_deref() == Some(instruction))?;
        text += &format!("{byte:02x}{digits}");
    }
    Some(text)
}

/// The bytes that `source` writes in hexadecimal, each with its place there, if that is all it does.
pub(super) fn bytes(source: &str) -> Option<Vec<(u8, usize)>> {
    let text = source.trim();
    let (mut bytes, text) = (Vec::new(), text.strip_prefix("0x").unwrap_or(text));
    for chunk in text.split_whitespace() {
        let start = span_in(source, chunk).start;
        if chunk.len() % 2 == 1 || !chunk.bytes().all(|byte| byte.is_ascii_hexdigit()) {
            return None;
        }
        for at in (0..chunk.len()).step_by(2) {
            bytes.push((u8::from_str_radix(&chunk[at..at + 2], 16).ok()?, start + at));
        }
    }
    (!bytes.is_empty()).then_some(bytes)
}

/// The instruction at the start of `code`, and its length in bytes. It is no step if the byte means
/// nothing, or if the code ends inside its constant.
fn instruction(code: &[(u8, usize)]) -> (Option<Instruction>, usize) {
    let name = name(code[0].0).unwrap_or_default();
    let step = match width(&name) {
        0 => named(&name),
        width => code.get(1..=width).map(|bytes| {
            push(
                bytes.iter().fold(U256::ZERO, |value, (byte, _)| value << 8 | U256::from(*byte)),
                width,
            )
        }),
    };
    (step, code.len().min(1 + width(&name)))
}

/// Reads `code`, which are the bytes of `source`, where every one must be understood.
pub(super) fn read(source: &str, mut code: &[(u8, usize)]) -> Result<Vec<Instruction>, Error> {
    let mut steps = Vec::new();
    while let Some(&(byte, at)) = code.first() {
        poll_reading(source)?;
        let (step, length) = instruction(code);
        let span: Range<usize> = at..at + 2;
        steps.push(step.ok_or_else(|| match name(byte) {
            Some(name) => {
                Diagnostic::at(source, span, format!("the code ends inside this `{name}`"))
            }
            None => Diagnostic::at(source, span, "no instruction has this byte"),
        })?);
        code = &code[length..];
    }
    Ok(steps)
}

/// Bytecode as mnemonics, one instruction a line.
#[derive(Default)]
pub(super) struct Disassembly {
    pub text: String,
    /// For each line: its first byte in `text`, its offset in the code, and its digits in the source.
    lines: Vec<(usize, usize, Range<usize>)>,
}

impl Disassembly {
    /// The offset of the instructions in the bytes `span` of the text, and their digits in the source.
    pub fn origin(&self, span: Range<usize>) -> Option<(usize, Range<usize>)> {
        let line = |at: usize| self.lines[..self.lines.partition_point(|it| it.0 <= at)].last();
        let ((_, offset, first), (.., last)) = (line(span.start)?, line(span.end.checked_sub(1)?)?);
        Some((*offset, first.start..last.end))
    }
}

/// The code of a whole contract, whose bytes are `code`.
/// What no path can reach is most likely data, and is left out, as is the compiler's metadata.
pub(super) fn disassemble(source: &str, mut code: Vec<(u8, usize)>) -> Result<Disassembly, Error> {
    // The metadata is a map in CBOR, followed by its length.
    if let [.., (high, _), (low, _)] = code[..]
        && let Some(start) =
            code.len().checked_sub(2 + usize::from(u16::from_be_bytes([high, low])))
        && (0xa1..=0xa5).contains(&code[start].0)
        && code.get(start + 1).is_some_and(|(key, _)| (0x61..0x70).contains(key))
    {
        code.truncate(start);
    }
    let (mut listing, mut at, mut is_reached) = (Disassembly::default(), 0, true);
    while at < code.len() {
        poll_reading(source)?;
        let (step, length) = instruction(&code[at..]);
        let name = step.as_ref().map_or("INVALID", |step| step.name());
        if is_reached || name == "JUMPDEST" {
            listing.lines.push((listing.text.len(), at, code[at].1..code[at + length - 1].1 + 2));
            listing.text.extend([name, "\n"]);
            is_reached =
                !["STOP", "JUMP", "RETURN", "REVERT", "INVALID", "SELFDESTRUCT"].contains(&name);
        }
        at += length;
    }
    Ok(listing)
}
