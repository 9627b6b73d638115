//! Bytes to text, however an editor saved them.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::charset::Charset;
use crate::support::error::{Diagnostic, Error};

const WAY_OUT: &str = "save it as UTF-8, or name its encoding, as in `--encoding windows-1251`";

/// The text of a file, with `\n` for every kind of line end, and a warning if that took a guess.
///
/// A byte-order mark decides the encoding. Failing that `encoding` does, which is a name such as
/// `cp437`; and failing that the text is UTF-16 or UTF-32 if its zero bytes say so, UTF-8
/// if it can be, and else in a Windows code page.
///
/// ```
/// let (text, warning) = catcomb::decode(b"s\x92 k\r\n", None)?;
/// assert_eq!((&*text, warning), ("s’ k\n", None));
/// # Ok::<(), catcomb::Error>(())
/// ```
pub fn decode(bytes: &[u8], encoding: Option<&str>) -> Result<(String, Option<Diagnostic>), Error> {
    let known = match Charset::marked(bytes) {
        Some(marked) => Some(marked),
        None => {
            let named = encoding.map(|label| Charset::named(label, bytes)).transpose()?;
            // Nothing else looks like UTF-32, so one `--encoding` serves for it and for other files.
            utf32(bytes).or(named).or_else(|| unmarked(bytes).map(Charset::Web))
        }
    };
    let mark = |text: &str, at: usize, message: String| {
        let width = text[at..].chars().next().map_or(0, char::len_utf8);
        Diagnostic::at(text, at..at + width, message).with_help(WAY_OUT)
    };
    let Some(encoding) = known else {
        let (text, guess) = guessed(bytes);
        let message = "this is not UTF-8, and code pages differ here; it is read as windows-1252";
        return Ok((plain_lines(&text), guess.map(|at| mark(&text, at, message.into()))));
    };
    match encoding.decode(bytes) {
        (text, false) => Ok((plain_lines(&text), None)),
        (text, true) => {
            let at = text.find(char::REPLACEMENT_CHARACTER).unwrap_or(0);
            Err(mark(&text, at, format!("these bytes are not {}", encoding.name())).into())
        }
    }
}

fn plain_lines(text: &str) -> String {
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text.into() }
}

/// Text never holds a zero byte but as half of a UTF-16 unit, and programs are mostly ASCII.
fn unmarked(bytes: &[u8]) -> Option<&'static Encoding> {
    let zeros = |parity| bytes.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    let (even, odd) = (zeros(0), zeros(1));
    if bytes.len().is_multiple_of(2) && even.abs_diff(odd) > bytes.len() / 16 {
        return Some(if odd > even { UTF_16LE } else { UTF_16BE });
    }
    std::str::from_utf8(bytes).is_ok().then_some(UTF_8)
}

/// Any other text read as UTF-32 is past the end of Unicode within a character or two.
fn utf32(bytes: &[u8]) -> Option<Charset> {
    let (units, []) = bytes.as_chunks::<4>() else { return None };
    let fits = |&big_endian: &bool| {
        let value = if big_endian { u32::from_be_bytes } else { u32::from_le_bytes };
        units.iter().all(|unit| char::from_u32(value(*unit)).is_some_and(|c| c < '\u{20000}'))
    };
    [false, true].into_iter().find(fits).map(|big_endian| Charset::Utf32 { big_endian })
}

/// Reads each line that is not UTF-8 as windows-1252, since two editors may have shared a file.
/// Also finds the first such character, outside a `#` comment, on which Windows code pages differ.
fn guessed(bytes: &[u8]) -> (String, Option<usize>) {
    let (mut text, mut guess) = (String::new(), None);
    for line in bytes.split_inclusive(|byte| b"\n\r".contains(byte)) {
        if let Ok(line) = std::str::from_utf8(line) {
            text.push_str(line);
            continue;
        }
        let (line, _) = WINDOWS_1252.decode_without_bom_handling(line);
        let differs = |c: char| !c.is_ascii() && !"\u{a0}\u{ad}‘’“”–—…•".contains(c);
        let code = line.split('#').next().unwrap_or("");
        guess = guess.or(code.find(differs).map(|at| text.len() + at));
        text.push_str(&line);
    }
    (text, guess)
}
