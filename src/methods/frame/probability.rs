//! Trains a method and, if `probability` is set, calibrates it on values for rows that it had not seen.

use ndarray::Array2;

use super::out_of_time::{self, train_or};
use super::{Fit, Fitter, Job, Train, assign_folds, assign_group_folds, common, platt, warnings};
use crate::error::{Code, Error, Result};
use crate::linalg;
use crate::model::{Calibration, Rule, Task, Warning, class_pairs, ranked_residuals};
use crate::params::Settings;
use crate::runtime::Context;

pub const FOLDS: usize = 5;
const FOLD_STREAM: u64 = 0xF01D;

/// One decision value for each row, with the row's target and weight.
pub struct Observations<'a> {
    pub values: &'a [f64],
    pub targets: &'a [f64],
    pub weights: &'a [f64],
}

impl Observations<'_> {
    /// For a pair of classes, a regression or one class; with a warning if it says nothing.
    pub fn calibration(&self, task: Task, settings: &Settings) -> Result<(Calibration, Option<Warning>)> {
        Ok(match task {
            Task::Classification => self.sigmoid(settings),
            Task::Regression => (self.laplace(), None),
            Task::OneClass => (density_marks(self.values.to_vec())?, None),
        })
    }

    fn sigmoid(&self, settings: &Settings) -> (Calibration, Option<Warning>) {
        let (sigmoid, has_signal) = platt::fit_rising_sigmoid(self.values, self.targets, self.weights);
        (Calibration::Pairwise(vec![sigmoid]), (!has_signal).then(|| warnings::no_information(settings)))
    }

    fn laplace(&self) -> Calibration {
        let errors: Vec<f64> = self.values.iter().zip(self.targets).map(|(value, target)| target - value).collect();
        Calibration::Laplace {
            scale: platt::fit_laplace_scale(&errors, self.weights),
            residuals: ranked_residuals(&errors, self.weights),
        }
    }
}

/// Without labels there is nothing to hold out: the probability is a rank among the training values.
fn density_marks(mut values: Vec<f64>) -> Result<Calibration> {
    // A small nu leaves too few outliers to rank. The mirror images of the nearest inliers then stand in.
    values.sort_unstable_by(f64::total_cmp);
    let outliers = values.partition_point(|&value| value < 0.0);
    let mirrored = values[outliers..].iter().map(|value| -value.max(f64::MIN_POSITIVE));
    values.extend(Vec::from_iter(mirrored.take(platt::MARKS_ON_EACH_SIDE.saturating_sub(outliers))));
    let too_few =
        || Code::TooFewClasses.error("one-class probabilities need 5 training rows inside the boundary".into());
    platt::fit_density_marks(&values).map(Calibration::DensityMarks).ok_or_else(too_few)
}

pub fn train_binary(job: &Job, fitter: &Fitter, context: &Context) -> Result<Fit> {
    calibrated(job, fitter, out_of_time::mean, context, |fit, job, values| {
        let values = &values.column(0).to_vec();
        let observations = Observations { values, targets: &job.targets, weights: &job.frequencies() };
        let (calibration, warning) = observations.sigmoid(&job.settings);
        fit.warnings.extend(warning);
        calibration
    })
}

pub fn train_multiclass(job: &Job, fitter: &Fitter, context: &Context) -> Result<Fit> {
    calibrated(job, fitter, out_of_time::class_shares, context, |fit, job, values| {
        let is_by_pairs = fit.rule == Some(Rule::Vote);
        let mut members = vec![Vec::new(); job.classes];
        (0..job.len()).for_each(|row| members[job.class(row)].push(row));
        let sigmoid = |(pair, (first, second)): (usize, (usize, usize))| {
            let value =
                |row| if is_by_pairs { values[(row, pair)] } else { values[(row, second)] - values[(row, first)] };
            let observe = |&row: &usize| (value(row), f64::from(job.class(row) == second), job.frequency(row));
            let rows = members[first].iter().chain(&members[second]);
            let (values, targets, weights): (Vec<_>, Vec<_>, Vec<_>) = rows.map(observe).collect();
            platt::fit_rising_sigmoid(&values, &targets, &weights)
        };
        let (sigmoids, signals): (Vec<_>, Vec<bool>) = class_pairs(job.classes).enumerate().map(sigmoid).unzip();
        let without_signal = signals.iter().filter(|&&has_signal| !has_signal).count();
        fit.warnings.extend((without_signal > 0).then(|| {
            warnings::for_parts(
                &warnings::no_information(&job.settings),
                without_signal,
                signals.len(),
                warnings::PAIRS,
            )
        }));
        if is_by_pairs {
            return Calibration::Pairwise(sigmoids);
        }
        platt::fit_softmax(values.view(), &job.targets, &job.frequencies(), job.offsets_without_class_weights())
    })
}

pub fn train_regression(job: &Job, fitter: &Fitter, context: &Context) -> Result<Fit> {
    calibrated(job, fitter, out_of_time::mean, context, |_, job, values| {
        Observations { values: &values.column(0).to_vec(), targets: &job.targets, weights: &job.weights }.laplace()
    })
}

pub fn train_one_class(job: &Job, fitter: &Fitter, context: &Context) -> Result<Fit> {
    let mut fit = train_or(fitter, out_of_time::mean, job, context)?;
    if job.settings.get(common::PROBABILITY) && !context.cancelled() {
        let (_, values) = scores_in_time(&fit, job, (0..job.len()).collect(), context)?;
        fit.calibration = Some(density_marks(values.column(0).to_vec())?);
    }
    Ok(fit)
}

/// Each row's fold.
pub fn folds(job: &Job) -> Vec<usize> {
    let strata = (job.classes > 0).then_some(&job.targets[..]);
    let random = &mut job.random(FOLD_STREAM);
    match job.groups.is_empty() {
        true => assign_folds(job.len(), strata, FOLDS, random),
        false => assign_group_folds(&job.groups, strata, FOLDS, random),
    }
}

/// The `rows` and their decision values; or, if the time runs out, a few of them.
fn scores_in_time(fit: &Fit, job: &Job, rows: Vec<usize>, context: &Context) -> Result<(Vec<usize>, Array2<f64>)> {
    const FEW_ROWS: usize = 32;
    let scores = |rows: &[usize], context: &Context| fit.scorer.scores(&job.rows.select(rows.iter().copied()), context);
    if rows.len() > FEW_ROWS {
        let hurried = context.part(0.0).cancelled_when_overdue();
        let values = scores(&rows, &hurried);
        if !hurried.cancelled() || context.cancelled() {
            return Ok((rows, values?));
        }
    }
    let rows = Vec::from_iter(rows.iter().copied().step_by(rows.len().div_ceil(FEW_ROWS)));
    let values = scores(&rows, &context.part(0.0).without_time_limit())?;
    Ok((rows, values))
}

fn calibrated(
    job: &Job,
    fitter: &Fitter,
    stand_in: Train,
    context: &Context,
    calibrate: impl Fn(&mut Fit, &Job, &Array2<f64>) -> Calibration,
) -> Result<Fit> {
    if !job.settings.get(common::PROBABILITY) {
        return train_or(fitter, stand_in, job, context);
    }
    let mut fit = train_or(fitter, stand_in, job, &context.part(0.25))?;
    if fit.calibration.is_none() {
        let fitter = fitter.for_fold();
        let (rows, values) = held_out_values(job, &fit, &|job, context| fitter.fit(job, context), &context.part(0.75))?;
        fit.calibration = Some(calibrate(&mut fit, &job.subset(&rows), &values));
        fit.report.ending = fit.report.ending.max(context.interruption().unwrap_or_default());
    }
    Ok(fit)
}

/// Ascending rows, each with its decision values under a model that was trained without it.
///
/// Where the other folds cannot be trained on (a class is missing, or time is up), the `whole` fit stands in.
pub(super) fn held_out_values(
    job: &Job,
    whole: &Fit,
    train: &(dyn Fn(&Job, &Context) -> Result<Fit> + Sync),
    context: &Context,
) -> Result<(Vec<usize>, Array2<f64>)> {
    let fold_of = folds(job);
    let parts = context.fit_each(&[(job.len() as f64).powi(2); FOLDS], |fold, context| {
        let (held_out, rest): (Vec<usize>, Vec<usize>) = (0..job.len()).partition(|&row| fold_of[row] == fold);
        if held_out.is_empty() {
            return Ok((held_out, Array2::zeros((0, 0))));
        }
        let rest = job.subset(&rest);
        let mut present = rest.targets.clone();
        present.sort_unstable_by(f64::total_cmp);
        present.dedup();
        let trainable = present.len() >= job.classes.max(1) && context.interruption().is_none();
        let fit = match trainable.then(|| train(&rest, context)) {
            // Parameters that suit all the rows can be infeasible on fewer.
            None | Some(Err(Error::Parameter(_) | Error::Data(_))) => None,
            Some(fit) if out_of_time::has_run_out(&fit, context) => None,
            Some(fit) => Some(fit?),
        };
        scores_in_time(fit.as_ref().unwrap_or(whole), job, held_out, context)
    })?;
    let mut observed = Vec::from_iter(parts.iter().flat_map(|(rows, part)| rows.iter().copied().zip(part.rows())));
    observed.sort_unstable_by_key(|&(row, _)| row);
    let mut values = linalg::zeros(observed.len(), whole.scorer.outputs(), "decision values")?;
    values.rows_mut().into_iter().zip(&observed).for_each(|(mut out, (_, values))| out.assign(values));
    Ok((observed.iter().map(|&(row, _)| row).collect(), values))
}
