//! Reads data files as users have them: LIBSVM text, and tables such as CSV.

mod code_page;
mod format;
mod indexed;
mod labels;
mod libsvm_text;
mod long_labels;
mod options;
mod shard;
mod table;
mod text;

use std::path::Path;
use std::sync::Arc;

pub use code_page::Fallback;
pub use labels::UNSEEN_LABELS;
pub use libsvm_text::{Entries, parse_libsvm_text};
pub use options::ReadOptions;
pub use shard::read_shard;
pub use text::{decode, quoted};

use self::format::{content_lines, recognise};
use self::options::Format;
use crate::data::Data;
use crate::error::{Code, Result, ensure};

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
        ensure!(content_lines(&text.content).next().is_some(), NoRows, "the file is empty: it has no rows");
        let mut data = match options.format.unwrap_or_else(|| recognise(&text.content, options)) {
            Format::Libsvm => indexed::read(&text.content, options, &mut notes)?,
            Format::Table => table::read_delimited(&text, options, &mut notes)?,
            Format::Arff => table::read_arff(&text, options, &mut notes)?,
        };
        if let Some((rule, None)) = options.folds {
            data.set_folds(rule, (0..data.rows()).map(|row| row as f64).collect())?;
        }
        notes.extend(options.model.as_ref().and_then(|model| labels::unseen(&data, model)));
        data.notes = Arc::from(notes);
        Ok(data)
    }
}
