//! A sheet of an .xlsx workbook, as CSV whose line numbers are the sheet's row numbers.

use std::io::{self, Cursor, Read};

use calamine::{DataRef, ExcelDateTime, Reader, Sheet, SheetType, SheetVisible, Xlsx};

use crate::{show, unpack};

/// As in Excel.
const MOST_ROWS: u32 = 1 << 20;
/// About what a cell takes in memory beside its text, and what a blank in the table does.
const BYTES_PER_CELL: u64 = 64;
const BYTES_PER_BLANK: u64 = 8;
/// A table may have this many places, or this many for each cell that is filled.
const PLACES_ALWAYS_ALLOWED: u64 = 1 << 22;
const MOST_PLACES_PER_CELL: u64 = 100;

pub fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04")
}

/// The sheet's name, and its text. For a model of an earlier release, `is_settled` is false: the first sheet may then be
/// a hidden one, and 15% is 0.15.
pub fn sheet(bytes: &[u8], wanted: Option<&str>, is_settled: bool) -> io::Result<(String, String)> {
    let limit = unpack::limit(bytes.len());
    check_size(bytes, limit)?;
    let unreadable = |error| io::Error::other(format!("it is a zip archive, but no sound .xlsx workbook ({error})"));
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(unreadable)?;
    let name = choose(workbook.sheets_metadata(), wanted, is_settled)?;
    let mut reader = workbook.worksheet_cells_reader(&name).map_err(unreadable)?;
    let formats = reader.styles().iter().map(|style| style.number_format.as_ref());
    let in_percent: Vec<bool> =
        formats.map(|format| is_settled && format.is_some_and(|format| is_percent(&format.format_code))).collect();
    let mut cells = Vec::new();
    let mut size = 0;
    while let Some((cell, style)) = reader.next_cell_with_style_id().map_err(unreadable)? {
        let text = match (cell.get_value(), in_percent.get(style)) {
            (&DataRef::Float(share), Some(true)) => percent_text(share),
            (&DataRef::Int(share), Some(true)) => percent_text(share as f64),
            (value, _) => text(value),
        };
        // Many cells can refer to one long string.
        size += if text.is_empty() { 0 } else { BYTES_PER_CELL + text.len() as u64 };
        if size > limit {
            return Err(unpack::too_large());
        }
        cells.extend((!text.is_empty()).then(|| (cell.get_position(), text)));
    }
    cells.sort_by_key(|cell| cell.0);
    Ok((name, csv(&cells, limit)?))
}

/// By its name or its number from 1, or else the first that shows cells.
fn choose(sheets: &[Sheet], wanted: Option<&str>, skips_hidden: bool) -> io::Result<String> {
    const MOST_NAMED: usize = 12;
    let shows_cells = |sheet: &&Sheet| sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible;
    let found = match wanted {
        Some(wanted) => {
            let named = sheets.iter().find(|sheet| sheet.name.to_lowercase() == wanted.to_lowercase());
            named.or_else(|| sheets.get(wanted.parse::<usize>().ok()?.checked_sub(1)?))
        }
        None => sheets.iter().find(|sheet| !skips_hidden || shows_cells(sheet)),
    };
    found.map(|sheet| sheet.name.clone()).ok_or_else(|| {
        let names = sheets.iter().take(MOST_NAMED).map(|sheet| format!("'{:.40}'", show::printable(&sheet.name)));
        let lacking = wanted.map_or_else(|| "visible sheet".into(), |wanted| format!("sheet '{wanted}'"));
        io::Error::other(format!("it has no {lacking}; --sheet takes one of: {}", Vec::from_iter(names).join(", ")))
    })
}

/// Whether a number format multiplies by 100. A sign that is quoted, escaped or used as padding does not.
fn is_percent(format: &str) -> bool {
    let mut characters = format.chars();
    while let Some(character) = characters.next() {
        match character {
            '%' => return true,
            '"' => _ = characters.find(|&next| next == '"'),
            '[' => _ = characters.find(|&next| next == ']'),
            '\\' | '_' | '*' => _ = characters.next(),
            _ => {}
        }
    }
    false
}

/// Moves the decimal point, since 100 times 0.07 is not 7 in binary.
fn percent_text(share: f64) -> String {
    format!("{}%", format!("{share}e2").parse().unwrap_or(share))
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
    let rows = || cells.chunk_by(|a, b| a.0.0 == b.0.0);
    let places = rows().count() as u64 * columns.len() as u64;
    if places > PLACES_ALWAYS_ALLOWED.max(MOST_PLACES_PER_CELL * cells.len() as u64) || places * BYTES_PER_BLANK > limit
    {
        return Err(io::Error::other(format!(
            "its {} cells are scattered over {} rows and {} columns, which is too empty for a table; if it is sound, save it as CSV",
            cells.len(),
            rows().count(),
            columns.len()
        )));
    }
    let mut text = String::new();
    let mut line = 0;
    for cells in rows() {
        let row = cells[0].0.0;
        if row >= MOST_ROWS {
            return Err(io::Error::other(format!("it has a cell beyond a sheet's last row, {MOST_ROWS}")));
        }
        // An empty row within the table gets an empty cell, so that it is counted among those skipped.
        let is_within = !text.is_empty();
        text.extend((line..row).map(|skipped| if is_within && skipped > line { "\"\"\n" } else { "\n" }));
        line = row;
        let mut fields = vec![""; columns.len()];
        cells.iter().for_each(|((_, column), cell)| fields[columns.partition_point(|other| other < column)] = cell);
        text += &fields.join(",");
    }
    Ok(text)
}
