//! Structured prediction
//!
//! The method "structured" learns weights under which each example's true output outscores every other by its loss.
//! Outputs stay yours: the library sees only their joint features. The model's array "weights" holds the result.

use std::ffi::{c_int, c_void};

use super::arguments::{array, buffer, given, new_handle};
use super::boundary::{Failure, boundary};
use super::data::DataHandle;
use super::model::ModelHandle;
use super::params::ParamsHandle;
use super::types::Status;
use crate::error::Code;
use crate::methods::structured::{self, Candidates, Problem};
use crate::runtime::FloatMode;
use crate::{Error, Result};

/// Collects the outputs that a callback offers. It is lent for that one call.
pub struct CandidatesHandle<'a>(&'a mut Candidates);

/// Adds the example's true output, with a loss of 0. It returns 0 to go on; anything else fails the fit with
/// SVMO_ERROR_CANCELLED. It runs on the thread that called the library, and must return: no longjmp, and no exception.
pub type TruthCallback =
    Option<unsafe extern "C" fn(user: *mut c_void, example: usize, candidates: *mut CandidatesHandle) -> c_int>;

/// Adds up to `wanted` outputs for the example. One of them must maximise its features times `weights`, plus its loss.
/// Otherwise it is like svmo_truth.
pub type SampleCallback = Option<
    unsafe extern "C" fn(
        user: *mut c_void,
        example: usize,
        weights: *const f64,
        wanted: usize,
        candidates: *mut CandidatesHandle,
    ) -> c_int,
>;

struct HostProblem {
    examples: usize,
    dimension: usize,
    truth: TruthCallback,
    sample: SampleCallback,
    user: *mut c_void,
}

/// Runs one of the host's callbacks, and fails unless it says to go on.
fn ask_host(callback: impl FnOnce() -> Option<c_int>) -> Result<()> {
    if FloatMode::host(callback) == Some(0) { Ok(()) } else { Err(Error::Cancelled) }
}

impl Problem for HostProblem {
    fn examples(&self) -> usize {
        self.examples
    }

    fn dimension(&self) -> usize {
        self.dimension
    }

    fn truth(&mut self, example: usize, candidates: &mut Candidates) -> Result<()> {
        // SAFETY: the caller gave this function and this pointer to be used together; the handle outlives the call.
        ask_host(|| self.truth.map(|truth| unsafe { truth(self.user, example, &mut CandidatesHandle(candidates)) }))
    }

    fn sample(&mut self, example: usize, weights: &[f64], wanted: usize, candidates: &mut Candidates) -> Result<()> {
        let mut handle = CandidatesHandle(candidates);
        let weights = weights.as_ptr();
        // SAFETY: as above, and there are `dimension` weights.
        ask_host(|| self.sample.map(|sample| unsafe { sample(self.user, example, weights, wanted, &mut handle) }))
    }
}

/// Trains on `examples` examples, numbered from 0, whose outputs have `dimension` joint features. The method must be
/// "structured". To stop early and keep the model so far, use the progress callback, as with svmo_fit().
#[unsafe(no_mangle)]
pub unsafe extern "C" fn svmo_fit_structured(
    params: Option<&ParamsHandle>,
    examples: usize,
    dimension: usize,
    truth: TruthCallback,
    sample: SampleCallback,
    user: *mut c_void,
    model: Option<&mut *mut ModelHandle>,
) -> Status {
    boundary(|| {
        let params = given(params, "params")?;
        let model = given(model, "model")?;
        given(truth, "truth")?;
        given(sample, "sample")?;
        let mut problem = HostProblem { examples, dimension, truth, sample, user };
        *model = new_handle(params.run(|params, context| structured::train(&mut problem, params, context))?);
        Ok(())
    })
}

/// Adds a copy of one output. `columns` count from 0, come in any order, and add up if repeated; with NULL, `values`
/// are all the features. If this fails, so does the fit, whatever the callback returns.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn svmo_candidates_add(
    candidates: Option<&mut CandidatesHandle>,
    columns: *const u32,
    values: *const f64,
    count: usize,
    loss: f64,
) -> Status {
    boundary(|| {
        let CandidatesHandle(candidates) = given(candidates, "candidates")?;
        let column_count = if columns.is_null() { 0 } else { count };
        // SAFETY: the caller passes `count` of each.
        let arrays = unsafe { (array(columns, column_count, "columns"), array(values, count, "values")) };
        let (Ok(columns), Ok(values)) = arrays else {
            let message = format!("columns and values must be aligned arrays of {count} items");
            let _ = candidates.refuse(Code::BadRow.error(message.clone()));
            return Err(Failure::argument(message));
        };
        if columns.len() < count {
            return Ok(candidates.add(values, loss)?);
        }
        Ok(candidates.add_sparse(columns.iter().map(|&column| column as usize).zip(values.iter().copied()), loss)?)
    })
}

/// Trains a window, or a tree of parts, on rows that are feature grids; see the parameters "feature-grid", "window" and
/// "parents" of "structured". `placements` has a top row, a left column and an aspect, from 0, for each part of each row.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn svmo_fit_parts(
    data: Option<&DataHandle>,
    params: Option<&ParamsHandle>,
    placements: *const usize,
    count: usize,
    model: Option<&mut *mut ModelHandle>,
) -> Status {
    boundary(|| {
        let data = &given(data, "data")?.data;
        let params = given(params, "params")?;
        let model = given(model, "model")?;
        // SAFETY: the caller passes `count` items.
        let placements = unsafe { array(placements, count, "placements") }?;
        *model = new_handle(params.run(|params, context| structured::train_parts(data, placements, params, context))?);
        Ok(())
    })
}

/// Writes the best placement on each row, in the form that svmo_fit_parts() takes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn svmo_predict_parts(
    model: Option<&ModelHandle>,
    data: Option<&DataHandle>,
    placements: *mut usize,
    capacity: usize,
) -> Status {
    boundary(|| {
        let best = structured::predict_parts(&given(model, "model")?.model, &given(data, "data")?.data)?;
        // SAFETY: the caller passes room for `capacity` items.
        let out = unsafe { buffer(placements, capacity, best.len(), "placements") }?;
        out.iter_mut().zip(best).for_each(|(out, number)| *out = number);
        Ok(())
    })
}
