//! What a model holds

use std::ffi::c_char;

use super::arguments::{given, new_handle, offer, optional_buffer, text};
use super::boundary::boundary;
use super::params::ParamsHandle;
use super::strings::Strings;
use super::types::{Status, Task};
use crate::model::{Model, Rule};

/// A trained model. It owns all that it needs and never changes.
pub struct ModelHandle {
    pub model: Model,
    pub strings: Strings,
}

impl From<Model> for ModelHandle {
    fn from(model: Model) -> Self {
        Self { model, strings: Strings::new() }
    }
}

/// What it predicts, the number of features that it was trained on, the number of decision values for each row,
/// whether each of those compares two classes, and whether it can give probabilities.
#[unsafe(no_mangle)]
pub extern "C" fn svmo_model_info(
    model: Option<&ModelHandle>,
    task: Option<&mut Task>,
    features: Option<&mut usize>,
    outputs: Option<&mut usize>,
    is_pairwise: Option<&mut bool>,
    has_probabilities: Option<&mut bool>,
) -> Status {
    boundary(|| {
        let model = &given(model, "model")?.model;
        offer(task, model.task().into());
        offer(features, model.features());
        offer(outputs, model.outputs());
        offer(is_pairwise, matches!(model.0.rule, Rule::Vote | Rule::Sign));
        offer(has_probabilities, model.has_probabilities());
        Ok(())
    })
}

/// The class labels, in the order that decision values and probabilities follow: ascending, unless the model was
/// imported. There are none for regression; for one class they are -1 and +1.
#[unsafe(no_mangle)]
pub extern "C" fn svmo_model_classes(
    model: Option<&ModelHandle>,
    labels: Option<&mut *const f64>,
    count: Option<&mut usize>,
) -> Status {
    boundary(|| {
        let classes = given(model, "model")?.model.classes();
        offer(labels, if classes.is_empty() { std::ptr::null() } else { classes.as_ptr() });
        offer(count, classes.len());
        Ok(())
    })
}

/// Sentences on what makes the model doubtful, each with its cure, to show to the user. A sound fit has none. They are
/// saved with the model, and a parameter's name stands in single quotes.
#[unsafe(no_mangle)]
pub extern "C" fn svmo_model_warnings(
    model: Option<&ModelHandle>,
    names: Option<&mut *const *const c_char>,
    count: Option<&mut usize>,
) -> Status {
    boundary(|| {
        let handle = given(model, "model")?;
        handle.strings.lend_list(handle.model.warnings(), names, count)
    })
}

/// For each of svmo_model_warnings(), a name such as "no-convergence" that no release changes. The manual lists them.
#[unsafe(no_mangle)]
pub extern "C" fn svmo_model_warning_codes(
    model: Option<&ModelHandle>,
    names: Option<&mut *const *const c_char>,
    count: Option<&mut usize>,
) -> Status {
    boundary(|| {
        let handle = given(model, "model")?;
        handle.strings.lend_list(handle.model.warning_codes(), names, count)
    })
}

/// Makes a copy of the parameters that it was trained with, including "method", the defaults, and values that were
/// chosen from the data, such as "gamma".
#[unsafe(no_mangle)]
pub extern "C" fn svmo_model_params(model: Option<&ModelHandle>, params: Option<&mut *mut ParamsHandle>) -> Status {
    boundary(|| {
        let model = &given(model, "model")?.model;
        let params = given(params, "params")?;
        *params = new_handle(model.params().clone());
        Ok(())
    })
}

/// The names that svmo_model_array() knows for this model.
#[unsafe(no_mangle)]
pub extern "C" fn svmo_model_array_names(
    model: Option<&ModelHandle>,
    names: Option<&mut *const *const c_char>,
    count: Option<&mut usize>,
) -> Status {
    boundary(|| {
        let handle = given(model, "model")?;
        handle.strings.lend_list(handle.model.array_names(), names, count)
    })
}

/// Copies something that the fit found, as a row-major matrix; a list is one row. Pass NULL and 0 for `values` and
/// `capacity` to learn the shape alone.
///
/// | name              | shape              | contents                                                   |
/// |-------------------|--------------------|------------------------------------------------------------|
/// | support-rows      | 1 x vectors        | each support vector's row in the training data             |
/// | support-vectors   | vectors x features | as the kernel sees them, so after any scaling              |
/// | dual-coefficients | outputs x vectors  | a decision value is their sum with the kernel values       |
/// | intercepts        | 1 x outputs        | added to that sum, or to the product with the weights      |
/// | weights           | outputs x features | of a linear model; they too apply to the scaled features   |
/// | threshold         | 1 x 1              | with that parameter: its value, or the one that was chosen |
///
/// Each method's documentation lists its own. Arrays whose names end in -rows, -features or -groups hold positions,
/// which count from 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn svmo_model_array(
    model: Option<&ModelHandle>,
    name: *const c_char,
    values: *mut f64,
    capacity: usize,
    rows: Option<&mut usize>,
    columns: Option<&mut usize>,
) -> Status {
    boundary(|| {
        // SAFETY: the caller passes a string.
        let array = given(model, "model")?.model.array(unsafe { text(name, "name") }?)?;
        // SAFETY: the caller passes room for `capacity` values.
        if let Some(values) = unsafe { optional_buffer(values, capacity, array.len(), "values") }? {
            values.iter_mut().zip(&array).for_each(|(out, value)| *out = *value);
        }
        offer(rows, array.nrows());
        offer(columns, array.ncols());
        Ok(())
    })
}

/// Frees a model.
#[unsafe(no_mangle)]
pub extern "C" fn svmo_model_free(model: Option<Box<ModelHandle>>) {
    drop(model);
}
