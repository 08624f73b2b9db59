//! Classifiers that err far more, even on their own training rows, than a linear SVM does on rows that it has not seen.

use std::sync::Arc;

use super::{advice, scaling, spaced};
use crate::data::distinct;
use crate::methods::frame::job::Job;
use crate::methods::frame::{Fit, Fitter, Start, assign_folds, common, gamma, one_against_one, resolve};
use crate::model::{Concern, Rule, Scorer, Warning};
use crate::params::Params;
use crate::runtime::{Context, Ranks};

/// The rival learns from about this many rows, and both are judged on as many others.
const SAMPLE_ROWS: usize = 400;
/// On fewer rows, chance alone could open the gap.
const FEWEST_ROWS: usize = 100;
/// The rival's pairs of classes would cost more than a check may.
const MOST_CLASSES: usize = 100;
/// By how much more of the rows' weight the model must err; on few rows, by more than chance would give.
const LEAST_GAP: f64 = 0.05;
/// A model with this share of a constant's errors has learnt next to nothing, and any gap will do.
const NEARLY_CONSTANT: f64 = 0.9;
/// A rough rival is good enough, and only errs more.
const MOST_STEPS: usize = 20 * SAMPLE_ROWS;
const FOLD_STREAM: u64 = 0x21BA1;

pub fn of_rival(job: &Job, scorer: &Scorer, rule: Rule, context: &Context) -> Option<Warning> {
    if !can_judge(job) {
        return None;
    }
    let folds = (job.len() / SAMPLE_ROWS).max(2);
    let fold_of = assign_folds(job.len(), Some(&job.targets), folds, &mut job.random(FOLD_STREAM));
    let [seen, unseen] =
        [0, 1].map(|fold| job.subset(&Vec::from_iter((0..job.len()).filter(|&row| fold_of[row] == fold))));
    compared(seen, unseen, "its own training rows", scorer, rule, context)
}

/// For a method that kept some rows from its `scorer`, which fits the `rest` too well for those to show anything.
pub fn of_held_out(rest: &Job, held_out: &Job, scorer: &Scorer, rule: Rule, context: &Context) -> Option<Warning> {
    if !can_judge(held_out) {
        return None;
    }
    let [seen, unseen] = [rest, held_out].map(|job| job.subset(&Vec::from_iter(spaced(job.len(), 2 * SAMPLE_ROWS))));
    compared(seen, unseen, "the rows that it held out", scorer, rule, context)
}

fn can_judge(job: &Job) -> bool {
    let has_features = job.settings.find(common::KERNEL_NAME) != Some(common::KernelName::Precomputed);
    has_features && job.len() >= FEWEST_ROWS && job.classes <= MOST_CLASSES
}

/// The rival learns from the `seen` rows, and both are judged on the `unseen` ones, which are `what` to the model.
fn compared(seen: Job, unseen: Job, what: &str, scorer: &Scorer, rule: Rule, context: &Context) -> Option<Warning> {
    let least_gap = LEAST_GAP.max((unseen.len() as f64).sqrt().recip());
    let own = error(&unseen, scorer, rule, context).filter(|&own| own > least_gap)?;
    let rival = linear_svm(seen, context)?;
    let least_gap = if own > NEARLY_CONSTANT * error_of_constant(&unseen) { 0.0 } else { least_gap };
    let rivals = error(&unseen, &rival.scorer, Rule::Vote, context).filter(|rivals| own - rivals > least_gap)?;
    let cure = advice([scaling(&unseen.settings), Some("tuning"), Some("another 'method'")]);
    Some(Concern::WorseThanLinear.warning(format!(
        "the model errs on about {:.0}% of {what}, and a linear SVM on {:.0}% of rows that it has not seen; {cure}",
        100.0 * own,
        100.0 * rivals
    )))
}

/// The share of the weight that is misclassified.
fn error(job: &Job, scorer: &Scorer, rule: Rule, context: &Context) -> Option<f64> {
    let values = scorer.scores(&job.rows, context).ok()?;
    let is_wrong = |&row: &usize| rule.class(&values.row(row).to_vec(), job.classes) != job.class(row);
    Some((0..job.len()).filter(is_wrong).map(|row| job.weights[row]).sum::<f64>() / job.weights.iter().sum::<f64>())
}

/// Of always naming the class that weighs most.
fn error_of_constant(job: &Job) -> f64 {
    let mut weights = vec![0.0; job.classes];
    (0..job.len()).for_each(|row| weights[job.class(row)] += job.weights[row]);
    1.0 - weights.iter().copied().fold(0.0, f64::max) / weights.iter().sum::<f64>()
}

/// Its cost suits the rows' spread, so that their units do not matter. `None` if the sample lacks a class.
fn linear_svm(sample: Job, context: &Context) -> Option<Fit> {
    const COST_AT_UNIT_SPREAD: f64 = 10.0;
    if distinct((0..sample.len()).map(|row| sample.class(row) as u32)).len() < sample.classes {
        return None;
    }
    let mean_weight = sample.weights.iter().sum::<f64>() / sample.len() as f64;
    let cost =
        COST_AT_UNIT_SPREAD * gamma::for_rows(None, &sample.rows, &sample.weights, &Ranks::alone()).ok()? / mean_weight;
    let params =
        Params::new("c-svc").with("kernel", "linear").with("cost", cost).with("max-iterations", MOST_STEPS as f64);
    let (method, settings) = resolve(&params).ok()?;
    let job = Job { settings: Arc::new(settings), ..sample };
    one_against_one::train(&job, &|class| class.to_string(), &Fitter::exact(method.one_dual()?, Start::Cold), context)
        .ok()
}
