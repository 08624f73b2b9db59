//! Linear models over structured outputs, by dual ascent on several candidate outputs at a time.
//!
//! ```text
//! minimise 1/2 |w|^2 + cost sum_i max_Y (w.v_i(Y) + loss_i(Y)),   v_i(Y) = features(i, Y) - features(i, truth)
//! ```
//!
//! Branson, Beijbom and Belongie, "Efficient Large-Scale Structured Learning".

mod ascent;
mod block;
mod classes;
mod layout;
mod parts;
mod problem;

use std::sync::Mutex;

use ndarray::ArrayView2;

use super::statement::{COST_MATRIX, RELATIVE_GAP};
use crate::data::Data;
use crate::error::ensure;
use crate::methods::frame::{prelude::*, resolve, with_context};
use crate::model::{LinearBank, Model, Parts, Rule};
use crate::params::{Kind, Parameter, Params, Settings};
use crate::runtime::{Progress, lock};
pub use ascent::solve;
pub use parts::{predict_parts, train_parts};
pub use problem::{Candidates, Problem};

pub const METHOD: Method = Method {
    name: "structured",
    summary: "A linear model over sequences, boxes or any outputs that a callback can search; on plain rows, classes.",
    parameters: &[&[
        &common::COST,
        &Parameter::integer("samples", "The candidate outputs to ask for at each visit.").at_least(1.0).or("64"),
        &Parameter::flag("online", "Store nothing for each example. It needs far more visits to converge."),
        &Parameter::choice("update", &["exact", "one-pass"], "How a visit shares its step among the candidates."),
        &RELATIVE_GAP,
        &common::MAX_ITERATIONS,
        &COST_MATRIX,
        &Parameter::new("feature-grid", Kind::Array, "For parts: the rows, columns and channels of each feature grid."),
        &Parameter::new("window", Kind::Array, "For parts: the rows and columns of cells that a part covers."),
        &Parameter::new("parents", Kind::Array, "For parts: the parent of each part after the root. By default, none."),
        &Parameter::integer("aspects", "For parts: the templates of each part.").at_least(1.0).at_most(1000.0).or("1"),
        &Parameter::choice(
            "sampler",
            &["suppression", "aspects"],
            "For parts: candidates have roots that overlap little, or take the root's aspects in turn.",
        ),
    ]],
    trainer: Trainer::Multiclass(classes::train),
};

/// Trains on the caller's own problem. The model's array `weights` holds the weights, and its prediction for a row of
/// joint features is that output's score. `progress` is as in [`fit_with_progress`](crate::fit_with_progress).
pub fn fit(problem: &mut dyn Problem, params: &Params, progress: impl FnMut(Progress) -> bool + Send) -> Result<Model> {
    watched(params, progress, |context| train(problem, params, context))
}

/// Trains a window, or a tree of parts, on rows that are feature grids. For each of them, `placements` has a row of
/// each part's top row, left column and aspect, counted from 0.
pub fn fit_parts(
    grids: &Data,
    placements: ArrayView2<usize>,
    params: &Params,
    progress: impl FnMut(Progress) -> bool + Send,
) -> Result<Model> {
    let placements: Vec<usize> = placements.iter().copied().collect();
    watched(params, progress, |context| train_parts(grids, &placements, params, context))
}

fn watched(
    params: &Params,
    progress: impl FnMut(Progress) -> bool + Send,
    work: impl FnOnce(&Context) -> Result<Model>,
) -> Result<Model> {
    let progress = Mutex::new(progress);
    with_context(params, Some(&|state| lock(&progress)(state)), work)
}

/// The settings of a problem that is not one of rows and classes.
fn settings(params: &Params) -> Result<Settings> {
    let (method, settings) = resolve(params)?;
    ensure!(method.name == METHOD.name, Parameter, "this call needs the method structured, not {}", method.name);
    let defaults = resolve(&Params::new(METHOD.name))?.1;
    let applies =
        |name| ["seed", "threads", "time-limit"].contains(&name) || (METHOD.declares(name) && name != "cost-matrix");
    for (name, value) in settings.params().iter().filter(|&(name, _)| !applies(name)) {
        ensure!(defaults.params().get(name) == Some(value), Parameter, "{name} applies only to rows with class labels");
    }
    Ok(settings)
}

pub fn train(problem: &mut dyn Problem, params: &Params, context: &Context) -> Result<Model> {
    let settings = settings(params)?;
    let context = context.part(1.0).limited_to(settings.optional_real("time-limit").unwrap_or(f64::INFINITY));
    let (weights, report) = ascent::solve(problem, &settings, &context)?;
    let mut params = settings.params().clone();
    params.remove("threads");
    Model::from_parts(Parts {
        params,
        features: weights.len(),
        accepts_wider: false,
        classes: Vec::new(),
        scaling: None,
        scorer: LinearBank::single(weights, 0.0).into(),
        rule: Rule::Value,
        calibration: None,
        report,
        arrays: Default::default(),
        schema: Default::default(),
    })
}
