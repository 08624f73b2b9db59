//! Signs that a model is of little use although its fit ended, each as a sentence that names the cure.
//!
//! A parameter's name stands in single quotes, so that each language can show it in its own way. Every check looks at
//! a sample, and costs little beside the fit.

mod answers;
mod features;

mod ending;

pub use answers::of_answers;
pub use ending::{of_constants, of_ending};
pub use features::of_features;

use super::common::{self, KernelName};
use crate::data::are_measurements;
use crate::model::{Concern, Warning};
use crate::params::Settings;

/// About `count` of so many rows, evenly spaced.
fn spaced(rows: usize, count: usize) -> impl Iterator<Item = usize> + Clone {
    (0..rows).step_by(rows.div_ceil(count).max(1))
}

/// A warning that holds for `count` of so many `pairs` of classes.
pub fn for_pairs(warning: &Warning, count: usize, pairs: usize) -> Warning {
    if pairs == 1 {
        warning.clone()
    } else {
        warning.concern.warning(format!("in {count} of {pairs} pairs of classes, {}", warning.text))
    }
}

/// For a classifier's labels, one for each row.
pub fn of_labels(labels: &[f64], classes: usize) -> Option<Warning> {
    let rows = labels.len();
    (classes > 2 && are_measurements(labels)).then(|| {
        Concern::MeasurementsAsClasses
            .warning(format!("{classes} classes in {rows} rows; did you mean regression ('method' epsilon-svr)?"))
    })
}

/// For probabilities whose sigmoid is flat.
pub fn no_information(settings: &Settings) -> Warning {
    let cure = advice([scaling(settings), Some("other parameters"), Some("more rows")]);
    Concern::NoInformation.warning(format!(
        "the held-out folds show no link between the decision values and the classes, so the probabilities carry no \
         information; {cure}"
    ))
}

/// Scaling as a cure, unless it is in use or cannot be.
fn scaling(settings: &Settings) -> Option<&'static str> {
    let can_scale = settings.find(common::KERNEL_NAME) != Some(KernelName::Precomputed);
    (can_scale && settings.find(common::SCALE) == Some(false)).then_some("'scale'")
}

/// "try a, b or c", of the cures that apply.
fn advice<'a>(cures: impl IntoIterator<Item = Option<&'a str>>) -> String {
    match &Vec::from_iter(cures.into_iter().flatten())[..] {
        [] => "try other parameters".into(),
        [only] => format!("try {only}"),
        [others @ .., last] => format!("try {} or {last}", others.join(", ")),
    }
}
