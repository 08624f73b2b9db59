//! From bytes to text, for both readers.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use unicode_normalization::{UnicodeNormalization, is_nfc};

use super::code_page::{Fallback, code_page};
use crate::error::{Code, Result, fail};
use crate::runtime::memory;

/// How files that are not text begin, and what to say about them.
const SIGNATURES: [(&[u8], &str); 8] = [
    (b"\x1f\x8b", "compressed with gzip; unpack it first"),
    (b"\xfd7zXZ\0", "compressed with xz; unpack it first"),
    (b"\x28\xb5\x2f\xfd", "compressed with zstd; unpack it first"),
    (b"PK\x03\x04", "a workbook or a zip archive; save the sheet as CSV"),
    (b"\xd0\xcf\x11\xe0", "an Excel workbook; save the sheet as CSV"),
    (b"\xff\xfe\0\0", "in UTF-32; save it as UTF-8"),
    (b"\x89SVMO", "a model, not data"),
    (b"svm_type ", "a LIBSVM model, not data"),
];

pub struct Text<'a> {
    /// Line feeds end its lines. Plain UTF-8 is not copied.
    pub content: Cow<'a, str>,
    /// Its encoding, if that was none of Unicode's.
    pub code_page: Option<&'static Encoding>,
}

/// Whole rows of a file.
#[derive(Clone, Copy)]
pub struct Piece<'a> {
    pub text: &'a str,
    pub code_page: Option<&'static Encoding>,
    pub lines_before: usize,
    pub is_last: bool,
}

pub fn decode<'a>(
    bytes: &'a [u8],
    stated: Option<&'static Encoding>,
    fallback: Fallback,
    notes: &mut Vec<String>,
) -> Result<Text<'a>> {
    let (known, mark_length) = examine_start(bytes, stated)?;
    decode_lines(&bytes[mark_length..], 0, known, fallback, notes)
}

/// The encoding, if that is stated or shows at a file's start, and the length of the byte-order mark.
pub fn examine_start(bytes: &[u8], stated: Option<&'static Encoding>) -> Result<(Option<&'static Encoding>, usize)> {
    if let Some((_, what)) = SIGNATURES.iter().find(|(signature, _)| bytes.starts_with(signature)) {
        fail!(BadText, "this file is {what}");
    }
    if let [b'B', b'Z', b'h', _, b'1', b'A', b'Y', ..] = bytes {
        fail!(BadText, "this file is compressed with bzip2; unpack it first");
    }
    Ok(match Encoding::for_bom(bytes) {
        Some((marked, length)) => (Some(marked), length),
        None => (stated.or_else(|| unmarked_utf16(bytes)), 0),
    })
}

/// Whole lines, which may be part of a file: messages count `lines_before` ahead of them.
pub fn decode_lines<'a>(
    bytes: &'a [u8],
    lines_before: usize,
    known: Option<&'static Encoding>,
    fallback: Fallback,
    notes: &mut Vec<String>,
) -> Result<Text<'a>> {
    if !bytes.is_ascii() {
        memory::require(bytes.len().saturating_mul(3), "the file's text")?;
    }
    let mut encoding = known.unwrap_or(UTF_8);
    let (mut text, malformed) = encoding.decode_without_bom_handling(bytes);
    if malformed {
        let line = lines_before + line_at(&text, text.find(char::REPLACEMENT_CHARACTER).unwrap_or(0));
        if known.is_some() {
            fail!(BadText, "line {line} is not valid {}", encoding.name());
        }
        encoding = code_page(bytes, &text, fallback).map_err(|guess| {
            let hint = guess.map(|guess| format!(", perhaps to {}", guess.name())).unwrap_or_default();
            Code::BadText.error(format!(
                "line {line} is not UTF-8, though other text in the file is; mend it, or set 'encoding'{hint}"
            ))
        })?;
        notes.push(format!(
            "line {line} is not UTF-8, so the file is read as {}; 'encoding' sets another",
            encoding.name()
        ));
        text = encoding.decode_without_bom_handling(bytes).0;
    }
    if let Some(offset) = memchr::memchr(0, text.as_bytes()) {
        fail!(BadText, "line {} has a zero byte, so this is not a text file", lines_before + line_at(&text, offset));
    }
    let code_page = Some(encoding).filter(|encoding| encoding.output_encoding() != UTF_8);
    Ok(Text { content: normalised(text), code_page })
}

/// Text without the differences that do not show.
pub fn normalised(text: Cow<'_, str>) -> Cow<'_, str> {
    let text = tidy(text);
    // An accented letter has two spellings, which must be one category.
    if text.is_ascii() || is_nfc(&text) { text } else { text.nfc().collect() }
}

/// A full-width digit, letter or sign as the ordinary one.
pub fn narrow(character: char) -> char {
    match character {
        '！'..='～' => char::from((character as u32 - '！' as u32) as u8 + b'!'),
        '\u{3000}' => ' ',
        other => other,
    }
}

/// Digits and punctuation in UTF-16 have a zero in every other byte.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    // Several lines, which is enough to see the pattern.
    const SAMPLE_BYTES: usize = 4096;
    let (units, _) = bytes[..bytes.len().min(SAMPLE_BYTES)].as_chunks::<2>();
    let mostly_zero = |side: usize| 2 * units.iter().filter(|unit| unit[side] == 0).count() > units.len();
    match (mostly_zero(0), mostly_zero(1)) {
        (true, false) => Some(UTF_16BE),
        (false, true) => Some(UTF_16LE),
        _ => None,
    }
}

/// Replaces what word processors, old systems and joined files leave in text.
fn tidy(text: Cow<'_, str>) -> Cow<'_, str> {
    let plain = |character| match character {
        '\u{feff}' | '\u{200b}' | '\u{1a}' => None,
        '\u{a0}' | '\u{202f}' | '\u{2009}' => Some(' '),
        '\u{2212}' => Some('-'),
        '\r' => Some('\n'),
        other => Some(other),
    };
    let bytes = text.as_bytes();
    let is_stray = |at: usize| bytes[at] != b'\r' || bytes.get(at + 1) != Some(&b'\n');
    let is_tidy = !memchr::memchr2_iter(b'\r', 0x1a, bytes).any(is_stray)
        && (text.is_ascii() || text.chars().all(|character| character == '\r' || plain(character) == Some(character)));
    if is_tidy { text } else { text.replace("\r\n", "\n").chars().filter_map(plain).collect() }
}

/// The line, counted from 1, that holds the byte at `offset`.
pub fn line_at(text: &str, offset: usize) -> usize {
    1 + memchr::memchr_iter(b'\n', &text.as_bytes()[..offset]).count()
}

/// A piece of a file as a message can show it: in quotes, short, and harmless to a terminal.
pub fn quoted(text: &str) -> String {
    // Half a terminal's line leaves room for the rest of the message.
    const LONGEST: usize = 40;
    let shown: String = text.chars().take(LONGEST).map(|c| if c.is_control() { '\u{fffd}' } else { c }).collect();
    format!("'{shown}{}'", if text.chars().nth(LONGEST).is_some() { "..." } else { "" })
}
