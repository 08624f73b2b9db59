//! One rank's rows of a data file.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};
use std::path::Path;
use std::sync::Arc;

use super::format::recognise;
use super::indexed::split_counts;
use super::options::Format;
use super::{ReadOptions, decode, long_labels, parse_libsvm_text};
use crate::data::{Data, Layout, Rows, Schema};
use crate::error::{Code, Error, Result};
use crate::runtime::{Context, Ranks};

/// Reads this rank's share of a file that all ranks see, or all of a file that `is_own`. It may have no rows.
pub fn read_shard(path: &Path, is_own: bool, options: &ReadOptions, ranks: &Ranks, context: &Context) -> Result<Data> {
    /// Enough of a file to tell its format.
    const HEAD_BYTES: u64 = 1 << 16;
    let mut head = Vec::new();
    File::open(path)
        .and_then(|file| file.take(HEAD_BYTES).read_to_end(&mut head))
        .map_err(|error| unreadable(path, &error))?;
    match ranks.reduce(is_plain_libsvm(&head, options), |one, other| one && other)? {
        true => read_part(path, is_own, ranks, context),
        false => read_whole(path, is_own, options, ranks, context),
    }
}

fn unreadable(path: &Path, error: &io::Error) -> Error {
    Code::CannotRead.error(format!("cannot read {}: {error}", path.display()))
}

/// Whether the text that starts so can be cut at any line, and each part read alone.
fn is_plain_libsvm(head: &[u8], options: &ReadOptions) -> bool {
    let text = String::from_utf8_lossy(head);
    let text = text.trim_start_matches('\u{feff}');
    let has_options = options.first_index.is_some()
        || options.label.is_some()
        || options.precomputed
        || options.folds.is_some()
        || options.weight_by.is_some();
    let format = options.format.unwrap_or_else(|| recognise(text, options));
    format == Format::Libsvm && !has_options && !text.contains(['\0', '\u{fffd}']) && split_counts(text).is_none()
}

/// A table's coding depends on all its rows, so each rank reads them all and keeps its share.
fn read_whole(path: &Path, is_own: bool, options: &ReadOptions, ranks: &Ranks, context: &Context) -> Result<Data> {
    let mut bytes = std::fs::read(path).map_err(|error| unreadable(path, &error))?;
    let mut name = path.display().to_string();
    if is_own && ranks.size() > 1 {
        let text =
            decode(&bytes, options.encoding, options.fallback(), &mut Vec::new()).map_err(|error| error.at(&name))?;
        bytes = format!("\u{feff}{}", ranks.gather(text.content.into_owned())?.join("\n")).into_bytes();
        name = "the ranks' files, end to end".into();
    }
    let whole = Data::from_bytes(&bytes, options).map_err(|error| error.at(name))?;
    let edge = |rank: usize| whole.rows() * rank / ranks.size();
    let own = whole.select(&Vec::from_iter(edge(ranks.rank())..edge(ranks.rank() + 1)))?;
    Ok(Data { rows: own.rows.detached(context)?, ..own })
}

fn read_part(path: &Path, is_own: bool, ranks: &Ranks, context: &Context) -> Result<Data> {
    let (piece, pieces) = if is_own { (0, 1) } else { (ranks.rank() as u64, ranks.size() as u64) };
    let bytes = read_lines(path, piece, pieces).map_err(|error| unreadable(path, &error))?;
    let lines_before = ranks.count(if is_own { 0 } else { memchr::memchr_iter(b'\n', &bytes).count() })?.0;
    let decoded = String::from_utf8_lossy(&bytes);
    let text = decoded.trim_start_matches('\u{feff}');
    let mut entries = parse_libsvm_text(text, lines_before, context).map_err(|error| error.at(path.display()))?;
    entries.remove_unlabelled();
    let may_be_long = entries.labels.iter().any(|&label| long_labels::may_be_long(label));
    let mut class_names = Vec::new();
    if ranks.gather(may_be_long && long_labels::words(text).any(long_labels::is_long))?.contains(&true) {
        let all = ranks.concatenate(long_labels::names(long_labels::words(text)))?;
        class_names = long_labels::names(all.iter().map(String::as_str));
        entries.labels = long_labels::codes(long_labels::words(text), &mut class_names);
    }
    drop(decoded);
    drop(bytes);

    // Indices count from 0 if any rank has seen that one.
    let first = u32::from(!ranks.gather(entries.indices.contains(&0))?.contains(&true));
    entries.indices.iter_mut().for_each(|index| *index -= first);
    let width = ranks.gather(entries.indices.iter().max().map_or(0, |&last| last as usize + 1))?.into_iter().max();
    let rows = Rows::from_sorted_entries(width.unwrap_or(0), entries.starts, entries.indices, entries.values)?;
    let schema = Arc::new(Schema { class_names, layout: Layout::Indexed { first } });
    Ok(Data { labels: (!entries.labels.is_empty()).then_some(entries.labels), schema, ..Data::new(rows) })
}

/// The lines that begin in one of several equal runs of the file's bytes.
fn read_lines(path: &Path, piece: u64, pieces: u64) -> io::Result<Vec<u8>> {
    let mut file = BufReader::new(File::open(path)?);
    let length = file.get_ref().metadata()?.len();
    let mut line_from = |offset: u64| match offset.checked_sub(1) {
        Some(before) => Ok::<_, io::Error>(file.seek(SeekFrom::Start(before))? + file.skip_until(b'\n')? as u64),
        None => Ok(0),
    };
    let start = line_from(length * piece / pieces)?;
    let end = line_from(length * (piece + 1) / pieces)?;
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(end.saturating_sub(start) as usize)?;
    file.seek(SeekFrom::Start(start))?;
    file.take(end.saturating_sub(start)).read_to_end(&mut bytes)?;
    Ok(bytes)
}
