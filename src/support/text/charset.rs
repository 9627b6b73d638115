//! The encodings that a file can be in, and their names.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};
use oem_cp::code_table::{DECODING_TABLE_CP_MAP, ENCODING_TABLE_CP_MAP};

use crate::support::error::{Diagnostic, excerpt};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Charset {
    /// One of those that browsers know.
    Web(&'static Encoding),
    /// A code page of DOS and of the Windows console, by its number.
    Dos(u16),
    Utf32 {
        big_endian: bool,
    },
}

impl Charset {
    /// The encoding called `label`. The text, which is `bytes`, settles a byte order that is left open.
    pub fn named(label: &str, bytes: &[u8]) -> Result<Charset, Diagnostic> {
        let web = |label: &str| Encoding::for_label_no_replacement(label.as_bytes());
        // Programs differ on `utf-16le`, `UTF16LE` and `utf_16_le`.
        let bare = label.trim().to_ascii_lowercase().replace(['-', '_'], "");
        let number = ["cp", "ibm", "oem", "dos", ""]
            .into_iter()
            .find_map(|prefix| bare.strip_prefix(prefix)?.parse::<u16>().ok());
        let charset = match &*bare {
            // The highest byte of a unit is always zero, and the lowest seldom.
            "utf32" | "ucs4" => {
                let zeros = |at| bytes.iter().skip(at).step_by(4).filter(|&&it| it == 0).count();
                Some(Charset::Utf32 { big_endian: zeros(0) > zeros(3) })
            }
            "utf32le" | "ucs4le" => Some(Charset::Utf32 { big_endian: false }),
            "utf32be" | "ucs4be" => Some(Charset::Utf32 { big_endian: true }),
            "utf16" | "utf16le" => Some(Charset::Web(UTF_16LE)),
            "utf16be" => Some(Charset::Web(UTF_16BE)),
            _ => (web(label).or_else(|| web(&bare)).or_else(|| web(&label.replace('_', "-"))))
                .map(Charset::Web)
                .or(number.filter(|it| DECODING_TABLE_CP_MAP.contains_key(it)).map(Charset::Dos)),
        };
        charset.ok_or_else(|| {
            Diagnostic::new(format!("unknown encoding `{}`", excerpt(label))).with_help(
                "try a name such as utf-16le, windows-1250, cp437, macintosh or shift_jis",
            )
        })
    }

    /// The encoding whose byte-order mark `bytes` start with.
    pub fn marked(bytes: &[u8]) -> Option<Charset> {
        match bytes {
            [0xff, 0xfe, 0, 0, ..] => Some(Charset::Utf32 { big_endian: false }),
            [0, 0, 0xfe, 0xff, ..] => Some(Charset::Utf32 { big_endian: true }),
            _ => Encoding::for_bom(bytes).map(|(encoding, _)| Charset::Web(encoding)),
        }
    }

    pub fn name(self) -> String {
        match self {
            Charset::Web(encoding) => encoding.name().into(),
            Charset::Dos(number) => format!("cp{number}"),
            Charset::Utf32 { big_endian } => {
                format!("UTF-32{}E", if big_endian { 'B' } else { 'L' })
            }
        }
    }

    /// The text without its byte-order mark, and whether it has U+FFFD for bytes that made no sense.
    pub fn decode(self, bytes: &[u8]) -> (String, bool) {
        let mut is_damaged = false;
        let mut or_mark = |c: Option<char>| {
            is_damaged |= c.is_none();
            c.unwrap_or(char::REPLACEMENT_CHARACTER)
        };
        let text = match self {
            Charset::Web(encoding) => {
                let (text, is_damaged) = encoding.decode_with_bom_removal(bytes);
                return (text.into_owned(), is_damaged);
            }
            Charset::Dos(number) => {
                let table = &DECODING_TABLE_CP_MAP[&number];
                bytes.iter().map(|&byte| or_mark(table.decode_char_checked(byte))).collect()
            }
            Charset::Utf32 { big_endian } => {
                let value = if big_endian { u32::from_be_bytes } else { u32::from_le_bytes };
                let char = |unit: &[u8]| char::from_u32(value(unit.try_into().ok()?));
                let text: String = bytes.chunks(4).map(|unit| or_mark(char(unit))).collect();
                text.trim_start_matches('\u{feff}').to_owned()
            }
        };
        (text, is_damaged)
    }

    /// The bytes of `text`, if the encoding has all its characters.
    pub fn encode(self, text: &str) -> Option<Vec<u8>> {
        match self {
            // Browsers never write UTF-16, so `encoding_rs` does not.
            Charset::Web(encoding) if encoding == UTF_16LE => {
                Some(text.encode_utf16().flat_map(u16::to_le_bytes).collect())
            }
            Charset::Web(encoding) if encoding == UTF_16BE => {
                Some(text.encode_utf16().flat_map(u16::to_be_bytes).collect())
            }
            Charset::Web(encoding) => {
                let (bytes, _, has_failed) = encoding.encode(text);
                (!has_failed).then(|| bytes.into_owned())
            }
            Charset::Dos(number) => {
                oem_cp::encode_string_checked(text, ENCODING_TABLE_CP_MAP.get(&number)?)
            }
            Charset::Utf32 { big_endian } => {
                let bytes = if big_endian { u32::to_be_bytes } else { u32::to_le_bytes };
                Some(text.chars().flat_map(|c| bytes(c.into())).collect())
            }
        }
    }
}
