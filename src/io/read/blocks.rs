//! From a stream of bytes to text, a block of whole lines at a time.

use std::io::Read;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::ReadOptions;
use super::text::{decode_lines, examine_start};
use crate::error::{Code, Result, ensure};

pub const BLOCK_BYTES: usize = 1 << 20;
/// What has no end of a line for so long is not a data file, and must not fill the memory.
pub const LONGEST_LINE: usize = 256 << 20;

pub struct Blocks<'a> {
    input: &'a mut dyn Read,
    options: &'a ReadOptions,
    /// Read, but not yet decoded.
    bytes: Vec<u8>,
    has_begun: bool,
    /// Unless it is stated or marked, the first block that is not ASCII settles it.
    encoding: Option<&'static Encoding>,
    lines_read: usize,
    pub is_at_end: bool,
}

impl<'a> Blocks<'a> {
    pub fn new(input: &'a mut dyn Read, options: &'a ReadOptions) -> Self {
        Self { input, options, bytes: Vec::new(), has_begun: false, encoding: None, lines_read: 0, is_at_end: false }
    }

    /// Reads a block, and appends the lines that it completes.
    pub fn append_to(&mut self, text: &mut String, notes: &mut Vec<String>) -> Result<()> {
        let searched = self.bytes.len();
        let line = self.lines_read + 1;
        ensure!(
            searched < LONGEST_LINE,
            TooLarge,
            "line {line} is longer than the limit of {} MiB",
            LONGEST_LINE >> 20
        );
        let read = (&mut self.input).take(BLOCK_BYTES as u64).read_to_end(&mut self.bytes);
        self.is_at_end = read.map_err(|error| Code::CannotRead.error(error.to_string()))? < BLOCK_BYTES;
        if !std::mem::replace(&mut self.has_begun, true) {
            let (encoding, mark_length) = examine_start(&self.bytes, self.options.encoding)?;
            self.encoding = encoding;
            self.bytes.drain(..mark_length);
        }
        let end = if self.is_at_end { self.bytes.len() } else { self.last_line_end(searched) };
        let bytes = &self.bytes[..end];
        let block = decode_lines(bytes, self.lines_read, self.encoding, self.options.fallback(), notes)?;
        if !bytes.is_ascii() {
            self.encoding.get_or_insert(block.code_page.unwrap_or(UTF_8));
        }
        self.lines_read += memchr::memchr_iter(b'\n', block.content.as_bytes()).count();
        text.push_str(&block.content);
        self.bytes.drain(..end);
        Ok(())
    }

    /// 0 if there is none after `searched`.
    fn last_line_end(&self, searched: usize) -> usize {
        let [feed, carriage_return]: [&[u8]; 2] = match self.encoding {
            Some(encoding) if encoding == UTF_16LE => [b"\n\0", b"\r\0"],
            Some(encoding) if encoding == UTF_16BE => [b"\0\n", b"\0\r"],
            _ => [b"\n", b"\r"],
        };
        let units = || self.bytes[searched..].chunks_exact(feed.len()).enumerate().rev();
        // A line feed may yet follow a carriage return at the very end.
        let last =
            units().find(|unit| unit.1 == feed).or_else(|| units().skip(1).find(|unit| unit.1 == carriage_return));
        last.map_or(0, |(unit, _)| searched + (unit + 1) * feed.len())
    }
}
