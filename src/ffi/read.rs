//! Data files and names

use std::collections::HashSet;
use std::ffi::c_char;
use std::sync::Arc;

use super::arguments::{array, file_path, given, new_handle, require, text};
use super::boundary::{Outcome, boundary};
use super::data::DataHandle;
use super::model::ModelHandle;
use super::params::ParamsHandle;
use super::types::Status;
use crate::{Data, ReadOptions};

pub(super) fn read_options(model: Option<&ModelHandle>, options: Option<&ParamsHandle>) -> Outcome<ReadOptions> {
    let mut reading = model.map_or_else(ReadOptions::default, |handle| ReadOptions::for_model(&handle.model));
    for (name, value) in options.into_iter().flat_map(|handle| handle.params.iter()) {
        reading.set(name, &value.to_string())?;
    }
    Ok(reading)
}

/// Makes data from a file of LIBSVM text, CSV, TSV or ARFF, which it tells apart by their contents.
///
/// For data that a model will predict, pass that model: columns are then matched by name and coded as in training, and
/// labels may be absent, or NaN in the rows that lack one. For training, pass NULL: such rows are then left out.
/// `options` is NULL, or made by svmo_params_create(NULL, ...) and given any of these:
///
/// | option      | value                                                                                 |
/// |-------------|---------------------------------------------------------------------------------------|
/// | format      | libsvm, arff, or csv for any other table                                              |
/// | encoding    | such as utf-8, windows-1251 or shift_jis                                              |
/// | label       | the label column's name, its number from 1, or none                                   |
/// | one-class   | 1 if only a column named label, class or target holds labels, and text is ignored     |
/// | regression  | 1 or 0: whether the labels are measurements; a regression keeps unnamed row numbers   |
/// | ignore      | columns to leave out, with commas between them                                        |
/// | categorical | columns to take as categories, whatever they look like                                |
/// | missing     | further cells that stand for a missing value, with commas between them                |
/// | impute      | 1 fills missing cells with the training column's mean, or its commonest category      |
/// | group-by    | a column for that rule of svmo_data_set_folds(); so too fold-by and time-ordered      |
/// | weight-by   | a column of row weights, which is then no feature                                     |
/// | header      | whether the first row names the columns                                               |
/// | delimiter   | one character, tab or space                                                           |
/// | decimal     | point or comma                                                                        |
/// | date-order  | day-first or month-first, for dates such as 01/02/2021                                |
/// | first-index | the first feature's index in LIBSVM text: 0 or 1                                      |
/// | precomputed | 1 if LIBSVM text holds kernel values, with each row's serial number at index 0        |
/// | threads     | the threads that may read; 0, the default, means all cores                            |
#[unsafe(no_mangle)]
pub unsafe extern "C" fn svmo_data_read(
    model: Option<&ModelHandle>,
    options: Option<&ParamsHandle>,
    path: *const c_char,
    data: Option<&mut *mut DataHandle>,
) -> Status {
    boundary(|| {
        let data = given(data, "data")?;
        let reading = read_options(model, options)?;
        // SAFETY: the caller passes a string.
        *data = new_handle(Data::read(unsafe { file_path(path) }?, &reading)?);
        Ok(())
    })
}

/// What the reader assumed, left out or filled in: sentences to show to the user.
#[unsafe(no_mangle)]
pub extern "C" fn svmo_data_notes(
    data: Option<&DataHandle>,
    names: Option<&mut *const *const c_char>,
    count: Option<&mut usize>,
) -> Status {
    boundary(|| {
        let handle = given(data, "data")?;
        handle.strings.lend_list(handle.data.notes(), names, count)
    })
}

/// For each of svmo_data_notes(), a name that no release changes: "unseen-category", or "table-note" for any other.
#[unsafe(no_mangle)]
pub extern "C" fn svmo_data_note_codes(
    data: Option<&DataHandle>,
    names: Option<&mut *const *const c_char>,
    count: Option<&mut usize>,
) -> Status {
    boundary(|| {
        let handle = given(data, "data")?;
        handle.strings.lend_list(handle.data.notes().iter().map(|note| crate::io::note_code(note)), names, count)
    })
}

/// Names the classes, for the model to keep: the label i stands for names[i]. The names must differ, and every label
/// must have one. Setting the labels again removes them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn svmo_data_set_class_names(
    data: Option<&mut DataHandle>,
    names: *const *const c_char,
    count: usize,
) -> Status {
    boundary(|| {
        let data = &mut given(data, "data")?.data;
        // SAFETY: the caller passes `count` pointers.
        let names = unsafe { array(names, count, "names") }?.iter();
        // SAFETY: each is a string.
        let names = names.map(|&name| Ok(unsafe { text(name, "one of names") }?.to_owned()));
        let names = names.collect::<Outcome<Vec<String>>>()?;
        require!(names.iter().collect::<HashSet<_>>().len() == count, "two classes have the same name");
        require!(data.labels().is_some(), "the labels must be set before their names");
        for (row, &label) in data.labels().into_iter().flatten().enumerate() {
            let has_name = label.fract() == 0.0 && (0.0..count as f64).contains(&label);
            require!(has_name, "the label of row {} (counting from 1) is {label}, which has no name", row + 1);
        }
        Arc::make_mut(&mut data.schema).class_names = names;
        Ok(())
    })
}

/// If the labels are text, the label i stands for names[i]. Otherwise there are no names.
#[unsafe(no_mangle)]
pub extern "C" fn svmo_data_class_names(
    data: Option<&DataHandle>,
    names: Option<&mut *const *const c_char>,
    count: Option<&mut usize>,
) -> Status {
    boundary(|| {
        let handle = given(data, "data")?;
        handle.strings.lend_list(&handle.data.schema.class_names, names, count)
    })
}

/// As svmo_data_class_names(), of the training data.
#[unsafe(no_mangle)]
pub extern "C" fn svmo_model_class_names(
    model: Option<&ModelHandle>,
    names: Option<&mut *const *const c_char>,
    count: Option<&mut usize>,
) -> Status {
    boundary(|| {
        let handle = given(model, "model")?;
        handle.strings.lend_list(&handle.model.schema().class_names, names, count)
    })
}

/// The features' names, if the model was trained on named columns; otherwise none. A category's is "column=category".
#[unsafe(no_mangle)]
pub extern "C" fn svmo_model_feature_names(
    model: Option<&ModelHandle>,
    names: Option<&mut *const *const c_char>,
    count: Option<&mut usize>,
) -> Status {
    boundary(|| {
        let handle = given(model, "model")?;
        handle.strings.lend_list(handle.model.feature_names(), names, count)
    })
}
