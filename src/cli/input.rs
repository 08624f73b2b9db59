//! Data that is read a piece at a time, so that it may be of any length.

use std::cell::Cell;
use std::fs::{File, Metadata};
use std::io::{self, BufReader, Cursor, Read};
use std::path::Path;

use svmo::internal::Code;
use svmo::internal::io::Pieces;
use svmo::{Data, Model, ReadOptions, Result};

use crate::reading::Reading;
use crate::unpack::{self, Packing};
use crate::{files, workbook};

/// Visits each piece of the data, with the share of the file that has been read by then; 0 if its length is unknown.
pub fn visit_pieces(
    model: &Model,
    path: &Path,
    reading: &Reading,
    keep: &[String],
    mut visit: impl FnMut(&Data, f64) -> Result<()>,
) -> Result<()> {
    let name = files::name(path);
    let unreadable = |error: io::Error| Code::CannotRead.error(format!("cannot read {name}: {error}"));
    let bytes_read = Cell::new(0);
    let (file, length) = open(path).map_err(unreadable)?;
    let counted = Box::new(Counting { file, bytes_read: &bytes_read });
    let (start, mut input) = unpacked(counted).and_then(peek).map_err(unreadable)?;
    let mut options = ReadOptions::for_model(model).keeping(keep);
    let is_workbook = workbook::is_workbook(&start);
    if is_workbook {
        // Its index is at its end, so it is read whole.
        let limit = unpack::limit(length as usize);
        let mut bytes = Vec::new();
        if input.take(limit).read_to_end(&mut bytes).map_err(unreadable)? as u64 == limit {
            return Err(unreadable(unpack::too_large()));
        }
        input = Box::new(Cursor::new(files::workbook_text(&bytes, &name, reading, &mut options)?));
    }
    let options = reading.over(options)?;
    let reopen = || open(path).and_then(|(file, _)| unpacked(file)).map_err(unreadable);
    // A link such as /dev/stdin may lead to a descriptor, whose position a second reader would share.
    let can_reopen = length > 0 && !is_workbook && !path.starts_with("/dev");
    let mut pieces = Pieces::new(&mut input, can_reopen.then_some(&reopen), &options);
    while let Some(data) = pieces.read_next().map_err(|error| error.at(&name))? {
        files::show_notes(&data, &name);
        visit(&data, if length > 0 { bytes_read.get() as f64 / length as f64 } else { 0.0 })?;
    }
    Ok(())
}

/// With its length, which is 0 for a pipe.
fn open(path: &Path) -> io::Result<(Box<dyn Read>, u64)> {
    if files::is_standard(path) {
        return Ok((Box::new(io::stdin()), 0));
    }
    let file = File::open(path)?;
    let length = Some(file.metadata()?).filter(Metadata::is_file).map_or(0, |file| file.len());
    Ok((Box::new(file), length))
}

fn unpacked<'a>(file: Box<dyn Read + 'a>) -> io::Result<Box<dyn Read + 'a>> {
    let (start, file) = peek(file)?;
    Ok(match Packing::of(&start) {
        Some(packing) => Box::new(packing.reader(Box::new(BufReader::new(file)))),
        None => file,
    })
}

/// The first bytes, and the input with those put back.
fn peek<'a>(mut input: Box<dyn Read + 'a>) -> io::Result<(Vec<u8>, Box<dyn Read + 'a>)> {
    let mut start = Vec::new();
    (&mut input).take(Packing::MARK_BYTES).read_to_end(&mut start)?;
    Ok((start.clone(), Box::new(Cursor::new(start).chain(input))))
}

struct Counting<'a> {
    file: Box<dyn Read>,
    bytes_read: &'a Cell<u64>,
}

impl Read for Counting<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.file.read(buffer).inspect(|&count| self.bytes_read.set(self.bytes_read.get() + count as u64))
    }
}
