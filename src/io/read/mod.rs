//! Reads data as users have it: LIBSVM text, tables such as CSV, and named columns in memory.

mod blocks;
mod code_page;
mod counts;
mod format;
mod indexed;
mod labels;
mod libsvm_text;
mod long_labels;
mod options;
mod pieces;
mod reader;
mod shard;
mod table;
mod text;

use std::path::Path;

pub use code_page::Fallback;
pub use counts::note_code;
pub use labels::UNSEEN_LABELS;
pub use libsvm_text::{Entries, parse_libsvm_text};
pub use options::ReadOptions;
pub use pieces::Pieces;
pub use shard::read_shard;
pub use table::{Cells, Meaning, outline};
pub use text::{decode, quoted};

use self::reader::Reader;
use crate::data::Data;
use crate::error::{Code, Result};

impl Data {
    /// Reads LIBSVM text, CSV, TSV or ARFF, telling them apart by their contents.
    ///
    /// Read data for prediction with [`ReadOptions::for_model`], so that it is coded as the training file was.
    pub fn read(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        let path = path.as_ref();
        let bytes = std::fs::read(path)
            .map_err(|error| Code::CannotRead.error(format!("cannot read {}: {error}", path.display())))?;
        Self::from_bytes(&bytes, options).map_err(|error| error.at(path.display()))
    }

    /// As [`Self::read`], from a file's contents.
    pub fn from_bytes(bytes: &[u8], options: &ReadOptions) -> Result<Self> {
        let mut notes = Vec::new();
        let text = decode(bytes, options.encoding, options.fallback(), &mut notes)?;
        Reader::new(options).read(&text, true, notes)
    }

    /// From named columns in memory, which are coded as a file's are, and under the same options.
    ///
    /// With [`ReadOptions::for_model`] they are matched by name. If every name is empty, they go by place.
    pub fn from_table(columns: &[(&str, Cells)], options: &ReadOptions) -> Result<Self> {
        Reader::new(options).read_columns(columns)
    }
}
