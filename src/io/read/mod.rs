//! Reads data files as users have them: LIBSVM text, and tables such as CSV.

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

pub use labels::UNSEEN_LABELS;
pub use libsvm_text::{Entries, parse_libsvm_text};
pub use options::ReadOptions;
pub use shard::read_shard;
pub use text::{Fallback, decode, quoted};

use self::options::Format;
use crate::data::Data;
use crate::error::{Error, Result, ensure};

impl Data {
    /// Reads LIBSVM text, CSV, TSV or ARFF, telling them apart by their contents.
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
        let text = decode(bytes, options.encoding, options.fallback(), &mut notes)?;
        ensure!(content_lines(&text.content).next().is_some(), Data, "the file is empty: it has no rows");
        let mut data = match options.format.unwrap_or_else(|| recognise(&text.content, options)) {
            Format::Libsvm => indexed::read(&text.content, options, &mut notes)?,
            Format::Table => table::read_delimited(&text, options, &mut notes)?,
            Format::Arff => table::read_arff(&text, options, &mut notes)?,
        };
        notes.extend(options.model.as_ref().and_then(|model| labels::unseen(&data, model)));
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
    // A table's first cell may be a timestamp, whose time looks like an entry.
    let is_date = |word: &str| {
        word.starts_with(|c: char| c.is_ascii_digit())
            && word.matches(['-', '/', '.']).count() == 2
            && word.parse::<f64>().is_err()
    };
    let is_libsvm = |line: &str| {
        let mut words = line.split('#').next().unwrap_or(line).split_whitespace().take(SAMPLE_WORDS);
        let first = words.next().unwrap_or("");
        match words.next() {
            Some(second) => {
                !first.contains([';', '"'])
                    && !first.rsplit(',').next().is_some_and(is_date)
                    && is_entry(second)
                    && words.all(is_entry)
            }
            None => is_entry(first) && !first.contains([',', ';', '|']),
        }
    };
    if table::is_arff(text) {
        return Format::Arff;
    }
    // A bare number is a LIBSVM row of zeros, and says nothing either way.
    let lines = content_lines(indexed::split_counts(text).map_or(text, |counted| counted.rest));
    let sample: Vec<&str> = lines.take(SAMPLE_LINES).filter(|line| line.parse::<f64>().is_err()).collect();
    let is_most = |holds: &dyn Fn(&str) -> bool| 2 * sample.iter().filter(|line| holds(line)).count() > sample.len();
    let is_delimited = sample.iter().any(|line| line.contains(table::DELIMITERS.map(char::from)));
    let is_aligned = |line: &str| line.contains(' ') && !line.split_whitespace().last().is_some_and(is_entry);
    let is_table = is_delimited || options.trained_table().is_some() || is_most(&is_aligned);
    if options.delimiter.is_some() || (is_table && !is_most(&is_libsvm)) { Format::Table } else { Format::Libsvm }
}
