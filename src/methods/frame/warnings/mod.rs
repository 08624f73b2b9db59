//! Signs that a model is of little use although its fit ended, each as a sentence that names the cure.
//!
//! A parameter's name stands in single quotes, so that each language can show it in its own way. Every check looks at
//! a sample, and costs little beside the fit.

mod answers;
mod ending;
mod features;
mod rival;

pub use answers::of_answers;
pub use ending::{of_constants, of_ending};
pub use features::of_features;
pub use rival::of_held_out;

use super::common::{self, KernelName};
use super::job::Job;
use crate::data::are_measurements;
use crate::model::{Concern, Warning};
use crate::params::{Params, Settings};

/// About `count` of so many rows, evenly spaced.
fn spaced(rows: usize, count: usize) -> impl Iterator<Item = usize> + Clone {
    (0..rows).step_by(rows.div_ceil(count).max(1))
}

pub const PAIRS: &str = "pairs of classes";

/// A warning that holds for `count` of `all` the `parts` of a fit.
pub fn for_parts(warning: &Warning, count: usize, all: usize, parts: &str) -> Warning {
    if all == 1 {
        warning.clone()
    } else {
        warning.concern.warning(format!("in {count} of {all} {parts}, {}", warning.text))
    }
}

/// For a binary method. With far more features than rows, a pair learns next to nothing of the other classes' words.
pub fn of_pairs(job: &Job, params: &Params) -> Option<Warning> {
    const MANY_CLASSES: usize = 10;
    const WIDE: usize = 1000;
    let is_linear =
        job.settings.find(common::KERNEL_NAME).is_none_or(|kernel| kernel == KernelName::Linear) && !job.is_mapped();
    let rows_per_pair = 2 * job.len() / job.classes.max(1);
    let has_chosen = params.get(common::ONE_AGAINST_REST.name()).is_some();
    let width = job.rows.width();
    (is_linear && !has_chosen && job.classes >= MANY_CLASSES && width >= WIDE.max(rows_per_pair)).then(|| {
        Concern::PairsOfWideRows.warning(format!(
            "each pair of the {} classes has about {rows_per_pair} rows for {width} features; 'one-against-rest' is usually \
             more accurate there, and faster",
            job.classes
        ))
    })
}

/// For a method whose penalty does little to hold back so many free `weights`. Its own rows cannot show the harm.
pub fn of_free_weights(job: &Job, weights: usize) -> Option<Warning> {
    const FEWEST_ROWS: usize = 100;
    const ROWS_PER_WEIGHT: usize = 3;
    (FEWEST_ROWS..ROWS_PER_WEIGHT * weights).contains(&job.len()).then(|| {
        Concern::FewRowsForWeights.warning(format!(
            "there are under {ROWS_PER_WEIGHT} rows for each of the model's weights, so it may err far more on new rows \
             than on its own; cross-validate it beside a plain SVM"
        ))
    })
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
