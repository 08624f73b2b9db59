//! Machines for features that are spread over nodes and may not travel (Lee, Stolpe and Morik, "Separable Approximate
//! Optimization of Support Vector Machines for Distributed Sensing").
//!
//! Each node trains alone on random features of its own columns, with its loss multiplied by its share. The model is
//! the mean of the nodes' functions, weighted by the shares. Between rounds the shares move to the nodes that lose
//! least.

mod grouping;
mod loss;
mod node;
pub mod parameters;
mod shares;

use ndarray::{Array2, s};

use self::grouping::grouped;
use self::node::{Function, Node};
use self::parameters::{GROUPS, MAX_ROUNDS, NODES, OVERLAP, SHARED};
use self::shares::Prices;
use crate::data::{distinct, ordinal};
use crate::error::ensure;
use crate::kernel::low_rank::FourierMap;
use crate::linalg;
use crate::methods::frame::prelude::*;
use crate::model::{LinearBank, Report, Task};
use crate::runtime::{Ranks, add_up};
use crate::solver::stop::Stopper;

pub const CLASSIFIER: Method = Method {
    name: "feature-split",
    summary: "A classifier for features that are spread over nodes and may not be pooled.",
    parameters: &[&[&common::COST], SHARED],
    search: DefaultSearch::over(&[ladders::TWO_COSTS, ladders::TWO_GAMMAS])
        .sparing(&[(parameters::MAX_ROUNDS.name(), 2.0)]),
    trainer: Trainer::Binary(|job, context| train_alone(job, Task::Classification, context)),
};

pub const REGRESSION: Method = Method {
    name: "feature-split-svr",
    summary: "Regression for features that are spread over nodes and may not be pooled.",
    parameters: &[&[&common::COST, &common::EPSILON], SHARED],
    search: DefaultSearch::over(&[ladders::TWO_COSTS, ladders::TWO_GAMMAS])
        .sparing(&[(parameters::MAX_ROUNDS.name(), 2.0)]),
    trainer: Trainer::Regression(|job, context| train_alone(job, Task::Regression, context)),
};

pub const ONE_CLASS: Method = Method {
    name: "feature-split-one-class",
    summary: "Novelty detection for features that are spread over nodes and may not be pooled.",
    parameters: &[&[&common::NU], SHARED],
    search: DefaultSearch::over(&[ladders::NUS, ladders::FEW_GAMMAS]),
    trainer: Trainer::OneClass(|job, context| train_alone(job, Task::OneClass, context)),
};

/// Rounds are compared on about this many rows.
const JUDGED_ROWS: usize = 5000;
/// As a share of the largest score.
const ROUNDING: f64 = 1e-9;

/// Whether ranks hold columns, and each gets its own piece of the model; otherwise they hold rows.
pub fn splits_features(method: &str) -> bool {
    method.starts_with(CLASSIFIER.name)
}

fn train_alone(job: &Job, task: Task, context: &Context) -> Result<Fit> {
    let mut used = job.rows.used_columns()?;
    used.resize(used.len().max(1), 0);
    let groups: Vec<Vec<u32>> = if let Some(nodes) = job.settings.get(GROUPS) {
        let given = nodes.len();
        let width = job.rows.width().max(1);
        ensure!(given >= width, DoesNotSuitData, "groups has {given} entries, for {width} features");
        grouped(used, |column| nodes[column as usize])
    } else {
        let count = job.settings.get(NODES).min(used.len());
        (0..count).map(|node| used[node * used.len() / count..(node + 1) * used.len() / count].to_vec()).collect()
    };
    let widened = |node: usize| {
        let next = &groups[(node + 1) % groups.len()];
        let borrowed = &next[..(job.settings.get(OVERLAP) * next.len() as f64).round() as usize];
        distinct(groups[node].iter().chain(borrowed).copied())
    };
    train(job, task, &Vec::from_iter((0..groups.len()).map(widened)), &Ranks::alone(), context)
}

/// The part of the model that this rank's nodes hold. Each of `groups` is a node's ascending columns.
pub fn train(job: &Job, task: Task, groups: &[Vec<u32>], ranks: &Ranks, context: &Context) -> Result<Fit> {
    let (first, count) = ranks.count(groups.len())?;
    let width = ranks.count(distinct(groups.concat()).len())?.1;
    let prices = Prices::of(&job.settings, count)?;
    let node =
        |(index, columns): (usize, &Vec<u32>)| Node::new(job, task, columns, first + index, count, width, context);
    let nodes = groups.iter().enumerate().map(node).collect::<Result<Vec<_>>>()?;
    let work = Vec::from_iter(nodes.iter().map(Node::work));
    // One class finds its threshold on these rows, and must see them all to keep to nu.
    let stride = if task == Task::OneClass { 1 } else { job.len().div_ceil(JUDGED_ROWS) };
    let judged = job.subset(&Vec::from_iter((0..job.len()).step_by(stride)));

    let rounds = job.settings.get(MAX_ROUNDS);
    let mut shares = vec![1.0 / count as f64; count];
    let mut best = None::<Round>;
    let mut stopper = Stopper::without_gap(context).at_most(rounds as u64);
    let ending = loop {
        let context = &context.part(1.0 / rounds as f64);
        let functions = context.fit_each(&work, |node, context| nodes[node].train(shares[first + node], context))?;
        let (losses, reports): (Vec<f64>, Vec<Report>) = ranks
            .concatenate(functions.iter().map(|function| (function.loss, function.report)).collect())?
            .into_iter()
            .unzip();
        let mixed = |(function, share): (&Function, &f64)| {
            let scores = function.scores.iter().step_by(stride);
            scores.chain([&function.intercept]).map(|score| share * score).collect()
        };
        let mut scores = ranks.sum(add_up(functions.iter().zip(&shares[first..]).map(mixed)))?;
        let offset = if task == Task::OneClass { -nu_quantile(&judged, &scores) } else { 0.0 };
        scores.iter_mut().for_each(|score| *score += offset);
        let loss = loss::mean_loss(&judged, task, &scores, scores[judged.len()]);

        stopper.count(1);
        let interruption = ranks.interruption(context)?;
        let is_kept = !best.as_ref().is_some_and(|best| loss >= best.loss || interruption.is_some());
        let mut have_shares_moved = false;
        if is_kept {
            let next = prices.best_shares(&losses);
            have_shares_moved = next != shares;
            let report = reports.into_iter().fold(Report::default(), Report::and);
            best = Some(Round { loss, offset, report, functions, shares: std::mem::replace(&mut shares, next) });
        }
        // Every round gives a whole model, so using all the rounds is no failure.
        let is_settled = interruption.is_none() && (!have_shares_moved || stopper.iterations_left() == 0);
        if let Some(ending) = stopper.check_settled_agreed(is_settled, interruption) {
            break ending;
        }
    };
    let Round { offset, report, functions, shares, .. } = best.expect("there is at least one round");
    let report = Report { ending: report.ending.max(ending), ..report };
    let (map, mut bank) = side_by_side(&nodes, &functions, &shares[first..])?;
    bank.intercepts[0] += if ranks.rank() == 0 { offset } else { 0.0 };
    Ok(Fit::new(bank, report).after(map).with_list("node-shares", shares))
}

struct Round {
    /// Of the nodes' weighted mean.
    loss: f64,
    /// Added to that mean.
    offset: f64,
    report: Report,
    functions: Vec<Function>,
    shares: Vec<f64>,
}

/// The score below which lies the share `nu` of the weight: the threshold with the least one-class loss.
///
/// The mean of the nodes' own thresholds would reject almost every row that any one node rejects.
fn nu_quantile(job: &Job, scores: &[f64]) -> f64 {
    let mut order = Vec::from_iter(0..job.len());
    order.sort_by_cached_key(|&index| ordinal(scores[index]));
    let mut left = job.settings.get(common::NU) * job.weights.iter().sum::<f64>();
    let reached = order.iter().find(|&&row| {
        left -= job.weights[row];
        left < 0.0
    });
    // Rows on the threshold are inliers, whatever prediction loses to rounding.
    let size = scores.iter().fold(f64::MIN_POSITIVE, |size, score| size.max(score.abs()));
    scores[*reached.unwrap_or(&order[job.len() - 1])] - ROUNDING * size
}

/// The nodes' weighted mean, as one function of one map in which each frequency reads only its node's columns.
fn side_by_side(nodes: &[Node], functions: &[Function], shares: &[f64]) -> Result<(FourierMap, LinearBank)> {
    let columns = distinct(nodes.iter().flat_map(|node| node.map.columns.iter().copied()));
    let total = nodes.iter().map(|node| node.map.frequencies.ncols()).sum();
    let mut frequencies = linalg::zeros(columns.len(), total, "random frequencies")?;
    // The weights of the sines, and those of the cosines.
    let mut weights = Array2::zeros((2, total));
    let mut intercept = 0.0;
    let mut first = 0;
    for ((Node { map, .. }, function), share) in nodes.iter().zip(functions).zip(shares) {
        let count = map.frequencies.ncols();
        for (column, own) in map.columns.iter().zip(map.frequencies.rows()) {
            frequencies
                .slice_mut(s![columns.partition_point(|other| other < column), first..first + count])
                .assign(&own);
        }
        let factor = share * (total as f64 / count as f64).sqrt();
        let places = weights.slice_mut(s![.., first..first + count]);
        places.into_iter().zip(&function.weights).for_each(|(place, weight)| *place = factor * weight);
        intercept += share * function.intercept;
        first += count;
    }
    Ok((FourierMap { columns, frequencies }, LinearBank::single(weights.into_iter().collect(), intercept)))
}
