//! Reads a file in one piece or in several. The first piece settles how the later ones are read.

use std::sync::Arc;

use super::counts::Counts;
use super::format::{content_lines, recognise};
use super::indexed::{IndexedReader, known_first_index};
use super::options::{Format, ReadOptions};
use super::table::{Cells, TableReader};
use super::text::{Piece, Text};
use crate::data::Data;
use crate::error::{Result, ensure};

pub struct Reader<'a> {
    options: &'a ReadOptions,
    format: Option<Format>,
    indexed: IndexedReader,
    table: TableReader,
    counts: Counts,
    lines_read: usize,
}

impl<'a> Reader<'a> {
    pub fn new(options: &'a ReadOptions) -> Self {
        Self {
            options,
            format: options.format,
            indexed: IndexedReader::default(),
            table: TableReader::default(),
            counts: Counts::default(),
            lines_read: 0,
        }
    }

    fn format(&mut self, text: &str) -> Format {
        *self.format.get_or_insert_with(|| recognise(text, self.options))
    }

    /// Where the next piece of `text` can end, at or a little before the end of a line. `None` asks for more text.
    pub fn piece_end(&mut self, text: &str, line_end: usize) -> Option<usize> {
        match self.format(text) {
            Format::Libsvm => Some(line_end),
            Format::Table => Some(self.table.record_end(text, line_end, self.options)),
            Format::Arff => self.table.can_read_arff(&text[..line_end]).then_some(line_end),
        }
    }

    pub fn guesses_first_index(&self) -> bool {
        self.format == Some(Format::Libsvm) && !self.options.precomputed && known_first_index(self.options).is_none()
    }

    pub fn set_first_index(&mut self, first: u32) {
        self.indexed.guessed_first = Some(first);
    }

    /// The next piece's rows. Notes that count rows or cells come with the last.
    pub fn read(&mut self, text: &Text, is_last: bool, mut notes: Vec<String>) -> Result<Data> {
        let piece = Piece { text: &text.content, code_page: text.code_page, lines_before: self.lines_read, is_last };
        // A table's rows may all start with `#`.
        let may_be_rows = self.options.settled_table().is_some() && !piece.text.trim().is_empty();
        let has_rows = self.lines_read > 0 || may_be_rows || content_lines(piece.text).next().is_some();
        ensure!(has_rows, NoRows, "the file is empty: it has no rows");
        let data = match self.format(piece.text) {
            Format::Libsvm => self.indexed.read(piece, self.options, &mut self.counts, &mut notes)?,
            Format::Table => self.table.read_delimited(piece, self.options, &mut self.counts, &mut notes)?,
            Format::Arff => self.table.read_arff(piece, self.options, &mut self.counts, &mut notes)?,
        };
        if !is_last {
            self.lines_read += memchr::memchr_iter(b'\n', piece.text.as_bytes()).count();
        }
        self.finish(data, is_last, notes)
    }

    pub fn read_columns(mut self, columns: &[(&str, Cells)]) -> Result<Data> {
        let mut notes = Vec::new();
        let data = self.table.read_columns(columns, self.options, &mut self.counts, &mut notes)?;
        self.finish(data, true, notes)
    }

    fn finish(&mut self, mut data: Data, is_last: bool, mut notes: Vec<String>) -> Result<Data> {
        if let Some((rule, None)) = self.options.folds {
            data.set_folds(rule, (0..data.rows()).map(|row| row as f64).collect())?;
        }
        self.counts.add_labels(&data, self.options);
        if is_last {
            notes.extend(self.counts.notes(self.options));
        }
        data.notes = Arc::from(notes);
        Ok(data)
    }
}
