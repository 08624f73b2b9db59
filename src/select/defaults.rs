//! What a search takes from the data when the caller has not said: the method, the labels' units, and the grid.

use std::ops::Range;

use super::grid::Axis;
use super::split::Split;
use super::{Metric, Search};
use crate::data::{Data, are_measurements};
use crate::methods::frame::ladders::{Ladder, Unit};
use crate::methods::frame::{Job, Prepared, common, label_units};
use crate::model::Task;
use crate::params::{Kind, Params, Value, to_digits};

/// Values that the search makes up are rounded to what it prints, so that the printed ones give the same model.
const DIGITS: usize = 4;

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
    let parameters = method.parameters();
    let axis = |ladder: &Ladder| {
        let parameter =
            parameters.iter().find(|parameter| parameter.name() == ladder.name).expect("it is the method's");
        let has_label_units = method.task() == Task::Regression && parameter.is_in_label_units(given.params());
        let unit = match ladder.unit {
            Unit::One => 1.0,
            Unit::Of(unit) => unit(job),
            Unit::LargestNu => largest_nu(job, folds),
        } * if has_label_units { label_unit(prepared) } else { 1.0 };
        let (mut values, mut first) = ladder.values();
        values.iter_mut().for_each(|value| *value = to_digits(*value * unit, DIGITS));
        if parameter.kind() == Kind::Integer {
            (values, first) = whole_numbers(&values, first);
        }
        ((ladder.name.to_owned(), values.into_iter().map(Value::Number).collect()), first)
    };
    let is_open = |ladder: &&Ladder| params.get(ladder.name).is_none() && (ladder.applies)(given);
    method.search.ladders.iter().filter(is_open).map(axis).unzip()
}

/// The method's economies, but for those that the caller has overruled.
pub fn economies(prepared: &Prepared, params: &Params) -> Vec<(&'static str, f64)> {
    prepared.method.search.economies.iter().copied().filter(|(name, _)| params.get(name).is_none()).collect()
}

/// The ascending values rounded up, without repeats; and where those in `first` went.
fn whole_numbers(values: &[f64], first: Range<usize>) -> (Vec<f64>, Range<usize>) {
    let mut whole = Vec::from_iter(values.iter().map(|value| value.ceil()));
    whole.dedup();
    let place = |step: usize| whole.partition_point(|&number| number < values[step].ceil());
    let first = place(first.start)..place(first.end - 1) + 1;
    (whole, first)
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
