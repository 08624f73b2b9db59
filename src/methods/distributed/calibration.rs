//! The parameter `probability`, on rows that are spread over ranks.

use crate::error::{Error, Result};
use crate::methods::frame::probability::{FOLDS, Observations, folds};
use crate::methods::frame::{Backend, Fit, Job, TrainOn, common};
use crate::model::Task;
use crate::runtime::{Context, Ranks};

/// A calibration has a few parameters, which this many rows of each class settle. More would only add traffic.
const MOST_OBSERVED: usize = 10_000;

/// Trains a pair of classes, a regression or one class.
pub fn calibrated(job: &Job, task: Task, train: TrainOn, backend: &dyn Backend, context: &Context) -> Result<Fit> {
    if !job.settings.get(common::PROBABILITY) {
        return train(job, backend, context);
    }
    let mut fit = train(job, backend, &context.part(0.25))?;
    let values = match task {
        Task::OneClass => scores(&fit, job, context)?,
        _ => held_out_values(job, &fit, train, backend, context)?,
    };
    let ranks = backend.ranks();
    let [values, targets, weights] = observed(job, &values, ranks)?;
    let observations = Observations { values: &values, targets: &targets, weights: &weights };
    let (calibration, warning) = ranks.broadcast(|| observations.calibration(task, &job.settings))?;
    fit.calibration = Some(calibration);
    fit.warnings.extend(warning);
    Ok(fit)
}

fn scores(fit: &Fit, job: &Job, context: &Context) -> Result<Vec<f64>> {
    if job.is_empty() {
        return Ok(Vec::new());
    }
    Ok(fit.scorer.scores(&job.rows, &context.part(0.0).without_time_limit())?.column(0).to_vec())
}

/// Each of this rank's rows' values under a model that was trained without it, or else under the `whole` fit.
fn held_out_values(
    job: &Job,
    whole: &Fit,
    train: TrainOn,
    backend: &dyn Backend,
    context: &Context,
) -> Result<Vec<f64>> {
    let ranks = backend.ranks();
    // Each rank starts at another fold, so that a few rows on each do not all land in the first.
    let fold_of: Vec<usize> = folds(job).into_iter().map(|fold| (fold + ranks.rank()) % FOLDS).collect();
    let mut values = vec![0.0; job.len()];
    for fold in 0..FOLDS {
        let (held_out, rest): (Vec<usize>, Vec<usize>) = (0..job.len()).partition(|&row| fold_of[row] == fold);
        let rest = job.subset(&rest);
        let sizes = ranks.sum(strata(&rest).iter().map(|rows| rows.len() as f64).collect())?;
        let is_trainable = !sizes.contains(&0.0) && ranks.interruption(context)?.is_none();
        let fit = match is_trainable.then(|| train(&rest, backend, &context.part(0.75 / FOLDS as f64))) {
            // A nu that suits all the rows can be infeasible on fewer. Every rank finds that at the same point.
            None | Some(Err(Error::Parameter(_))) => None,
            Some(fit) => Some(fit?),
        };
        let scores = scores(fit.as_ref().unwrap_or(whole), &job.subset(&held_out), context)?;
        held_out.into_iter().zip(scores).for_each(|(row, score)| values[row] = score);
    }
    Ok(values)
}

/// The rows of each of two classes, or all the rows as one list.
fn strata(job: &Job) -> Vec<Vec<usize>> {
    if job.classes == 0 {
        return vec![(0..job.len()).collect()];
    }
    let (positive, negative) = (0..job.len()).partition(|&row| job.targets[row] > 0.0);
    vec![positive, negative]
}

/// The values, targets and weights of an even sample of all ranks' rows. A row stands for those that it skips.
fn observed(job: &Job, values: &[f64], ranks: &Ranks) -> Result<[Vec<f64>; 3]> {
    let mut own = Vec::new();
    for rows in strata(job) {
        let (first, total) = ranks.count(rows.len())?;
        let stride = total.div_ceil(MOST_OBSERVED).max(1);
        let sample = rows.into_iter().zip(first..).filter(|(_, place)| place.is_multiple_of(stride));
        own.extend(sample.map(|(row, _)| [values[row], job.targets[row], stride as f64 * job.frequency(row)]));
    }
    let all = ranks.concatenate(own)?;
    Ok(std::array::from_fn(|column| all.iter().map(|row| row[column]).collect()))
}
