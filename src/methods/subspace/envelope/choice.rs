//! Chooses the dimension, and then the penalty, by cross-validation. Each fold finds its own basis.

use std::sync::Arc;

use super::covariance::Covariances;
use super::machine::machine;
use super::parameters::{DIMENSION, REPEATS};
use crate::error::ensure;
use crate::methods::frame::assign_folds;
use crate::methods::frame::dense::UsedFeatures;
use crate::methods::frame::prelude::*;
use crate::model::{Rule, first_greatest};
use crate::solver::subspaces::grassmann::Basis;

/// Each fold finds every basis anew, and more would seldom change the choice.
const FOLDS: usize = 5;
/// An envelope is for a few directions, and each one more costs a basis in every fold.
const LARGEST_DIMENSION: usize = 15;
/// On badly scaled data SMO runs to its limit, which dozens of trial machines cannot each afford.
const STEPS_PER_ROW: usize = 1000;
/// From one that keeps nearly every feature to one that keeps the fewest.
const PENALTIES: [f64; 8] = [0.001, 0.01, 0.03, 0.1, 0.3, 1.0, 3.0, 10.0];

/// Of equally good dimensions, the least.
pub fn dimension(job: &Job, context: &Context) -> Result<usize> {
    let features = job.rows.width();
    if let Some(dimension) = job.settings.get(DIMENSION) {
        ensure!(
            dimension <= features,
            DoesNotSuitData,
            "dimension is {dimension}, but only {features} features are in use"
        );
        return Ok(dimension);
    }
    let count = (features - 1).clamp(1, LARGEST_DIMENSION);
    let basis = |covariances: &Covariances, earlier: &[Basis], context: &Context| {
        covariances.dense_basis(earlier.len() + 1, &job.settings, context)
    };
    Ok(1 + first_greatest(held_out_hits(job, count, basis, context)?))
}

/// The greatest penalty whose accuracy is within a standard error of the best.
pub fn penalty(job: &Job, dimension: usize, context: &Context) -> Result<f64> {
    // The unpenalised basis comes first, for its weights. Each later one starts from the one before.
    let basis = |covariances: &Covariances, earlier: &[Basis], context: &Context| match earlier {
        [] => covariances.dense_basis(dimension, &job.settings, context),
        [dense @ last] | [dense, .., last] => {
            covariances.sparse_basis(dense, last, PENALTIES[earlier.len() - 1], &job.settings, context)
        }
    };
    let hits = held_out_hits(job, 1 + PENALTIES.len(), basis, context)?;
    let total = job.settings.get(REPEATS) as f64 * job.weights.iter().sum::<f64>();
    let best = hits[1..].iter().fold(0.0, |best, hits| (hits / total).max(best));
    let enough = best - (best * (1.0 - best).max(0.0) / job.len() as f64).sqrt();
    Ok(PENALTIES[hits[1..].iter().rposition(|hits| hits / total >= enough).unwrap_or(0)])
}

/// The weight of the held-out rows that each of `count` bases gets right. `next` makes one from those before it.
fn held_out_hits(
    job: &Job,
    count: usize,
    next: impl Fn(&Covariances, &[Basis], &Context) -> Result<Basis> + Sync,
    context: &Context,
) -> Result<Vec<f64>> {
    let steps = job.settings.get(common::MAX_ITERATIONS).unwrap_or(STEPS_PER_ROW * job.len());
    let settings = (*job.settings).clone().with(common::MAX_ITERATIONS, steps);
    let job = &Job { settings: Arc::new(settings), ..job.clone() };
    let mut sizes = vec![0; job.classes];
    (0..job.len()).for_each(|row| sizes[job.class(row)] += 1);
    let work = vec![1e6 * job.rows.width() as f64; FOLDS * job.settings.get(REPEATS)];
    let by_fold = context.fit_each(&work, |task, context| {
        let fold_of = assign_folds(job.len(), Some(&job.targets), FOLDS, &mut job.random((task / FOLDS) as u64));
        // A class's only row always trains.
        let is_held_out = |&row: &usize| fold_of[row] == task % FOLDS && sizes[job.class(row)] > 1;
        let (held_out, rest): (Vec<usize>, Vec<usize>) = (0..job.len()).partition(is_held_out);
        if held_out.is_empty() || context.interruption().is_some() {
            return Ok(Vec::new());
        }
        let held_out = job.subset(&held_out);
        let rest = job.subset(&rest);
        let covariances = Covariances::of(&rest, context)?;
        let mut bases = Vec::new();
        let mut hits = Vec::new();
        while bases.len() < count && context.interruption().is_none() {
            let basis = next(&covariances, &bases, &context.part(0.8 / count as f64))?;
            hits.push(weight_of_hits(&rest, &held_out, &covariances, &basis, &context.part(0.2 / count as f64))?);
            bases.push(basis);
        }
        Ok(hits)
    })?;
    Ok((0..count).map(|basis| by_fold.iter().filter_map(|hits| hits.get(basis)).sum()).collect())
}

fn weight_of_hits(train: &Job, test: &Job, covariances: &Covariances, basis: &Basis, context: &Context) -> Result<f64> {
    let places = UsedFeatures((0..train.rows.width() as u32).collect());
    let values = machine(train, &places, &covariances.mean, basis, context)?.scorer.scores(&test.rows, context)?;
    let is_hit = |&row: &usize| Rule::Vote.class(&values.row(row).to_vec(), test.classes) == test.class(row);
    Ok((0..test.len()).filter(is_hit).map(|row| test.weights[row]).sum())
}
