//! Tables in memory
//!
//! A model that was trained on named columns keeps their names and their coding, and finds them by name in any later
//! table or file. A matrix still goes by place.

use std::ffi::{c_char, c_int, c_void};

use super::arguments::{array, given, new_handle, optional_text, require, text};
use super::boundary::{Failure, Outcome, boundary};
use super::data::DataHandle;
use super::model::ModelHandle;
use super::params::ParamsHandle;
use super::read::read_options;
use super::types::{Column, Status};
use crate::data::Data;
use crate::io::{Cells, Meaning};
use crate::runtime::memory;

fn column_type(code: c_int, column: usize) -> Outcome<Column> {
    let types = [Column::Numbers, Column::Dates, Column::Strings, Column::Categories, Column::Contrasts];
    let found = types.into_iter().find(|&known| known as c_int == code);
    found.ok_or_else(|| Failure::argument(format!("types[{column}] must be an svmo_column, not {code}")))
}

/// NULL becomes empty text.
///
/// # Safety
/// As for [`array`], and for [`optional_text`] of each item.
unsafe fn texts<'a>(pointers: *const *const c_char, count: usize, name: &str) -> Outcome<Vec<&'a str>> {
    // SAFETY: the contract is the same.
    let pointers = unsafe { array(pointers, count, name) }?;
    let mut texts = memory::with_capacity(count, "the table")?;
    for (item, &pointer) in pointers.iter().enumerate() {
        // SAFETY: the contract is the same.
        let text = unsafe { optional_text(pointer, name) };
        texts.push(text.map_err(|_| Failure::argument(format!("{name}[{item}] is not UTF-8")))?.unwrap_or_default());
    }
    Ok(texts)
}

/// Makes data from a table in memory, which is coded as svmo_data_read() codes a file, with its `model` and `options`.
///
/// Column j is called names[j] and is of the svmo_column types[j]. values[j] points to its `rows` doubles, or to as
/// many `const char *` in UTF-8. So one raw record is a table of one row, whose columns may all be SVMO_STRINGS.
/// For a model, a column that it needs and does not find by name is an error. If `names` is NULL, they go by place.
///
/// For training, one column holds the labels, unless the option "label" is none. svmo_data_notes() has what was assumed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn svmo_data_create_table(
    model: Option<&ModelHandle>,
    options: Option<&ParamsHandle>,
    rows: usize,
    columns: usize,
    names: *const *const c_char,
    types: *const c_int,
    values: *const *const c_void,
    data: Option<&mut *mut DataHandle>,
) -> Status {
    boundary(|| {
        let data = given(data, "data")?;
        let reading = read_options(model, options)?;
        // SAFETY: the caller passes a type and a pointer for each column.
        let (types, values) = unsafe { (array(types, columns, "types")?, array(values, columns, "values")?) };
        // SAFETY: the caller passes a string for each column, or no list.
        let names = if names.is_null() { vec![""; columns] } else { unsafe { texts(names, columns, "names") }? };
        let mut contents = Vec::new();
        for (column, (&code, &cells)) in types.iter().zip(values).enumerate() {
            let kind = column_type(code, column)?;
            let name = format!("values[{column}]");
            contents.push(match kind {
                // SAFETY: the caller passes `rows` doubles in a column of this type.
                Column::Numbers | Column::Dates => (kind, unsafe { array(cells.cast(), rows, &name) }?, Vec::new()),
                // SAFETY: the caller passes `rows` strings in a column of this type.
                Column::Strings | Column::Categories => (kind, &[][..], unsafe { texts(cells.cast(), rows, &name) }?),
                Column::Contrasts => {
                    return Err(Failure::argument(format!("types[{column}] cannot be SVMO_CONTRASTS in a table")));
                }
            });
        }
        let cells = contents.iter().map(|(kind, numbers, texts)| match kind {
            Column::Numbers => Cells::Numbers(numbers),
            Column::Dates => Cells::Dates(numbers),
            Column::Strings => Cells::Text(texts),
            Column::Categories | Column::Contrasts => Cells::Categories(texts),
        });
        *data = new_handle(Data::from_table(&Vec::from_iter(names.into_iter().zip(cells)), &reading)?);
        Ok(())
    })
}

/// Says which columns of a table the features of a dense or sparse matrix stand for, for the model to keep.
///
/// Column j is called names[j]. If types[j] is SVMO_NUMBERS or SVMO_DATES, it is the next feature. If it is
/// SVMO_CATEGORIES, the next features are the indicators of categories[j], a list that ends in NULL; SVMO_CONTRASTS has
/// none for the first of them. If all columns are numbers, `types` and `categories` may be NULL.
/// `label` is the name of the labels' column in later files, or NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn svmo_data_name_columns(
    data: Option<&mut DataHandle>,
    columns: usize,
    names: *const *const c_char,
    types: *const c_int,
    categories: *const *const *const c_char,
    label: *const c_char,
) -> Status {
    boundary(|| {
        let data = &mut given(data, "data")?.data;
        // SAFETY: the caller passes a string for each column, and one or none for the labels.
        let (names, label) = unsafe { (texts(names, columns, "names")?, optional_text(label, "label")?) };
        // SAFETY: the caller passes a type for each column, or no list.
        let types = (!types.is_null()).then(|| unsafe { array(types, columns, "types") }).transpose()?;
        // SAFETY: for a column of categories, the caller passes a list at its place.
        let listed = |column: usize| unsafe { list(array(categories, columns, "categories")?[column], column) };
        let mut meanings = Vec::new();
        for (column, name) in names.into_iter().enumerate() {
            let meaning = match types.map_or(Ok(Column::Numbers), |types| column_type(types[column], column))? {
                Column::Numbers => Meaning::Number,
                Column::Dates => Meaning::Date,
                Column::Categories => Meaning::Categories(listed(column)?),
                Column::Contrasts => Meaning::Contrasts(listed(column)?),
                Column::Strings => {
                    return Err(Failure::argument(format!("types[{column}] cannot be SVMO_STRINGS in a matrix")));
                }
            };
            meanings.push((name, meaning));
        }
        Ok(data.name_columns(&meanings, label)?)
    })
}

/// # Safety
/// `first` is NULL, or points to strings that end in NULL and do not change during `'a`.
unsafe fn list<'a>(first: *const *const c_char, column: usize) -> Outcome<Vec<&'a str>> {
    let name = format!("one of categories[{column}]");
    require!(!first.is_null() && first.is_aligned(), "categories[{column}] is NULL, or not aligned for its type");
    let mut texts = Vec::new();
    // SAFETY: every item up to the closing NULL can be read, and each before it is a string.
    unsafe {
        while !(*first.add(texts.len())).is_null() {
            texts.push(text(*first.add(texts.len()), &name)?);
        }
    }
    Ok(texts)
}
