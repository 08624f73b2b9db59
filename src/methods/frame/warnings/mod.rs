//! Signs that a model is of little use although its fit ended, each as a sentence that names the cure.
//!
//! A parameter's name stands in single quotes, so that each language can show it in its own way. Every check looks at
//! a sample, and costs little beside the fit.

mod answers;
mod features;

pub use answers::of_answers;
pub use features::of_features;

use super::common;
use crate::data::are_measurements;
use crate::model::{Concern, Report, Warning};
use crate::params::{HARD_MARGIN, Settings, shown};
use crate::runtime::Ending;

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

pub fn of_ending(report: Report, settings: &Settings) -> Option<Warning> {
    let has = |name: &str| settings.params().get(name).is_some();
    let lower_cost = if has(common::COST.name()) { ", a lower 'cost'" } else { "" };
    let cure = match report.ending {
        Ending::Converged => return None,
        Ending::Cancelled => "let it run to its end".into(),
        Ending::TimeLimit => "raise 'time-limit'".into(),
        _ if settings.find(common::COST) == Some(HARD_MARGIN) => {
            "no hard margin may exist, so set a finite 'cost'".into()
        }
        Ending::IterationLimit if has(common::MAX_ROUNDS.name()) => {
            format!("try 'scale'{lower_cost}, or a higher 'max-rounds' or 'max-iterations'")
        }
        Ending::IterationLimit => format!("try 'scale'{lower_cost} or a higher 'max-iterations'"),
        Ending::Stalled => format!("try 'scale'{lower_cost} or a larger 'tolerance'"),
    };
    let text = format!("training did not converge ({}, at a gap of {}); {cure}", report.ending, shown(report.gap));
    Some(Concern::NoConvergence.warning(text))
}
