//! The categories or classes in a column of text, where `NA` may be a gap or North America.

use std::collections::{BTreeMap, HashSet};

use super::cell::{is_missing, is_number, truth};
use super::content::{counts, present};
use super::remarks::Remarks;
use super::sheet::{Declared, Sheet};
use crate::io::read::quoted;

/// As programs spell a missing value.
const USUAL_SPELLINGS: [&str; 8] = ["NA", "na", "N/A", "n/a", "NaN", "nan", "NULL", "null"];

/// How often each category occurs. If the column `is_stated` or declared to hold categories, only a blank is none.
pub fn categories(sheet: &Sheet, column: usize, is_stated: bool) -> BTreeMap<&str, usize> {
    let mut counts = counts(sheet.column(column).filter(|cell| !cell.is_empty()));
    if !is_stated && sheet.declared(column) != Declared::Categories {
        let is_gap = |cell: &&str| is_missing(cell) && (!sheet.is_settled || stands_for_gap(cell, &counts, sheet));
        let gaps: Vec<&str> = counts.keys().copied().filter(is_gap).collect();
        counts.retain(|cell, _| !gaps.contains(cell));
    }
    if sheet.is_settled {
        merge_truths(&mut counts);
    }
    counts
}

/// Says so if a category is spelled like a marker.
pub fn note_marker(sheet: &Sheet, column: usize, names: &[String], remarks: &mut Remarks) {
    if let Some(name) =
        names.iter().find(|name| is_missing(name)).filter(|_| sheet.declared(column) == Declared::Anything)
    {
        remarks.add("have a category that is spelled like a missing value", || {
            format!(
                "in column {}, {} is taken as a name; if it stands for none, give it to 'missing'",
                sheet.name(column),
                quoted(name)
            )
        });
    }
}

/// A marker must differ in form from the other cells; and be rare, or be how this table marks a missing number.
fn stands_for_gap(marker: &str, counts: &BTreeMap<&str, usize>, sheet: &Sheet) -> bool {
    let others = || counts.keys().filter(|cell| !is_missing(cell));
    let form = |cell: &str| {
        let has = |kind: fn(char) -> bool| cell.contains(kind);
        (cell.chars().count(), has(char::is_uppercase), has(char::is_lowercase), has(char::is_alphanumeric))
    };
    let alike = others().filter(|cell| form(cell) == form(marker)).count();
    if alike > 0 && 2 * alike >= others().count() {
        return false;
    }
    let is_rare = 2 * counts[marker] * counts.len() <= counts.values().sum();
    !marker.starts_with(char::is_alphabetic)
        || others().all(|cell| truth(cell).is_some())
        || (is_rare && USUAL_SPELLINGS.contains(&marker))
        || sheet.markers_in_use.get_or_init(|| markers_among_numbers(sheet)).contains(marker)
}

fn markers_among_numbers(sheet: &Sheet) -> HashSet<String> {
    let holds_numbers = |&column: &usize| {
        sheet.declared(column) == Declared::Anything && present(sheet, column).next().is_some_and(is_number)
    };
    let cells = (0..sheet.names.len()).filter(holds_numbers).flat_map(|column| sheet.column(column));
    cells.filter(|cell| is_missing(cell)).map(String::from).collect()
}

/// `True` and `TRUE` are one category, under the first of their spellings.
fn merge_truths(counts: &mut BTreeMap<&str, usize>) {
    for value in [0.0, 1.0] {
        let spellings: Vec<&str> = counts.keys().copied().filter(|cell| truth(cell) == Some(value)).collect();
        let count = spellings.iter().filter_map(|spelling| counts.remove(spelling)).sum();
        counts.extend(spellings.first().map(|&first| (first, count)));
    }
}
