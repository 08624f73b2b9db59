//! A file of any length, a piece at a time, for a model to predict.

use std::collections::HashSet;
use std::io::Read;

use memchr::memchr_iter;

use super::ReadOptions;
use super::blocks::{BLOCK_BYTES, Blocks, LONGEST_LINE};
use super::indexed::mentions_index_zero;
use super::reader::Reader;
use super::text::Text;
use crate::data::Data;
use crate::error::Result;

/// A piece is half of the text in hand. So the first has enough rows to judge the file by, and the last has any totals.
const LEAST_BYTES_IN_HAND: usize = 3 * BLOCK_BYTES / 2;
const FEWEST_LINES_IN_HAND: usize = 32;
/// Beyond this, fewer lines must do.
const MOST_BYTES_FOR_LINES: usize = 16 << 20;

/// Reads a file again from its start.
pub type Reopen<'a> = &'a dyn Fn() -> Result<Box<dyn Read>>;

/// Each piece has the notes that are new with it. The options must be those for a model.
pub struct Pieces<'a> {
    options: &'a ReadOptions,
    reopen: Option<Reopen<'a>>,
    blocks: Blocks<'a>,
    reader: Reader<'a>,
    text: String,
    noted: HashSet<String>,
}

impl<'a> Pieces<'a> {
    /// Without `reopen`, the first piece alone must tell whether LIBSVM text counts from 0.
    pub fn new(input: &'a mut dyn Read, reopen: Option<Reopen<'a>>, options: &'a ReadOptions) -> Self {
        Self {
            options,
            reopen,
            blocks: Blocks::new(input, options),
            reader: Reader::new(options),
            text: String::new(),
            noted: HashSet::new(),
        }
    }

    /// `None` after the last.
    pub fn read_next(&mut self) -> Result<Option<Data>> {
        if self.blocks.is_at_end {
            return Ok(None);
        }
        let mut notes = Vec::new();
        let end = self.next_end(&mut notes)?;
        if let Some(reopen) = self.reopen.take().filter(|_| !self.blocks.is_at_end && self.reader.guesses_first_index())
        {
            self.reader.set_first_index(u32::from(!self.finds_index_zero(&mut reopen()?)?));
        }
        let text = Text { content: self.text[..end].into(), code_page: None };
        let mut data = self.reader.read(&text, self.blocks.is_at_end, notes)?;
        self.text.drain(..end);
        data.notes = data.notes.iter().filter(|&note| self.noted.insert(note.clone())).cloned().collect();
        Ok(Some(data))
    }

    fn finds_index_zero(&self, input: &mut dyn Read) -> Result<bool> {
        let mut blocks = Blocks::new(input, self.options);
        while !blocks.is_at_end {
            let mut text = String::new();
            blocks.append_to(&mut text, &mut Vec::new())?;
            if mentions_index_zero(&text) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn next_end(&mut self, notes: &mut Vec<String>) -> Result<usize> {
        let mut least_bytes = LEAST_BYTES_IN_HAND;
        loop {
            let lines = memchr_iter(b'\n', self.text.as_bytes()).count();
            let bytes = self.text.len();
            if bytes >= least_bytes && (lines >= FEWEST_LINES_IN_HAND || bytes >= MOST_BYTES_FOR_LINES) {
                let middle = memchr_iter(b'\n', self.text.as_bytes()).nth(lines / 2).map_or(bytes, |feed| feed + 1);
                match self.reader.piece_end(&self.text, middle) {
                    Some(end) => return Ok(end),
                    None if bytes > LONGEST_LINE => return Ok(bytes),
                    None => least_bytes = 2 * bytes,
                }
            }
            self.blocks.append_to(&mut self.text, notes)?;
            if self.blocks.is_at_end {
                return Ok(self.text.len());
            }
        }
    }
}
