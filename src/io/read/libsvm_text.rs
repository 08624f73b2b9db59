//! The syntax of LIBSVM and SVMlight text: `label [qid:n] index:value ... [# comment]`.
//!
//! Counting colons bounds each piece's entries, so the pieces are parsed side by side into the final arrays.

use std::sync::OnceLock;

use memchr::{memchr, memchr_iter};

use super::text::{line_at, quoted};
use crate::data::MAX_COUNT;
use crate::error::{Code, Result};
use crate::runtime::{Context, memory};

/// Each thread parses a piece at a time: small enough to share out evenly, and large enough to repay the handing over.
const PIECE_BYTES: usize = 1 << 18;
/// Rough costs of parsing and of counting colons, which decide whether more threads are worth starting.
const CYCLES_PER_BYTE: usize = 8;
const BYTES_COUNTED_PER_CYCLE: usize = 4;
const BYTES_PER_ENTRY: usize = size_of::<u32>() + size_of::<f64>();
/// A generous sum of what is kept for each line.
const BYTES_PER_LINE: usize = 80;
/// An `f64` holds any whole number of this many digits exactly.
const MOST_EXACT_DIGITS: usize = 15;

/// Rows as the file has them: indices are sorted but not renumbered, and zeros are kept.
#[derive(Debug, Default)]
pub struct Entries {
    /// One for each row, NaN where it has none; or none at all.
    pub labels: Vec<f64>,
    /// Row `i` is the entries `starts[i]..starts[i + 1]`.
    pub starts: Vec<usize>,
    pub indices: Vec<u32>,
    pub values: Vec<f64>,
}

impl Entries {
    pub fn remove_unlabelled(&mut self) {
        if !self.labels.iter().any(|label| label.is_nan()) {
            return;
        }
        let mut starts = vec![0];
        let mut end = 0;
        for (ends, _) in self.starts.windows(2).zip(&self.labels).filter(|(_, label)| !label.is_nan()) {
            self.indices.copy_within(ends[0]..ends[1], end);
            self.values.copy_within(ends[0]..ends[1], end);
            end += ends[1] - ends[0];
            starts.push(end);
        }
        self.starts = starts;
        self.indices.truncate(end);
        self.values.truncate(end);
        self.labels.retain(|label| !label.is_nan());
    }
}

/// A row: its label, and its number of entries.
struct Line {
    label: Option<f64>,
    entries: usize,
}

/// What is wrong, and the offset of its line.
type Fault = (usize, String);

/// Parses whole lines, which may be part of a file: messages count `lines_before` ahead of them.
pub fn parse_libsvm_text(text: &str, lines_before: usize, context: &Context) -> Result<Entries> {
    let pieces = pieces(text);
    let work = text.len().saturating_mul(CYCLES_PER_BYTE);
    let rooms = context.map(pieces.len(), text.len() / BYTES_COUNTED_PER_CYCLE, |piece| {
        memchr_iter(b':', pieces[piece].1.as_bytes()).count()
    });
    let room: usize = rooms.iter().sum();
    let line_count = memchr_iter(b'\n', text.as_bytes()).count();
    let entry_bytes = room.saturating_mul(BYTES_PER_ENTRY);
    memory::require(entry_bytes.saturating_add(line_count.saturating_mul(BYTES_PER_LINE)), "the rows")?;
    // Zeroed pages cost nothing until the thread that fills them touches them.
    let mut entries = Entries { indices: vec![0; room], values: vec![0.0; room], starts: vec![0], labels: Vec::new() };
    let results: Vec<OnceLock<Result<Vec<Line>, Fault>>> = pieces.iter().map(|_| OnceLock::new()).collect();
    let mut indices = &mut entries.indices[..];
    let mut values = &mut entries.values[..];
    let slots = rooms.iter().map_while(|&room| indices.split_off_mut(..room).zip(values.split_off_mut(..room)));
    context.for_each(
        pieces.iter().zip(slots).zip(&results),
        work,
        |((&(offset, piece), (indices, values)), result)| {
            result.get_or_init(|| parse_piece(piece, offset, indices, values));
        },
    );

    let refuse = |(offset, cause): Fault| {
        Code::BadSyntax.error(format!("line {}: {cause}", lines_before + line_at(text, offset)))
    };
    let mut slot = 0;
    let mut end = 0;
    for (result, room) in results.into_iter().filter_map(OnceLock::into_inner).zip(rooms) {
        let begin = end;
        for line in result.map_err(refuse)? {
            entries.labels.push(line.label.unwrap_or(f64::NAN));
            end += line.entries;
            entries.starts.push(end);
        }
        // Colons in comments and query numbers leave a gap.
        if slot != begin {
            entries.indices.copy_within(slot..slot + end - begin, begin);
            entries.values.copy_within(slot..slot + end - begin, begin);
        }
        slot += room;
    }
    if entries.labels.iter().all(|label| label.is_nan()) {
        entries.labels.clear();
    }
    entries.indices.truncate(end);
    entries.values.truncate(end);
    Ok(entries)
}

/// Runs of whole lines, with their offsets.
fn pieces(text: &str) -> Vec<(usize, &str)> {
    let mut pieces = Vec::new();
    let mut start = 0;
    while start < text.len() {
        let least = (start + PIECE_BYTES).min(text.len());
        let end = memchr(b'\n', &text.as_bytes()[least..]).map_or(text.len(), |found| least + found + 1);
        pieces.push((start, &text[start..end]));
        start = end;
    }
    pieces
}

fn parse_piece(piece: &str, mut offset: usize, indices: &mut [u32], values: &mut [f64]) -> Result<Vec<Line>, Fault> {
    let mut lines = Vec::new();
    let mut used = 0;
    for whole in piece.split_inclusive('\n') {
        let line = whole.as_bytes();
        let line = line[..memchr(b'#', line).unwrap_or(line.len())].trim_ascii();
        if !line.is_empty() {
            let (label, rest) = split_label(line).map_err(|cause| (offset, cause))?;
            let entries =
                parse_entries(rest, &mut indices[used..], &mut values[used..]).map_err(|cause| (offset, cause))?;
            lines.push(Line { label, entries });
            used += entries;
        }
        offset += whole.len();
    }
    Ok(lines)
}

fn split_word(text: &[u8]) -> (&[u8], &[u8]) {
    text.split_at(text.iter().position(u8::is_ascii_whitespace).unwrap_or(text.len()))
}

fn shown(word: &[u8]) -> String {
    quoted(&String::from_utf8_lossy(word))
}

fn split_label(line: &[u8]) -> Result<(Option<f64>, &[u8]), String> {
    let (word, rest) = split_word(line);
    match fast_float2::parse::<f64, _>(word) {
        Ok(label) if label.is_finite() => Ok((Some(label), rest)),
        _ if word.contains(&b':') => Ok((None, line)),
        _ if word.contains(&b',') => {
            Err(format!("the label {} has a comma; a row takes one label, with a decimal point", shown(word)))
        }
        _ => Err(format!("the label {} is not a finite number, as LIBSVM text needs", shown(word))),
    }
}

fn parse_entries(mut rest: &[u8], indices: &mut [u32], values: &mut [f64]) -> Result<usize, String> {
    let mut count = 0;
    let mut ascends = true;
    loop {
        rest = rest.trim_ascii_start();
        if rest.is_empty() {
            break;
        }
        let Some((index, value, after)) = split_entry(rest) else {
            let (word, after) = split_word(rest);
            // `0:?` stands where a test row of kernel values has no serial number.
            if !(word.starts_with(b"qid:") || word == b"0:?") {
                return Err(diagnose(word));
            }
            rest = after;
            continue;
        };
        ascends &= count == 0 || indices[count - 1] < index;
        indices[count] = index;
        values[count] = value;
        count += 1;
        rest = after;
    }
    if !ascends {
        sort_entries(&mut indices[..count], &mut values[..count])?;
    }
    Ok(count)
}

/// The whole number that `text` starts with, up to [`MOST_EXACT_DIGITS`] long, and what follows.
#[inline(always)]
fn split_digits(text: &[u8]) -> Option<(u64, &[u8])> {
    let mut number = 0;
    let mut length = 0;
    while length < MOST_EXACT_DIGITS
        && let Some(digit @ b'0'..=b'9') = text.get(length)
    {
        number = number * 10 + u64::from(digit - b'0');
        length += 1;
    }
    (length > 0).then(|| (number, &text[length..]))
}

#[inline(always)]
fn split_entry(text: &[u8]) -> Option<(u32, f64, &[u8])> {
    let ends_word = |rest: &[u8]| rest.first().is_none_or(u8::is_ascii_whitespace);
    let (index, rest) = split_digits(text).filter(|&(index, _)| index <= MAX_COUNT as u64)?;
    let rest = rest.trim_ascii_start().strip_prefix(b":")?.trim_ascii_start();
    if let Some((whole, after)) = split_digits(rest).filter(|(_, after)| ends_word(after)) {
        return Some((index as u32, whole as f64, after));
    }
    let (value, length) = fast_float2::parse_partial::<f64, _>(rest).ok()?;
    (value.is_finite() && ends_word(&rest[length..])).then(|| (index as u32, value, &rest[length..]))
}

#[cold]
fn diagnose(word: &[u8]) -> String {
    let Some(colon) = memchr(b':', word) else {
        return format!(
            "{} has no colon, where LIBSVM text has index:value; for a table with spaces, set 'delimiter' to space",
            shown(word)
        );
    };
    let index = &word[..colon];
    let value = &word[colon + 1..];
    let cause = if !split_digits(index).is_some_and(|(index, rest)| rest.is_empty() && index <= MAX_COUNT as u64) {
        format!("the index must be a whole number from 0 to {MAX_COUNT}")
    } else if value.is_empty() {
        "the value is missing".into()
    } else if value.contains(&b',') {
        "the value has a comma; write a decimal point, and spaces between entries".into()
    } else {
        "the value is not a finite number".into()
    };
    format!("in {}, {cause}", shown(word))
}

fn sort_entries(indices: &mut [u32], values: &mut [f64]) -> Result<(), String> {
    let mut entries: Vec<(u32, f64)> = indices.iter().copied().zip(values.iter().copied()).collect();
    entries.sort_by_key(|entry| entry.0);
    if let Some(pair) = entries.windows(2).find(|pair| pair[0].0 == pair[1].0) {
        return Err(format!("the index {} is repeated", pair[0].0));
    }
    for (place, entry) in entries.into_iter().enumerate() {
        (indices[place], values[place]) = entry;
    }
    Ok(())
}
