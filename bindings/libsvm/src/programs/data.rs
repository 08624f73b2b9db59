//! Data files in LIBSVM's strict grammar, read once from start to end so that pipes work.

use std::ffi::CString;
use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::Path;

use svmo::internal::io::libsvm_model::{Node, NodeRows};

use super::{Failure, Outcome};

#[derive(Default)]
pub struct Examples {
    pub labels: Vec<f64>,
    pub nodes: NodeRows,
}

pub struct DataFile {
    reader: BufReader<File>,
    lines_read: usize,
}

impl DataFile {
    pub fn open(path: &Path) -> Option<Self> {
        /// Large enough that system calls cost little beside parsing.
        const BUFFER_BYTES: usize = 1 << 16;
        Some(Self { reader: BufReader::with_capacity(BUFFER_BYTES, File::open(path).ok()?), lines_read: 0 })
    }

    pub fn lines_read(&self) -> usize {
        self.lines_read
    }

    /// Reads rows until they hold `enough` numbers. There are none once the file has ended.
    pub fn read(&mut self, enough: usize) -> Outcome<Examples> {
        let mut examples = Examples::default();
        let mut line = Vec::new();
        while examples.labels.len() + examples.nodes.node_count() < enough {
            line.clear();
            let unreadable = |error| Failure::Message(format!("ERROR: cannot read the data: {error}"));
            if self.reader.read_until(b'\n', &mut line).map_err(unreadable)? == 0 {
                break;
            }
            self.lines_read += 1;
            let malformed =
                |cause| Failure::Message(format!("Wrong input format at line {}\n{cause}", self.lines_read));
            parse_line(&line, &mut examples).map_err(malformed)?;
        }
        Ok(examples)
    }
}

fn parse_line(line: &[u8], examples: &mut Examples) -> Result<(), String> {
    let (word, mut rest) = split_word(line);
    let label = real(word).filter(|label| label.is_finite()).ok_or_else(|| expected("a finite label", word))?;
    let mut previous = -1;
    while let Some(colon) = rest.iter().position(|&byte| byte == b':') {
        let index = index(&rest[..colon]).ok_or_else(|| expected("an index", &rest[..colon]))?;
        if index <= previous {
            return Err(format!("the index {index} is repeated or out of order"));
        }
        let value;
        (value, rest) = feature(&rest[colon + 1..])?;
        examples.nodes.push(Node { index, value }).map_err(|error| error.to_string())?;
        previous = index;
    }
    // Other text after the last pair is a note. Bare numbers in place of all pairs are a table in some other format.
    if previous < 0 && real(split_word(rest).0).is_some() {
        return Err(expected("index:value", split_word(rest).0));
    }
    examples.labels.push(label);
    examples.nodes.end_row();
    Ok(())
}

#[cold]
fn expected(what: &str, word: &[u8]) -> String {
    let word = word.trim_ascii();
    /// Longer than any number, and short enough for a message.
    const LONGEST_QUOTE: usize = 40;
    format!("expected {what}, not '{}'", word[..word.len().min(LONGEST_QUOTE)].escape_ascii())
}

/// The first word, and all that follows it.
fn split_word(text: &[u8]) -> (&[u8], &[u8]) {
    let text = text.trim_ascii_start();
    text.split_at(text.iter().position(u8::is_ascii_whitespace).unwrap_or(text.len()))
}

fn index(text: &[u8]) -> Option<i32> {
    let text = text.trim_ascii_start();
    let digits = text.strip_prefix(b"+").unwrap_or(text);
    let append = |index: i32, &byte: &u8| index.checked_mul(10)?.checked_add(char::from(byte).to_digit(10)? as i32);
    digits.iter().try_fold(0, append).filter(|_| !digits.is_empty())
}

/// The value that `text` begins with, and all that follows it. It may not overflow, underflow or be NaN.
fn feature(text: &[u8]) -> Result<(f64, &[u8]), String> {
    if let Ok((value, length)) = fast_float2::parse_partial::<f64, _>(text)
        && value.is_normal()
        && text.get(length).is_none_or(u8::is_ascii_whitespace)
    {
        return Ok((value, &text[length..]));
    }
    let (word, rest) = split_word(text);
    let mantissa = || word.iter().take_while(|byte| !b"eEpP".contains(byte));
    let is_in_range =
        |value: &f64| value.is_normal() || (*value == 0.0 && !mantissa().any(|byte| matches!(byte, b'1'..=b'9')));
    Ok((real(word).filter(is_in_range).ok_or_else(|| expected("a finite value within range", word))?, rest))
}

/// A whole word as `strtod` reads it, which adds hexadecimal to what the fast parser knows.
fn real(word: &[u8]) -> Option<f64> {
    fast_float2::parse(word).ok().or_else(|| {
        let text = CString::new(word).ok()?;
        let mut end = std::ptr::null_mut();
        // SAFETY: `text` is a C string, and `end` is only compared.
        let value = unsafe { libc::strtod(text.as_ptr(), &mut end) };
        (!word.is_empty() && end.addr() == text.as_ptr().addr() + word.len()).then_some(value)
    })
}
