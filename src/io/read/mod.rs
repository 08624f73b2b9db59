//! Reads data files as users have them: LIBSVM text, and tables such as CSV.

mod indexed;
mod libsvm_text;
mod long_labels;
mod options;
mod shard;
mod table;
mod text;

use std::path::Path;
use std::sync::Arc;

pub use libsvm_text::{Entries, parse_libsvm_text};
pub use options::ReadOptions;
pub use shard::read_shard;
pub use text::{decode, quoted};

use self::options::Format;
use crate::data::{Data, Layout};
use crate::error::{Error, Result, ensure};

impl Data {
    /// Reads LIBSVM text, CSV or TSV, telling them apart by their contents.
    ///
    /// Read data for prediction with [`ReadOptions::for_model`], so that it is coded as the training file was.
    pub fn read(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        let path = path.as_ref();
        let bytes =
            std::fs::read(path).map_err(|error| Error::Io(format!("cannot read {}: {error}", path.display())))?;
        Self::from_bytes(&bytes, options).map_err(|error| error.at(path.display()))
    }

    /// As [`Self::read`], from a file's contents.
    pub fn from_bytes(bytes: &[u8], options: &ReadOptions) -> Result<Self> {
        let mut notes = Vec::new();
        let text = decode(bytes, options.encoding, &mut notes)?;
        ensure!(content_lines(&text).next().is_some(), Data, "the file is empty: it has no rows");
        let mut data = match options.format.unwrap_or_else(|| recognise(&text, options)) {
            Format::Libsvm => indexed::read(&text, options, &mut notes)?,
            Format::Table => table::read(&text, options, &mut notes)?,
        };
        data.notes = Arc::from(notes);
        Ok(data)
    }
}

fn content_lines(text: &str) -> impl Iterator<Item = &str> {
    text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#'))
}

fn recognise(text: &str, options: &ReadOptions) -> Format {
    // Enough to tell the formats apart, at a cost that does not grow with the file.
    const SAMPLE_LINES: usize = 100;
    const SAMPLE_WORDS: usize = 20;
    let is_entry =
        |word: &str| word.split_once(':').is_some_and(|(index, _)| index == "qid" || index.parse::<i64>().is_ok());
    let is_libsvm = |line: &str| {
        let mut words = line.split('#').next().unwrap_or(line).split_whitespace().take(SAMPLE_WORDS);
        let first = words.next().unwrap_or("");
        match words.next() {
            Some(second) => !first.contains([';', '"']) && is_entry(second) && words.all(is_entry),
            None => is_entry(first) && !first.contains([',', ';']),
        }
    };
    // A bare number is a LIBSVM row of zeros, and says nothing either way.
    let sample: Vec<&str> =
        content_lines(text).take(SAMPLE_LINES).filter(|line| line.parse::<f64>().is_err()).collect();
    let expects_table = matches!(options.trained().map(|schema| &schema.layout), Some(Layout::Table(_)));
    let is_delimited = sample.iter().any(|line| line.contains(table::DELIMITERS.map(char::from)));
    let mostly_libsvm = 2 * sample.iter().filter(|line| is_libsvm(line)).count() > sample.len();
    if options.delimiter.is_some() || (!mostly_libsvm && (is_delimited || expects_table)) {
        Format::Table
    } else {
        Format::Libsvm
    }
}
