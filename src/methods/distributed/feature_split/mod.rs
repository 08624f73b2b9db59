//! Machines for features that are spread over nodes and may not travel (Lee, Stolpe and Morik, "Separable Approximate
//! Optimization of Support Vector Machines for Distributed Sensing").
//!
//! Each node trains alone on random features of its own columns, with its loss multiplied by its share. The model is
//! the mean of the nodes' functions, weighted by the shares. Between rounds the shares move to the nodes that lose
//! least.

mod node;
mod shares;

use std::collections::BTreeSet;

use ndarray::{Array2, s};

use self::node::{Function, Node};
use self::shares::Prices;
use crate::error::ensure;
use crate::kernel::low_rank::FourierMap;
use crate::linalg;
use crate::methods::frame::prelude::*;
use crate::model::{LinearBank, Report, Task};
use crate::params::{Kind, Parameter};
use crate::runtime::{Ending, Ranks, add_up};

const SHARED: Group = &[
    &Parameter::integer("nodes", "The number of nodes, each with an equal run of the features in use.")
        .at_least(1.0)
        .at_most(10_000.0)
        .or("8"),
    &Parameter::new("groups", Kind::Array, "A node's number for each feature, in place of nodes."),
    &Parameter::real("overlap", "The share of the next node's features that each node also sees.")
        .at_least(0.0)
        .at_most(1.0)
        .or("0"),
    &Parameter::real("gamma", "The RBF kernel's scale. By default, 1 over the sum of the features' variances.")
        .at_least(0.0),
    &common::MAP_RANK.or("1000"),
    &Parameter::real("evenness", "How strongly the nodes' shares are held equal. At 0 the best node takes all.")
        .at_least(0.0)
        .or("0.5"),
    &Parameter::new("node-groups", Kind::Array, "A group's number for each node, for group-penalty."),
    &Parameter::real(
        "group-penalty",
        "The price of the length of each group's shares. Larger leaves whole groups out.",
    )
    .at_least(0.0)
    .or("0"),
    &common::MAX_ROUNDS.or("10"),
    &common::TOLERANCE,
    &common::MAX_ITERATIONS,
];

pub const CLASSIFIER: Method = Method {
    name: "feature-split",
    summary: "A classifier for features that are spread over nodes and may not be pooled.",
    parameters: &[&[&common::COST], SHARED],
    trainer: Trainer::Binary(|job, context| train_alone(job, Task::Classification, context)),
};

pub const REGRESSION: Method = Method {
    name: "feature-split-svr",
    summary: "Regression for features that are spread over nodes and may not be pooled.",
    parameters: &[&[&common::COST, &common::EPSILON], SHARED],
    trainer: Trainer::Regression(|job, context| train_alone(job, Task::Regression, context)),
};

pub const ONE_CLASS: Method = Method {
    name: "feature-split-one-class",
    summary: "Novelty detection for features that are spread over nodes and may not be pooled.",
    parameters: &[&[&common::NU], SHARED],
    trainer: Trainer::OneClass(|job, context| train_alone(job, Task::OneClass, context)),
};

/// Rounds are compared on about this many rows.
const JUDGED_ROWS: usize = 5000;

fn train_alone(job: &Job, task: Task, context: &Context) -> Result<Fit> {
    let mut used = job.rows.used_columns()?;
    used.resize(used.len().max(1), 0);
    let groups: Vec<Vec<u32>> = if let Some(nodes) = job.settings.array("groups") {
        let (given, width) = (nodes.len(), job.rows.width().max(1));
        ensure!(given >= width, Parameter, "groups has {given} entries, for {width} features");
        grouped(used, |column| nodes[column as usize])
    } else {
        let count = job.settings.count("nodes").min(used.len());
        (0..count).map(|node| used[node * used.len() / count..(node + 1) * used.len() / count].to_vec()).collect()
    };
    let widened = |node: usize| {
        let next = &groups[(node + 1) % groups.len()];
        let borrowed = &next[..(job.settings.real("overlap") * next.len() as f64).round() as usize];
        Vec::from_iter(BTreeSet::from_iter(groups[node].iter().chain(borrowed).copied()))
    };
    train(job, task, &Vec::from_iter((0..groups.len()).map(widened)), &Ranks::alone(), context)
}

/// The items that share a number, by ascending number.
fn grouped<T: Copy>(mut items: Vec<T>, number: impl Fn(T) -> f64) -> Vec<Vec<T>> {
    items.sort_by(|&a, &b| number(a).total_cmp(&number(b)));
    items.chunk_by(|&a, &b| number(a) == number(b)).map(Vec::from).collect()
}

/// The part of the model that this rank's nodes hold. Each of `groups` is a node's ascending columns.
pub fn train(job: &Job, task: Task, groups: &[Vec<u32>], ranks: &Ranks, context: &Context) -> Result<Fit> {
    let (first, count) = ranks.count(groups.len())?;
    let width = ranks.count(BTreeSet::from_iter(groups.iter().flatten()).len())?.1;
    let prices = Prices::of(&job.settings, count)?;
    let node =
        |(index, columns): (usize, &Vec<u32>)| Node::new(job, task, columns, first + index, count, width, context);
    let nodes = groups.iter().enumerate().map(node).collect::<Result<Vec<_>>>()?;
    let work = Vec::from_iter(nodes.iter().map(|node| (job.len() * node.map.rank().pow(2)) as f64));
    let judged = job.subset(&Vec::from_iter((0..job.len()).step_by(job.len().div_ceil(JUDGED_ROWS))));

    let (rounds, mut shares) = (job.settings.count("max-rounds"), vec![1.0 / count as f64; count]);
    let (mut best, mut interruption) = (None::<Round>, None);
    for _ in 0..rounds {
        let context = &context.part(1.0 / rounds as f64);
        let functions = context.fit_each(&work, |node, context| nodes[node].train(shares[first + node], context))?;
        let (losses, reports): (Vec<f64>, Vec<Report>) = ranks
            .concatenate(functions.iter().map(|function| (function.loss, function.report)).collect())?
            .into_iter()
            .unzip();
        let mixed = |(function, share): (&Function, &f64)| {
            let scores = function.scores.iter().step_by(job.len().div_ceil(JUDGED_ROWS));
            scores.chain([&function.intercept]).map(|score| share * score).collect()
        };
        let mut scores = ranks.sum(add_up(functions.iter().zip(&shares[first..]).map(mixed)))?;
        let offset = if task == Task::OneClass { -nu_quantile(&judged, &scores) } else { 0.0 };
        scores.iter_mut().for_each(|score| *score += offset);
        let loss = node::mean_loss(&judged, task, &scores, scores[judged.len()]);

        interruption = ranks.interruption(context)?;
        if best.as_ref().is_some_and(|best| loss >= best.loss || interruption.is_some()) {
            break;
        }
        let next = prices.best_shares(&losses);
        let report = reports.into_iter().fold(Report::default(), Report::and);
        let is_last = interruption.is_some() || next == shares;
        best = Some(Round { loss, offset, report, functions, shares: std::mem::replace(&mut shares, next) });
        if is_last {
            break;
        }
    }
    let Round { offset, report, functions, shares, .. } = best.expect("there is at least one round");
    let report = Report { ending: report.ending.max(interruption.unwrap_or(Ending::Converged)), ..report };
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
    order.sort_by(|&a, &b| scores[a].total_cmp(&scores[b]));
    let mut left = job.settings.real("nu") * job.weights.iter().sum::<f64>();
    let reached = order.iter().find(|&&row| {
        left -= job.weights[row];
        left < 0.0
    });
    scores[*reached.unwrap_or(&order[job.len() - 1])]
}

/// The nodes' weighted mean, as one function of one map in which each frequency reads only its node's columns.
fn side_by_side(nodes: &[Node], functions: &[Function], shares: &[f64]) -> Result<(FourierMap, LinearBank)> {
    let mut columns: Vec<u32> = nodes.iter().flat_map(|node| node.map.columns.iter().copied()).collect();
    columns.sort_unstable();
    columns.dedup();
    let total = nodes.iter().map(|node| node.map.frequencies.ncols()).sum();
    let mut frequencies = linalg::zeros(columns.len(), total, "random frequencies")?;
    // The weights of the sines, and those of the cosines.
    let (mut weights, mut intercept, mut first) = (Array2::zeros((2, total)), 0.0, 0);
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
        (intercept, first) = (intercept + share * function.intercept, first + count);
    }
    Ok((FourierMap { columns, frequencies }, LinearBank::single(weights.into_iter().collect(), intercept)))
}
