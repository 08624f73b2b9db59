//! The parameters of a regression that are in the units of its labels.
//!
//! Training on labels divided by a number states the same problem as multiplying these parameters by it. That leaves
//! the model, and all that the method finds, in the caller's units.

use super::job::Job;
use super::method::Method;
use crate::model::Task;
use crate::params::{Settings, Value};

/// Each such parameter that has a value, with that value.
pub fn values<'a>(method: &Method, settings: &'a Settings) -> impl Iterator<Item = (&'static str, f64)> + 'a {
    let parameters = if method.task() == Task::Regression { method.parameters() } else { Vec::new() };
    parameters.into_iter().filter_map(|parameter| match settings.value(parameter.name()) {
        Some(&Value::Number(value)) if parameter.is_in_label_units(settings.params()) => {
            Some((parameter.name(), value))
        }
        _ => None,
    })
}

/// The settings that stand for `settings` on labels divided by `unit`.
pub fn restated(method: &Method, settings: &Settings, unit: f64) -> Settings {
    let restate =
        |restated: Settings, (name, value): (_, f64)| restated.with_number(name, (value * unit).min(f64::MAX));
    values(method, settings).fold(settings.clone(), restate)
}

/// The labels' weighted sample standard deviation; 1 if they do not vary.
pub fn deviation(job: &Job) -> f64 {
    corrected(spread(job), job.weights.iter().sum())
}

/// The same, from the labels' spread and their total weight.
pub fn corrected(spread: f64, total: f64) -> f64 {
    let correction = if total >= 2.0 { total / (total - 1.0) } else { 1.0 };
    let deviation = spread * correction.sqrt();
    if deviation.is_normal() { deviation } else { 1.0 }
}

/// The root of the labels' weighted mean squared distance from their mean.
pub fn spread(job: &Job) -> f64 {
    let total: f64 = job.weights.iter().sum();
    let rows = || job.targets.iter().zip(&job.weights).map(|(label, weight)| (label - job.targets[0], weight / total));
    let mean: f64 = rows().map(|(label, share)| share * label).sum();
    // Squares overflow and underflow long before the labels do.
    let largest = rows().map(|(label, _)| (label - mean).abs()).fold(f64::MIN_POSITIVE, f64::max);
    largest * rows().map(|(label, share)| share * ((label - mean) / largest).powi(2)).sum::<f64>().sqrt()
}
