//! The meaning of LIBSVM text: which feature an index stands for.

use std::sync::Arc;

use super::labels::unlabelled_note;
use super::options::Trained;
use super::text::line_at;
use super::{Entries, ReadOptions, long_labels, parse_libsvm_text};
use crate::data::{Data, Layout, Rows, RowsBuilder, Schema};
use crate::error::{Result, ensure, fail};
use crate::runtime::Context;

/// The first rows may be all zeros.
const LINES_TO_FIND_AN_ENTRY: usize = 100;

pub fn read(text: &str, options: &ReadOptions, notes: &mut Vec<String>) -> Result<Data> {
    let trained = options.trained().map(|schema| &schema.layout);
    ensure!(
        !matches!(trained, Some(Layout::Table(_))),
        WrongCoding,
        "this is LIBSVM text, but the model was trained on a table and needs its columns"
    );
    ensure!(
        options.ignore.is_empty()
            && options.categorical.is_empty()
            && options.fold_column().is_none()
            && options.label.as_ref().is_none_or(|label| label == "none"),
        ConflictingParameters,
        "this is LIBSVM text, which has no columns for an option such as 'label', 'ignore' or 'group-by' to name"
    );
    let counted = split_counts(text);
    let (text, lines_before) = counted.as_ref().map_or((text, 0), |counted| (counted.rest, counted.line));
    let mut entries = parse_libsvm_text(text, lines_before, &Context::new(options.threads, None))?;
    notes.extend(counted.map(|counted| counted.note(entries.starts.len() - 1)));
    if let Some(first) = entries.labels.iter().position(|label| label.is_nan()) {
        let place = format!("line {}", lines_before + line_of_row(text, first));
        ensure!(
            !options.precomputed || options.model.is_some(),
            NoLabels,
            "{place}: this row of the kernel matrix has no label"
        );
        let count = entries.labels.iter().filter(|label| label.is_nan()).count();
        notes.push(unlabelled_note(count, &place, options.model.is_some()));
        if options.model.is_none() {
            entries.remove_unlabelled();
        }
    }
    let mut labels = std::mem::take(&mut entries.labels);
    let words = long_labels::words(text);
    let mut class_names = match options.trained() {
        Some(schema) => schema.class_names.clone(),
        None if labels.iter().any(|&label| long_labels::may_be_long(label))
            && words.clone().any(long_labels::is_long) =>
        {
            long_labels::names(words.clone())
        }
        None => Vec::new(),
    };
    // A model whose classes were named by its caller takes their numbers from LIBSVM text.
    if !labels.is_empty() && class_names.iter().any(|name| long_labels::is_long(name)) {
        let codes = long_labels::codes(words, &mut class_names);
        labels.iter_mut().filter(|label| !label.is_nan()).zip(codes).for_each(|(label, code)| *label = code);
    } else {
        class_names.clear();
    }
    let (rows, layout) =
        if options.precomputed { kernel_rows(&entries, options)? } else { feature_rows(entries, options, notes)? };
    let mut data = Data::new(rows);
    data.labels = (!labels.is_empty()).then_some(labels);
    data.schema = Arc::new(Schema { class_names, layout });
    Ok(data)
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

impl Counted<'_> {
    fn note(&self, rows: usize) -> String {
        let remark =
            if rows == self.rows { String::new() } else { format!(", and says {} where there are {rows}", self.rows) };
        format!("line {} is skipped: it counts the rows and features{remark}", self.line)
    }
}

/// The line, from 1, of a row that is counted from 0.
fn line_of_row(text: &str, row: usize) -> usize {
    let is_row = |line: &str| !line.trim_ascii().is_empty() && !line.trim_ascii().starts_with('#');
    text.lines().zip(1..).filter(|(line, _)| is_row(line)).nth(row).map_or(0, |(_, number)| number)
}

fn feature_rows(mut entries: Entries, options: &ReadOptions, notes: &mut Vec<String>) -> Result<(Rows, Layout)> {
    let filled = || entries.starts.windows(2).filter(|ends| ends[0] < ends[1]);
    let mentions_zero = filled().any(|ends| entries.indices[ends[0]] == 0);
    let greatest = filled().map(|ends| entries.indices[ends[1] - 1] as usize).max();
    let trained_first = match options.trained().map(|schema| &schema.layout) {
        Some(&Layout::Indexed { first }) => Some(first),
        _ => None,
    };
    let first = options.first_index.or(trained_first).unwrap_or(u32::from(!mentions_zero)).min(1);
    let mut width = greatest.map_or(0, |greatest| (greatest + 1).saturating_sub(first as usize));
    if first == 1 && mentions_zero {
        let Some(Trained { features, .. }) = options.model else {
            fail!(BadIndex, "the file has the index 0, but 'first-index' is 1");
        };
        notes.push("the index 0 counts as a feature that was zero in all training rows".into());
        width = width.max(features) + 1;
        entries.move_index_zero_to(width as u32);
    }
    entries.indices.iter_mut().for_each(|index| *index -= first);
    let rows = Rows::from_sorted_entries(width, entries.starts, entries.indices, entries.values)?;
    Ok((rows, Layout::Indexed { first: trained_first.unwrap_or(first) }))
}

/// Column `j` becomes the kernel value with training row `j`, which the file has at that row's serial number.
fn kernel_rows(entries: &Entries, options: &ReadOptions) -> Result<(Rows, Layout)> {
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
        greatest >= needed,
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
