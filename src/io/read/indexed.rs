//! The meaning of LIBSVM text: which feature an index stands for.

use std::sync::Arc;

use super::counts::Counts;
use super::options::Trained;
use super::text::{Piece, line_at};
use super::{Entries, ReadOptions, long_labels, parse_libsvm_text};
use crate::data::{Data, Layout, Rows, RowsBuilder, Schema};
use crate::error::{Result, ensure, fail};
use crate::runtime::Context;

/// The first rows may be all zeros.
const LINES_TO_FIND_AN_ENTRY: usize = 100;

/// What the earlier pieces of a file have settled.
#[derive(Default)]
pub struct IndexedReader {
    /// The line that counts the rows, and its count.
    counted: Option<(usize, usize)>,
    rows_read: usize,
    /// The first feature's index, if neither the options nor the model say.
    pub guessed_first: Option<u32>,
    /// Empty unless the labels are long.
    class_names: Vec<String>,
}

impl IndexedReader {
    pub fn read(
        &mut self,
        piece: Piece,
        options: &ReadOptions,
        counts: &mut Counts,
        notes: &mut Vec<String>,
    ) -> Result<Data> {
        check_options(options)?;
        let Piece { mut text, mut lines_before, .. } = piece;
        if let Some(counted) = split_counts(text).filter(|_| lines_before == 0) {
            self.counted = Some((counted.line, counted.rows));
            (text, lines_before) = (counted.rest, counted.line);
        }
        let mut entries = parse_libsvm_text(text, lines_before, &Context::new(options.threads, None))?;
        let count = entries.starts.len() - 1;
        let is_first = self.rows_read == 0;
        self.rows_read += count;
        notes.extend(self.counted_note().filter(|_| piece.is_last));

        let place = |row: usize| format!("line {}", lines_before + line_of_row(text, row));
        if let Some(first) = entries.labels.iter().position(|label| label.is_nan()) {
            ensure!(
                !options.precomputed || options.model.is_some(),
                NoLabels,
                "{}: this row of the kernel matrix has no label",
                place(first)
            );
            counts.unlabelled.add(entries.labels.iter().filter(|label| label.is_nan()).count(), || place(first));
            if options.model.is_none() {
                entries.remove_unlabelled();
            }
        } else if entries.labels.is_empty() {
            counts.unlabelled.add(count, || place(0));
        }
        let mut labels = std::mem::take(&mut entries.labels);
        let class_names = self.name_long_labels(&mut labels, text, options);
        let (rows, layout) = if options.precomputed {
            kernel_rows(&entries, is_first, options)?
        } else {
            let first = self.first_index(&entries, options, &place)?;
            feature_rows(entries, first, options, notes)?
        };
        let mut data = Data::new(rows);
        data.labels = (!labels.is_empty()).then_some(labels);
        let layout = if options.trained_table().is_some() { Layout::Unknown } else { layout };
        data.schema = Arc::new(Schema { class_names, layout });
        Ok(data)
    }

    fn counted_note(&self) -> Option<String> {
        let (line, stated) = self.counted?;
        let rows = self.rows_read;
        let remark = if rows == stated { String::new() } else { format!(", and says {stated} where there are {rows}") };
        Some(format!("line {line} is skipped: it counts the rows and features{remark}"))
    }

    /// Turns long labels into their places among the names, which it gives; otherwise there are none.
    fn name_long_labels(&mut self, labels: &mut [f64], text: &str, options: &ReadOptions) -> Vec<String> {
        let words = long_labels::words(text);
        if self.class_names.is_empty() {
            self.class_names = match options.trained() {
                Some(schema) => schema.class_names.clone(),
                None if labels.iter().any(|&label| long_labels::may_be_long(label))
                    && words.clone().any(long_labels::is_long) =>
                {
                    long_labels::names(words.clone())
                }
                None => Vec::new(),
            };
        }
        // A model whose classes were named by its caller takes their numbers from LIBSVM text.
        if labels.is_empty() || !self.class_names.iter().any(|name| long_labels::is_long(name)) {
            return Vec::new();
        }
        let codes = long_labels::codes(words, &mut self.class_names);
        labels.iter_mut().filter(|label| !label.is_nan()).zip(codes).for_each(|(label, code)| *label = code);
        self.class_names.clone()
    }

    fn first_index(
        &mut self,
        entries: &Entries,
        options: &ReadOptions,
        place: &dyn Fn(usize) -> String,
    ) -> Result<u32> {
        if let Some(first) = known_first_index(options) {
            return Ok(first.min(1));
        }
        let row_with_zero = entries.first_row_with_zero();
        let first = *self.guessed_first.get_or_insert(u32::from(row_with_zero.is_none()));
        if let Some(row) = row_with_zero.filter(|_| first == 1) {
            fail!(
                BadIndex,
                "{} has the index 0, but the rows before it were taken to count from 1; set 'first-index'",
                place(row)
            );
        }
        Ok(first)
    }
}

fn check_options(options: &ReadOptions) -> Result<()> {
    ensure!(
        options.trained_table().is_none_or(|table| table.was_in_memory),
        WrongCoding,
        "this is LIBSVM text, but the model was trained on a table and needs its columns"
    );
    ensure!(
        options.ignore.is_empty()
            && options.categorical.is_empty()
            && options.side_columns().is_empty()
            && options.label.as_ref().is_none_or(|label| label == "none"),
        ConflictingParameters,
        "this is LIBSVM text, which has no columns for an option such as 'label', 'ignore' or 'group-by' to name"
    );
    Ok(())
}

/// It parses only the lines that look as if they do.
pub fn mentions_index_zero(text: &str) -> bool {
    let starts_word = |line: &str, at: usize| {
        line[..at].trim_end_matches('0').bytes().last().is_none_or(|byte| byte.is_ascii_whitespace())
    };
    let may_mention =
        |line: &&str| line.match_indices(':').any(|(colon, _)| starts_word(line, line[..colon].trim_ascii_end().len()));
    text.lines().filter(may_mention).any(|line| {
        parse_libsvm_text(line, 0, &Context::new(1, None)).is_ok_and(|entries| entries.first_row_with_zero().is_some())
    })
}

pub fn known_first_index(options: &ReadOptions) -> Option<u32> {
    options.first_index.or(trained_first_index(options))
}

fn trained_first_index(options: &ReadOptions) -> Option<u32> {
    match options.trained()?.layout {
        Layout::Indexed { first } => Some(first),
        _ => None,
    }
}

/// Text whose first line counts its rows, its features and perhaps its labels.
pub struct Counted<'a> {
    rows: usize,
    line: usize,
    pub rest: &'a str,
}

pub fn split_counts(text: &str) -> Option<Counted<'_>> {
    let start = text.len() - text.trim_start().len();
    let (first, rest) = text[start..].split_once('\n')?;
    let counts: Vec<usize> = first.split_whitespace().map(|word| word.parse().ok()).collect::<Option<_>>()?;
    let has_entries = || rest.lines().take(LINES_TO_FIND_AN_ENTRY).any(|line| line.contains(':'));
    (matches!(counts.len(), 2 | 3) && has_entries()).then(|| Counted {
        rows: counts[0],
        line: line_at(text, start),
        rest,
    })
}

/// The line, from 1, of a row that is counted from 0.
fn line_of_row(text: &str, row: usize) -> usize {
    let is_row = |line: &str| !line.trim_ascii().is_empty() && !line.trim_ascii().starts_with('#');
    text.lines().zip(1..).filter(|(line, _)| is_row(line)).nth(row).map_or(0, |(_, number)| number)
}

fn feature_rows(
    mut entries: Entries,
    first: u32,
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Result<(Rows, Layout)> {
    let filled = entries.starts.windows(2).filter(|ends| ends[0] < ends[1]);
    let greatest = filled.map(|ends| entries.indices[ends[1] - 1] as usize).max();
    let mut width = greatest.map_or(0, |greatest| (greatest + 1).saturating_sub(first as usize));
    if first == 1 && entries.first_row_with_zero().is_some() {
        let Some(Trained { features, .. }) = options.model else {
            fail!(BadIndex, "the file has the index 0, but 'first-index' is 1");
        };
        notes.push("the index 0 counts as a feature that was zero in all training rows".into());
        width = width.max(features) + 1;
        entries.move_index_zero_to(width as u32);
    }
    entries.indices.iter_mut().for_each(|index| *index -= first);
    let rows = Rows::from_sorted_entries(width, entries.starts, entries.indices, entries.values)?;
    Ok((rows, Layout::Indexed { first: trained_first_index(options).unwrap_or(first) }))
}

/// Column `j` becomes the kernel value with training row `j`, which the file has at that row's serial number.
fn kernel_rows(entries: &Entries, is_first_piece: bool, options: &ReadOptions) -> Result<(Rows, Layout)> {
    let count = entries.starts.len() - 1;
    let (serials, width) = match &options.model {
        None => (entries.serials()?, count),
        Some(Trained { schema, features, .. }) => match &schema.layout {
            Layout::Kernel { serials } => (serials.clone(), *features),
            _ => (Vec::new(), *features),
        },
    };
    let serial = |column: usize| serials.get(column).copied().unwrap_or(column as u32 + 1);
    let needed = (0..width).map(serial).max().unwrap_or(0);
    let greatest = entries.indices.iter().copied().max().unwrap_or(0);
    ensure!(
        greatest >= needed || !is_first_piece,
        WrongShape,
        "a precomputed kernel needs values up to index {needed}; these end at {greatest}"
    );
    let mut builder = RowsBuilder::for_shape(count, width, entries.values.len().min(count.saturating_mul(width)))?;
    let mut wanted: Vec<(u32, usize)> = (0..width).map(|column| (serial(column), column)).collect();
    wanted.sort_unstable();
    let mut row = Vec::new();
    for ends in entries.starts.windows(2) {
        for (&index, &value) in entries.indices[ends[0]..ends[1]].iter().zip(&entries.values[ends[0]..]) {
            let from = wanted.partition_point(|pair| pair.0 < index);
            row.extend(wanted[from..].iter().take_while(|pair| pair.0 == index).map(|pair| (pair.1, value)));
        }
        row.sort_unstable_by_key(|entry| entry.0);
        builder.push_row(row.drain(..))?;
    }
    Ok((builder.finish()?, Layout::Kernel { serials }))
}

impl Entries {
    fn first_row_with_zero(&self) -> Option<usize> {
        self.starts.windows(2).position(|ends| ends[0] < ends[1] && self.indices[ends[0]] == 0)
    }

    fn move_index_zero_to(&mut self, last: u32) {
        for ends in self.starts.windows(2) {
            let indices = &mut self.indices[ends[0]..ends[1]];
            let values = &mut self.values[ends[0]..ends[1]];
            if indices.first() == Some(&0) {
                indices[0] = last;
                indices.rotate_left(1);
                values.rotate_left(1);
            }
        }
    }

    /// Each row's serial number; nothing if they are 1, 2, 3, ..., as they are taken to be where absent.
    fn serials(&self) -> Result<Vec<u32>> {
        let mut serials = Vec::new();
        for (ends, row) in self.starts.windows(2).zip(1u32..) {
            let stated = ends[0] < ends[1] && self.indices[ends[0]] == 0;
            let serial = if stated { self.values[ends[0]] } else { row.into() };
            ensure!(
                serial >= 1.0 && serial.fract() == 0.0,
                BadIndex,
                "row {row} has the serial number 0:{serial}; it must be a whole number from 1"
            );
            serials.push(serial as u32);
        }
        Ok(if serials.iter().zip(1..).all(|(&serial, row)| serial == row) { Vec::new() } else { serials })
    }
}
