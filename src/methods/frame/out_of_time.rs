//! What a fit gives when its time runs out within work that has no partial result, such as a factorisation.

use ndarray::Array2;

use super::{Fit, Fitter, Job, Train, common};
use crate::error::{Error, Result};
use crate::kernel::Coefficients;
use crate::model::{Calibration, LinearBank, Platt, Report, Scorer};
use crate::runtime::{Context, Ending};

/// Whether the time limit, and not the caller, ended the work.
pub fn has_run_out<T>(outcome: &Result<T>, context: &Context) -> bool {
    matches!(outcome, Err(Error::Cancelled)) && context.interruption() == Some(Ending::TimeLimit)
}

/// The fitter's fit, or else of `stand_in`.
pub fn train_or(fitter: &Fitter, stand_in: Train, job: &Job, context: &Context) -> Result<Fit> {
    let outcome = fitter.fit(job, context);
    if has_run_out(&outcome, context) { stand_in(job, context) } else { outcome }
}

/// The weighted mean of the targets: for two classes, the heavier one wins.
pub fn mean(job: &Job, _: &Context) -> Result<Fit> {
    let total: f64 = job.weights.iter().sum();
    Ok(constant(vec![job.targets.iter().zip(&job.weights).map(|(target, weight)| target * (weight / total)).sum()]))
}

/// Each class scores its share of the weight.
pub fn class_shares(job: &Job, _: &Context) -> Result<Fit> {
    let total: f64 = job.weights.iter().sum();
    let mut shares = vec![0.0; job.classes];
    (0..job.len()).for_each(|row| shares[job.class(row)] += job.weights[row] / total);
    Ok(constant(shares))
}

/// For two sides that were never begun, from their total weights and frequencies: the heavier one wins.
pub fn unbegun(
    job: &Job,
    fitter: &Fitter,
    [first, second]: [f64; 2],
    frequencies: [f64; 2],
    ending: Ending,
) -> Result<Fit> {
    let value = (second - first) / (first + second);
    let mut fit = constant(vec![value]);
    fit.report.ending = ending;
    if matches!(fitter, Fitter::Exact { .. }) {
        // In this shape it joins the pairs that were finished.
        fit.scorer = Scorer::from(job.expansion_on(job.kernel(), &[], vec![Coefficients::default()], vec![value])?);
    }
    if job.settings.get(common::PROBABILITY) {
        fit.calibration =
            Some(Calibration::Pairwise(vec![Platt { slope: 0.0, offset: frequencies[0].ln() - frequencies[1].ln() }]));
    }
    Ok(fit)
}

fn constant(values: Vec<f64>) -> Fit {
    let bank = LinearBank::new(Array2::zeros((1, values.len())), values);
    Fit::new(bank, Report { ending: Ending::TimeLimit, gap: 1.0, ..Report::default() })
}
