//! The first sheet of an .xlsx workbook, as CSV whose line numbers are the sheet's row numbers.

use std::io::{self, Cursor, Read};

use calamine::{DataRef, ExcelDateTime, Reader, Xlsx};

use crate::unpack;

pub fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04")
}

/// The sheet's name, and its text.
pub fn first_sheet(bytes: &[u8]) -> io::Result<(String, String)> {
    let limit = unpack::limit(bytes.len());
    check_size(bytes, limit)?;
    let unreadable = |error| io::Error::other(format!("it is a zip archive, but no sound .xlsx workbook ({error})"));
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(unreadable)?;
    let name = workbook.sheet_names().into_iter().next().ok_or_else(|| io::Error::other("it has no sheet"))?;
    let mut reader = workbook.worksheet_cells_reader(&name).map_err(unreadable)?;
    let mut cells = Vec::new();
    let mut size = 0;
    while let Some(cell) = reader.next_cell().map_err(unreadable)? {
        let text = text(cell.get_value());
        // Many cells can refer to one long string.
        size += text.len() as u64;
        if size > limit {
            return Err(unpack::too_large());
        }
        cells.extend((!text.is_empty()).then(|| (cell.get_position(), text)));
    }
    cells.sort_by_key(|cell| cell.0);
    Ok((name, csv(&cells, limit)?))
}

/// Unpacks every part and keeps nothing, since the sizes that an archive states may be false.
fn check_size(bytes: &[u8], limit: u64) -> io::Result<()> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes))?;
    let mut room = limit;
    for part in 0..archive.len() {
        let size = io::copy(&mut archive.by_index(part)?.take(room + 1), &mut io::sink())?;
        room = room.checked_sub(size).ok_or_else(unpack::too_large)?;
    }
    Ok(())
}

fn text(value: &DataRef) -> String {
    let quoted = |text: &str| {
        if text.is_empty() {
            String::new()
        } else {
            format!("\"{}\"", text.replace('"', "\"\"").replace(['\r', '\n'], " "))
        }
    };
    match value {
        DataRef::Int(number) => number.to_string(),
        DataRef::Float(number) => number.to_string(),
        DataRef::Bool(truth) => (if *truth { "TRUE" } else { "FALSE" }).into(),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => quoted(text),
        DataRef::SharedString(text) => quoted(text),
        DataRef::DateTime(moment) => moment_text(moment),
        DataRef::Error(_) => "#N/A".into(),
        DataRef::Empty => String::new(),
    }
}

/// A date or a time in ISO form, or a duration in hours.
fn moment_text(moment: &ExcelDateTime) -> String {
    /// Excel's dates end with the year 9999.
    const DAYS: std::ops::Range<f64> = 0.0..2_958_466.0;
    let days = moment.as_f64();
    if moment.is_duration() {
        return (24.0 * days).to_string();
    }
    if !DAYS.contains(&days) {
        return "#N/A".into();
    }
    let (year, month, day, hour, minute, second, millisecond) = moment.to_ymd_hms_milli();
    let date = if days < 1.0 { String::new() } else { format!("{year:04}-{month:02}-{day:02} ") };
    format!("{date}{hour:02}:{minute:02}:{second:02}.{millisecond:03}")
}

/// From cells by ascending row and column. Columns that are empty throughout are left out.
fn csv(cells: &[((u32, u32), String)], limit: u64) -> io::Result<String> {
    let mut columns: Vec<u32> = cells.iter().map(|((_, column), _)| *column).collect();
    columns.sort_unstable();
    columns.dedup();
    let mut text = String::new();
    let mut line = 0;
    for cells in cells.chunk_by(|a, b| a.0.0 == b.0.0) {
        let row = cells[0].0.0;
        if text.len() as u64 + u64::from(row - line) > limit {
            return Err(unpack::too_large());
        }
        text.extend((line..row).map(|_| '\n'));
        line = row;
        let mut fields = vec![""; columns.len()];
        cells.iter().for_each(|((_, column), cell)| fields[columns.partition_point(|other| other < column)] = cell);
        text += &fields.join(",");
    }
    Ok(text)
}
