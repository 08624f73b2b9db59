//! From bytes to text, for both readers.

use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{
    Encoding, ISO_8859_2, ISO_8859_4, ISO_8859_13, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1250, WINDOWS_1252, WINDOWS_1254,
    WINDOWS_1257, WINDOWS_1258,
};
use unicode_normalization::{UnicodeNormalization, is_nfc};

use crate::error::{Error, Result, fail};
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

/// A few accented letters cannot tell these apart, so all are read as the commonest.
static LATIN: [&Encoding; 8] =
    [WINDOWS_1252, WINDOWS_1250, WINDOWS_1254, WINDOWS_1257, WINDOWS_1258, ISO_8859_2, ISO_8859_4, ISO_8859_13];

pub struct Text<'a> {
    /// Line feeds end its lines. Plain UTF-8 is not copied.
    pub content: Cow<'a, str>,
    /// Its encoding, if that was none of Unicode's.
    pub code_page: Option<&'static Encoding>,
}

/// What to take a file for that is not UTF-8 and does not say what it is.
#[derive(Clone, Copy)]
pub enum Fallback {
    Detect,
    /// This encoding if the bytes are valid in it.
    Prefer(&'static Encoding),
    Windows1252,
}

pub fn decode<'a>(
    bytes: &'a [u8],
    stated: Option<&'static Encoding>,
    fallback: Fallback,
    notes: &mut Vec<String>,
) -> Result<Text<'a>> {
    if let Some((_, what)) = SIGNATURES.iter().find(|(signature, _)| bytes.starts_with(signature)) {
        fail!(Data, "this file is {what}");
    }
    if let [b'B', b'Z', b'h', _, b'1', b'A', b'Y', ..] = bytes {
        fail!(Data, "this file is compressed with bzip2; unpack it first");
    }
    let (known, bytes) = match Encoding::for_bom(bytes) {
        Some((marked, length)) => (Some(marked), &bytes[length..]),
        None => (stated.or_else(|| unmarked_utf16(bytes)), bytes),
    };
    if !bytes.is_ascii() {
        memory::require(bytes.len().saturating_mul(3), "the file's text")?;
    }
    let mut encoding = known.unwrap_or(UTF_8);
    let (mut text, malformed) = encoding.decode_without_bom_handling(bytes);
    if malformed {
        let line = line_at(&text, text.find(char::REPLACEMENT_CHARACTER).unwrap_or(0));
        if known.is_some() {
            fail!(Data, "line {line} is not valid {}", encoding.name());
        }
        encoding = code_page(bytes, &text, fallback).map_err(|guess| {
            let hint = guess.map(|guess| format!(", perhaps to {}", guess.name())).unwrap_or_default();
            Error::Data(format!(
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
        fail!(Data, "line {} has a zero byte, so this is not a text file", line_at(&text, offset));
    }
    let text = tidy(text);
    // An accented letter has two spellings, which must be one category.
    let content = if text.is_ascii() || is_nfc(&text) { text } else { text.nfc().collect() };
    Ok(Text { content, code_page: Some(encoding).filter(|encoding| encoding.output_encoding() != UTF_8) })
}

/// The encoding of bytes that gave `as_utf8` with faults. If they seem to be damaged UTF-8, any other guess is the error.
fn code_page(bytes: &[u8], as_utf8: &str, fallback: Fallback) -> Result<&'static Encoding, Option<&'static Encoding>> {
    let fits = |encoding: &&'static Encoding| !encoding.decode_without_bom_handling(bytes).1;
    let guess = match fallback {
        Fallback::Windows1252 => None,
        Fallback::Prefer(encoding) if fits(&encoding) => Some(encoding),
        _ => Some(detect(bytes)).filter(|guess| !LATIN.contains(guess)).filter(fits),
    };
    // Two-byte encodings form some valid UTF-8 by chance.
    let faults = as_utf8.matches(char::REPLACEMENT_CHARACTER).count();
    let valid = as_utf8.chars().filter(|c| !c.is_ascii()).count() - faults;
    match guess {
        Some(guess) if valid < faults => Ok(guess),
        None if valid == 0 => Ok(WINDOWS_1252),
        _ => Err(guess),
    }
}

fn detect(bytes: &[u8]) -> &'static Encoding {
    // Enough text to judge by, at a cost that does not grow with the file.
    const SAMPLE_BYTES: usize = 1 << 16;
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    let mut fed = 0;
    for line in bytes.split_inclusive(|&byte| byte == b'\n' || byte == b'\r').filter(|line| !line.is_ascii()) {
        detector.feed(line, false);
        fed += line.len();
        if fed > SAMPLE_BYTES {
            break;
        }
    }
    // One letter says nothing.
    let is_telling = bytes.iter().filter(|byte| !byte.is_ascii()).nth(1).is_some();
    if is_telling { detector.guess(None, Utf8Detection::Deny) } else { WINDOWS_1252 }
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
