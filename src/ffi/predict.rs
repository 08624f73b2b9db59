//! Prediction
//!
//! Results go row by row into the caller's buffer. `threads` is the number to use, and 0 means all cores; it never
//! changes a result. Dense data must have the model's number of features. Sparse data may have any number.
//! If the rows are refused, every result is NaN.

use super::arguments::{MOST_THREADS, array, buffer, given, optional_buffer, or_nan, require};
use super::boundary::{Outcome, boundary};
use super::data::DataHandle;
use super::model::ModelHandle;
use super::types::Status;
use crate::data::Row;
use crate::model::first_greatest;
use crate::runtime::{Context, memory};
use crate::{Data, Model};

/// The arguments that every call on a model and a batch of rows begins with.
pub fn batch<'a>(
    model: Option<&'a ModelHandle>,
    data: Option<&'a DataHandle>,
    threads: usize,
) -> Outcome<(&'a Model, &'a Data, Context<'static>)> {
    require!(threads <= MOST_THREADS, "threads must be from 0 to {MOST_THREADS}, not {threads}");
    let model = &given(model, "model")?.model;
    let data = &given(data, "data")?.data;
    Ok((model, data, Context::new(threads, None)))
}

/// Writes each row's label, or its value for regression.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn svmo_predict(
    model: Option<&ModelHandle>,
    data: Option<&DataHandle>,
    threads: usize,
    predictions: *mut f64,
    capacity: usize,
) -> Status {
    boundary(|| {
        let (model, data, context) = batch(model, data, threads)?;
        // SAFETY: the caller passes room for `capacity` values.
        let predictions = unsafe { buffer(predictions, capacity, data.rows(), "predictions") }?;
        or_nan(predictions, |predictions| model.predict_into(data, predictions, &context))
    })
}

/// Writes rows x outputs decision values; svmo_model_info() gives `outputs`.
///
/// A pairwise model has a value for each pair of classes, in the order (0, 1), (0, 2), ..., (1, 2), ..., and
/// a positive value favours the later class. Other classifiers give a value for each class.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn svmo_predict_decision_values(
    model: Option<&ModelHandle>,
    data: Option<&DataHandle>,
    threads: usize,
    values: *mut f64,
    capacity: usize,
) -> Status {
    boundary(|| {
        let (model, data, context) = batch(model, data, threads)?;
        // SAFETY: the caller passes room for `capacity` values.
        let values = unsafe { buffer(values, capacity, data.rows().saturating_mul(model.outputs()), "values") }?;
        or_nan(values, |values| model.decision_values_into(data, values, &context))
    })
}

/// Writes rows x classes probabilities. The model must have been trained with the parameter "probability".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn svmo_predict_probabilities(
    model: Option<&ModelHandle>,
    data: Option<&DataHandle>,
    threads: usize,
    probabilities: *mut f64,
    capacity: usize,
) -> Status {
    boundary(|| {
        let (model, data, context) = batch(model, data, threads)?;
        let needed = data.rows().saturating_mul(model.classes().len());
        // SAFETY: the caller passes room for `capacity` values.
        let probabilities = unsafe { buffer(probabilities, capacity, needed, "probabilities") }?;
        or_nan(probabilities, |probabilities| model.probabilities_into(data, probabilities, &context))
    })
}

/// Writes each row's label with the greatest probability. Near a boundary, or with a threshold, it can differ from
/// svmo_predict()'s.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn svmo_predict_most_probable(
    model: Option<&ModelHandle>,
    data: Option<&DataHandle>,
    threads: usize,
    predictions: *mut f64,
    capacity: usize,
) -> Status {
    boundary(|| {
        let (model, data, context) = batch(model, data, threads)?;
        // SAFETY: the caller passes room for `capacity` values.
        let predictions = unsafe { buffer(predictions, capacity, data.rows(), "predictions") }?;
        predictions.fill(f64::NAN);
        let classes = model.classes();
        let mut probabilities = memory::filled(0.0, data.rows().saturating_mul(classes.len()), "probabilities")?;
        model.probabilities_into(data, &mut probabilities, &context)?;
        for (prediction, row) in predictions.iter_mut().zip(probabilities.chunks(classes.len())) {
            *prediction = classes[first_greatest(row.iter().copied())];
        }
        Ok(())
    })
}

/// Writes rows x 3 values: each row's prediction, lower bound and upper bound. The bounds hold about the share `level` of
/// new labels, such as 0.9. The model must be a regression that was trained with the parameter "probability".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn svmo_predict_intervals(
    model: Option<&ModelHandle>,
    data: Option<&DataHandle>,
    level: f64,
    threads: usize,
    intervals: *mut f64,
    capacity: usize,
) -> Status {
    boundary(|| {
        let (model, data, context) = batch(model, data, threads)?;
        // SAFETY: the caller passes room for `capacity` values.
        let intervals = unsafe { buffer(intervals, capacity, data.rows().saturating_mul(3), "intervals") }?;
        or_nan(intervals, |intervals| model.intervals_into(data, level, intervals, &context))
    })
}

fn predict_one(model: &Model, row: Row, prediction: &mut f64, decision_values: Option<&mut [f64]>) -> Outcome {
    *prediction = f64::NAN;
    match decision_values {
        Some(values) => {
            or_nan(values, |values| model.score_one(row, values))?;
            *prediction = model.decide(values);
        }
        None => *prediction = model.predict_one(row)?,
    }
    Ok(())
}

/// Prepares a model, and the calling thread, for real-time prediction: after it, the three functions below
/// allocate no memory for this model on this thread, unless they fail. Call it for each
/// model on each thread that will use it. A model's first call takes about the model's size in memory.
///
/// Models that are not plain kernel or linear ones allocate for every row, and give SVMO_ERROR_UNSUPPORTED here.
#[unsafe(no_mangle)]
pub extern "C" fn svmo_model_prepare(model: Option<&ModelHandle>) -> Status {
    boundary(|| Ok(given(model, "model")?.model.prepare()?))
}

/// Predicts one row of `count` features on the calling thread, and writes its decision values unless
/// `decision_values` and `capacity` are NULL and 0. It may allocate memory, unless svmo_model_prepare() came first.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn svmo_predict_row(
    model: Option<&ModelHandle>,
    features: *const f64,
    count: usize,
    prediction: Option<&mut f64>,
    decision_values: *mut f64,
    capacity: usize,
) -> Status {
    boundary(|| {
        let model = &given(model, "model")?.model;
        let prediction = given(prediction, "prediction")?;
        // SAFETY: the caller passes `count` features.
        let row = Row::Dense(unsafe { array(features, count, "features") }?);
        // SAFETY: the caller passes room for `capacity` values.
        let out = unsafe { optional_buffer(decision_values, capacity, model.outputs(), "decision_values") }?;
        predict_one(model, row, prediction, out)
    })
}

/// As svmo_predict_row(), for a row of `count` entries whose columns count from 0 and ascend.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn svmo_predict_sparse_row(
    model: Option<&ModelHandle>,
    columns: *const u32,
    values: *const f64,
    count: usize,
    prediction: Option<&mut f64>,
    decision_values: *mut f64,
    capacity: usize,
) -> Status {
    boundary(|| {
        let model = &given(model, "model")?.model;
        let prediction = given(prediction, "prediction")?;
        // SAFETY: the caller passes `count` columns.
        let columns = unsafe { array(columns, count, "columns") }?;
        // SAFETY: the caller passes `count` values.
        let values = unsafe { array(values, count, "values") }?;
        // SAFETY: the caller passes room for `capacity` values.
        let out = unsafe { optional_buffer(decision_values, capacity, model.outputs(), "decision_values") }?;
        predict_one(model, Row::Sparse { columns, values }, prediction, out)
    })
}

/// Writes one row's probability for each class. If `columns` is NULL the row is `count` features, as in
/// svmo_predict_row(); otherwise it is sparse, as in svmo_predict_sparse_row().
#[unsafe(no_mangle)]
pub unsafe extern "C" fn svmo_predict_row_probabilities(
    model: Option<&ModelHandle>,
    columns: *const u32,
    values: *const f64,
    count: usize,
    probabilities: *mut f64,
    capacity: usize,
) -> Status {
    boundary(|| {
        let model = &given(model, "model")?.model;
        // SAFETY: the caller passes room for `capacity` values.
        let probabilities = unsafe { buffer(probabilities, capacity, model.classes().len(), "probabilities") }?;
        probabilities.fill(f64::NAN);
        // SAFETY: the caller passes `count` values.
        let values = unsafe { array(values, count, "values") }?;
        let row = match columns.is_null() && count > 0 {
            true => Row::Dense(values),
            // SAFETY: the caller passes `count` columns.
            false => Row::Sparse { columns: unsafe { array(columns, count, "columns") }?, values },
        };
        Ok(model.probabilities_of_one(row, probabilities)?)
    })
}
