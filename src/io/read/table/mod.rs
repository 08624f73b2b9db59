//! CSV, ARFF and their kin: text becomes a grid of cells, the grid a sheet with named columns, and the sheet numbers.
//! Columns in memory are a sheet from the start.

mod aligned;
mod amount;
mod arff;
mod arff_text;
mod by_place;
mod categories;
mod cell;
mod coder;
mod content;
mod counters;
mod date;
mod date_pattern;
mod delimited;
mod delimiter;
mod encode;
mod first_row;
mod fold_keys;
mod grid;
mod header;
mod held;
mod in_memory;
mod labels;
mod line;
mod matching;
mod naming;
mod notation;
mod odd_cells;
mod outline;
mod remarks;
mod sheet;
mod side_columns;
mod survey;
mod totals;

pub use arff::is_arff;
pub use delimiter::DELIMITERS;
pub use in_memory::Cells;
pub use naming::Meaning;
pub use outline::outline;

use self::arff::Attribute;
use self::coder::Coder;
use self::delimited::Dialect;
use self::header::Head;
use super::ReadOptions;
use super::counts::Counts;
use super::text::Piece;
use crate::data::Data;
use crate::error::Result;

/// What the earlier pieces of a file have settled.
#[derive(Default)]
pub struct TableReader {
    dialect: Option<Dialect>,
    head: Option<Head>,
    /// Of an ARFF file.
    attributes: Vec<Attribute>,
    coder: Coder,
}

impl TableReader {
    fn dialect(&mut self, text: &str, options: &ReadOptions) -> Dialect {
        *self.dialect.get_or_insert_with(|| Dialect::of(text, options))
    }

    /// The end of a row at or before that of a line, since a cell may span lines.
    pub fn record_end(&mut self, text: &str, line_end: usize, options: &ReadOptions) -> usize {
        self.dialect(text, options).record_end(text, line_end)
    }

    pub fn read_delimited(
        &mut self,
        piece: Piece,
        options: &ReadOptions,
        counts: &mut Counts,
        notes: &mut Vec<String>,
    ) -> Result<Data> {
        let mut dialect = self.dialect(piece.text, options);
        let mut grid = dialect.parse(piece, options, counts, notes)?;
        self.dialect = Some(dialect);
        let head = match &mut self.head {
            Some(head) => head,
            None => self.head.insert(Head::find(&mut grid, dialect.delimiter, options, counts, notes)?),
        };
        let sheet = head.sheet(grid, piece, options, counts)?;
        self.coder.code(sheet, piece.code_page, options, counts, notes)
    }

    /// Whether the text holds all that is still needed of the declarations.
    pub fn can_read_arff(&self, text: &str) -> bool {
        !self.attributes.is_empty() || arff::has_rows(text)
    }

    pub fn read_arff(
        &mut self,
        piece: Piece,
        options: &ReadOptions,
        counts: &mut Counts,
        notes: &mut Vec<String>,
    ) -> Result<Data> {
        let sheet = arff::parse(piece, &mut self.attributes, options)?;
        self.coder.code(sheet, piece.code_page, options, counts, notes)
    }

    pub fn read_columns(
        &mut self,
        columns: &[(&str, Cells)],
        options: &ReadOptions,
        counts: &mut Counts,
        notes: &mut Vec<String>,
    ) -> Result<Data> {
        self.coder.code(in_memory::sheet(columns, options)?, None, options, counts, notes)
    }
}
