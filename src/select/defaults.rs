//! What a search takes from the data when the caller has not said: the method, the labels' units, and the grid.

use std::ops::Range;

use super::grid::Axis;
use super::split::Split;
use super::{Metric, Search};
use crate::data::{Data, are_measurements};
use crate::methods::frame::{Job, Prepared, common, label_units};
use crate::model::Task;
use crate::params::{Params, Value, to_digits};

/// Values that the search makes up are rounded to what it prints, so that the printed ones give the same model.
const DIGITS: usize = 4;
/// Neighbouring costs and gammas differ by this factor.
const STEP: f64 = 4.0;
/// How many steps a search may go past each edge of the default grid.
const MOST_STEPS_PAST_EDGE: usize = 3;
const LEAST_COST: f64 = 0.125;
const COSTS: usize = 7;
/// As a multiple of the default gamma.
const LEAST_GAMMA: f64 = 1.0 / 64.0;
const GAMMAS: usize = 6;
const NUS: [f64; 9] = [0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.4, 0.7, 0.9];
const FIRST_NUS: Range<usize> = 2..8;

/// `params`, with regression as the method if none is named and the metric or the labels plainly call for it.
pub fn with_method(data: &Data, params: &Params, search: &Search) -> Params {
    let first = search.first_cell(params);
    let is_open = ["method", common::CLASS_WEIGHT.name(), common::POSITIVE.name(), common::THRESHOLD.name()]
        .iter()
        .all(|name| first.get(name).is_none());
    let is_regression = match search.metric {
        Some(metric) => Metric::for_task(Task::Regression).contains(&metric),
        None => data.schema.class_names.is_empty() && data.labels().is_some_and(are_measurements),
    };
    if is_open && is_regression { params.clone().with("method", "epsilon-svr") } else { params.clone() }
}

/// The defaults that are in the labels' units, restated for these labels. `params` are those of any cell.
pub fn for_labels(prepared: &Prepared, params: &Params) -> Params {
    let unit = label_unit(prepared);
    let mut restated = Params::default();
    for (name, default) in label_units::values(prepared.method, &prepared.given) {
        if unit != 1.0 && params.get(name).is_none() {
            restated.set(name, to_digits(default * unit, DIGITS));
        }
    }
    restated
}

/// What `cost`, `epsilon` and their kin are multiples of in a search.
fn label_unit(prepared: &Prepared) -> f64 {
    let is_in_own_units = prepared.given.find(common::SCALE_LABELS) == Some(false);
    if is_in_own_units { label_units::deviation(&prepared.job) } else { 1.0 }
}

/// The axes as far as the search may go, and the part of each that it begins with.
pub fn grid(prepared: &Prepared, params: &Params, folds: &Split) -> (Vec<Axis>, Vec<Range<usize>>) {
    let Prepared { method, job, given, .. } = prepared;
    let steps = |least: f64, count: usize| {
        let value = |step: usize| least * STEP.powi(step as i32 - MOST_STEPS_PAST_EDGE as i32);
        let values = (0..count + 2 * MOST_STEPS_PAST_EDGE).map(value).collect();
        (values, MOST_STEPS_PAST_EDGE..MOST_STEPS_PAST_EDGE + count)
    };
    let mut candidates = Vec::new();
    if method.declares(common::COST.name()) {
        let has_units = label_units::values(method, given).any(|(name, _)| name == common::COST.name());
        let unit = if has_units { label_unit(prepared) } else { 1.0 };
        candidates.push((common::COST.name(), steps(LEAST_COST * unit, COSTS)));
    }
    if method.declares(common::NU.name()) {
        let largest = if method.task() == Task::Classification { largest_nu(job, folds) } else { 1.0 };
        candidates.push((common::NU.name(), (NUS.map(|nu| nu * largest).to_vec(), FIRST_NUS)));
    }
    if let Some(gamma) = given.get(common::GAMMA) {
        candidates.push((common::GAMMA.name(), steps(LEAST_GAMMA * gamma, GAMMAS)));
    }
    let axis = |(name, (values, first)): (&str, (Vec<f64>, _))| {
        let values = values.into_iter().map(|value| Value::Number(to_digits(value, DIGITS)));
        ((name.to_owned(), values.collect()), first)
    };
    candidates.into_iter().filter(|(name, _)| params.get(name).is_none()).map(axis).unzip()
}

/// The largest nu that is feasible on all the rows and without any one fold: the most uneven pair of classes decides.
fn largest_nu(job: &Job, folds: &Split) -> f64 {
    let on = |numbers: Option<Vec<usize>>| {
        let mut totals = vec![0.0; job.classes];
        let is_used = |&row: &usize| {
            numbers.as_ref().is_none_or(|numbers| numbers.binary_search(&(job.numbers[row] as usize)).is_ok())
        };
        for row in (0..job.len()).filter(is_used) {
            totals[job.class(row)] += job.weights[row];
        }
        let least = totals.iter().copied().filter(|&total| total > 0.0).fold(f64::MAX, f64::min);
        let most = totals.iter().copied().fold(0.0, f64::max);
        2.0 * least / (least + most)
    };
    (0..folds.count).map(|fold| Some(folds.trained_on(fold))).chain([None]).map(on).fold(1.0, f64::min)
}
