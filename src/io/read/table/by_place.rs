//! Finds a model's columns in a sheet when one of the two has no names.

use super::cell::is_number;
use super::content::present;
use super::counters::{counts_rows, largest_if_distinct};
use super::sheet::Sheet;
use crate::data::{Rules, Table};
use crate::error::{Code, Error, Result};
use crate::io::read::{ReadOptions, quoted};

/// The sheet may lack the labels, the columns that training left out, or both. Its width alone says which, so that
/// every run of its rows is read alike.
pub fn match_by_place(sheet: &Sheet, table: &mut Table, options: &ReadOptions, notes: &mut Vec<String>) -> Result<()> {
    let width = sheet.names.len();
    if table.rules != Rules::Settled || width > table.width {
        return match_by_first_column(sheet, table, notes);
    }
    let label: Vec<usize> = table.label.iter().map(|label| label.position).collect();
    let left_out: Vec<usize> = table.left_out.iter().map(|(heading, _)| heading.position).collect();
    let lacking = table.width - width;
    let (lacks_label, lacks_left_out) = match (lacking == label.len(), lacking == left_out.len()) {
        _ if lacking == 0 => return Ok(()),
        (true, true) => match options.label.as_deref() {
            Some(stated) => (stated == "none", stated != "none"),
            // The features are then in the same places either way.
            None if table
                .columns
                .iter()
                .all(|column| (column.heading.position < label[0]) == (column.heading.position < left_out[0])) =>
            {
                (true, false)
            }
            None => return Err(two_readings(table, label[0], width)),
        },
        (false, false) if lacking == label.len() + left_out.len() => (true, true),
        (false, false) => return Err(wrong_width(table, width)),
        one_of_them => one_of_them,
    };
    let mut absent = Vec::new();
    if lacks_label {
        absent.extend(table.label.take().map(|label| label.position));
    }
    if lacks_left_out {
        notes.push("the columns that training left out are taken to be absent".into());
        absent.extend(left_out);
    }
    absent.sort_unstable();
    for heading in table.columns.iter_mut().map(|column| &mut column.heading).chain(&mut table.label) {
        heading.position = heading.position.saturating_sub(absent.partition_point(|&at| at < heading.position));
    }
    Ok(())
}

fn two_readings(table: &Table, label: usize, width: usize) -> Error {
    let (left_out, _) = &table.left_out[0];
    Code::WrongShape.error(format!(
        "the table has {width} columns and training had {}, so it lacks either the labels or column {}, which training \
         left out; set 'label' to none for the first reading, or to {} for the second",
        table.width,
        quoted(&left_out.name),
        label.saturating_add(usize::from(label < left_out.position))
    ))
}

fn wrong_width(table: &Table, width: usize) -> Error {
    Code::WrongShape.error(format!(
        "the table has {width} columns and training had {}; they match by name only if both have a header",
        table.width
    ))
}

/// The sheet may lack the labels, and may have or lack a first column of row numbers.
fn match_by_first_column(sheet: &Sheet, table: &mut Table, notes: &mut Vec<String>) -> Result<()> {
    let width = sheet.names.len();
    let mut headings = table.columns.iter().map(|column| &column.heading).chain(&table.label);
    let skipped_first = headings.all(|heading| heading.position > 0);
    let mut shift = 0;
    if table.rules != Rules::Literal && width > 0 {
        let is_first_text = present(sheet, 0).any(|cell| !is_number(cell));
        let may_name_rows = is_first_text || largest_if_distinct(sheet, 0).is_some();
        let has_counter = width > table.width && !skipped_first && counts_rows(sheet, 0);
        if skipped_first && (width + 2 == table.width || (width + 1 == table.width && !may_name_rows)) {
            notes.push("the first column of training, which was left out, is taken to be absent".into());
            shift = -1;
        } else if has_counter {
            notes.push(format!("column {} is left out: it only numbers the rows", sheet.name(0)));
            shift = 1;
        }
    }
    let headings = table.columns.iter_mut().map(|column| &mut column.heading).chain(&mut table.label);
    headings.for_each(|heading| heading.position = heading.position.saturating_add_signed(shift));
    let expected = table.width.saturating_add_signed(shift);
    if width == expected {
        return Ok(());
    }
    let Some(label) = table.label.take().filter(|_| width + 1 == expected) else {
        return Err(wrong_width(table, width));
    };
    let later = table.columns.iter_mut().filter(|column| column.heading.position > label.position);
    later.for_each(|column| column.heading.position -= 1);
    Ok(())
}
