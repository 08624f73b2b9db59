//! Fits a problem that is not one of rows and classes.

use std::sync::Mutex;

use super::classes::METHOD;
use super::parameters::ascent_options;
use crate::error::ensure;
use crate::methods::frame::multiclass::COST_MATRIX;
use crate::methods::frame::{prelude::*, resolve, warnings, with_context};
use crate::model::{LinearBank, Model, Parts, Rule};
use crate::params::{Params, Settings};
use crate::runtime::{Progress, lock};
use crate::solver::multiclass::structured_ascent::{self, Problem};

/// Trains on the caller's own problem. The model's array `weights` holds the weights, and its prediction for a row of
/// joint features is that output's score. `progress` is as in [`fit_with_progress`](crate::fit_with_progress).
pub fn fit(problem: &mut dyn Problem, params: &Params, progress: impl FnMut(Progress) -> bool + Send) -> Result<Model> {
    watched(params, progress, |context| train(problem, params, context))
}

pub fn watched(
    params: &Params,
    progress: impl FnMut(Progress) -> bool + Send,
    work: impl FnOnce(&Context) -> Result<Model>,
) -> Result<Model> {
    let progress = Mutex::new(progress);
    with_context(params, Some(&|state| lock(&progress)(state)), work)
}

/// The settings of a problem that is not one of rows and classes.
pub fn settings(params: &Params) -> Result<Settings> {
    let (method, settings) = resolve(params)?;
    ensure!(
        method.name == METHOD.name,
        ConflictingParameters,
        "this call needs the method structured, not {}",
        method.name
    );
    let defaults = resolve(&Params::new(METHOD.name))?.1;
    let general = [common::SEED.name(), common::THREADS.name(), common::TIME_LIMIT.name(), common::VERBOSE.name()];
    let applies = |name| general.contains(&name) || (METHOD.declares(name) && name != COST_MATRIX.name());
    for (name, value) in settings.params().iter().filter(|&(name, _)| !applies(name)) {
        ensure!(
            defaults.params().get(name) == Some(value),
            ConflictingParameters,
            "{name} applies only to rows with class labels"
        );
    }
    Ok(settings)
}

pub fn train(problem: &mut dyn Problem, params: &Params, context: &Context) -> Result<Model> {
    let settings = settings(params)?;
    let context = context.part(1.0).limited_to(settings.get(common::TIME_LIMIT).unwrap_or(f64::INFINITY));
    let (weights, report) = structured_ascent::solve(problem, ascent_options(&settings), &context)?;

    Model::from_parts(Parts {
        needs: Vec::new(),
        params: common::portable_params(&settings),
        features: weights.len(),
        accepts_wider: false,
        classes: Vec::new(),
        scaling: None,
        scorer: LinearBank::single(weights, 0.0).into(),
        rule: Rule::Value,
        breaks_ties: false,
        threshold: None,
        warnings: warnings::of_ending(report, &settings).into_iter().collect(),
        calibration: None,
        report,
        arrays: Default::default(),
        schema: Default::default(),
    })
}
