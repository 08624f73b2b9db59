//! The ordered median: a sum of residuals with weights that fall from the largest residual to the smallest.

use crate::error::{Result, ensure};
use crate::methods::frame::Job;
use crate::params::Group;
use crate::params::{Kind, Parameter};
use crate::solver::convex::Programme;

pub const PARAMETERS: Group = &[
    &Parameter::choice(
        "loss",
        &["sum", "centre", "k-centrum", "centdian"],
        "Of the residuals: their sum, the largest, the sum of the largest few, or a blend of sum and centre.",
    ),
    &Parameter::integer("largest", "How many residuals k-centrum counts. By default half.").at_least(1.0),
    &Parameter::real("blend", "Centdian's weight on each residual but the largest.")
        .at_least(0.0)
        .at_most(1.0)
        .or("0.5"),
    &Parameter::new(
        "rank-weights",
        Kind::Array,
        "In place of loss: weights from the largest residual down. The rest get 0.",
    ),
];

/// Each distinct weight takes a variable for each row.
const MOST_VARIABLES: usize = 500_000;

/// `everyone` times the sum, plus each tail's factor times the sum of its `count` largest residuals.
///
/// A row counts as many times as its weight says.
#[derive(Debug, Clone)]
pub struct Loss {
    everyone: f64,
    tails: Vec<Tail>,
}

#[derive(Debug, Clone, Copy)]
struct Tail {
    count: f64,
    factor: f64,
}

impl Loss {
    pub fn new(job: &Job) -> Result<Self> {
        let (settings, lightest) = (&job.settings, job.weights.iter().copied().fold(f64::MAX, f64::min));
        let largest = |factor: f64| Tail { count: lightest, factor: factor / lightest };
        let half = (job.weights.iter().sum::<f64>() / 2.0).ceil();
        let (everyone, mut tails) = match (settings.array("rank-weights"), settings.choice("loss")) {
            (Some(weights), _) => (0.0, tails_of(weights)?),
            (_, "centre") => (0.0, vec![largest(1.0)]),
            (_, "k-centrum") => {
                (0.0, vec![Tail { count: settings.optional_real("largest").unwrap_or(half), factor: 1.0 }])
            }
            (_, "centdian") => (settings.real("blend"), vec![largest(1.0 - settings.real("blend"))]),
            _ => (1.0, Vec::new()),
        };
        tails.retain(|tail| tail.factor > 0.0);
        job.limit("rows times distinct rank weights", job.len() * tails.len(), MOST_VARIABLES)?;
        Ok(Self { everyone, tails })
    }

    pub fn is_sum(&self) -> bool {
        self.tails.is_empty()
    }

    pub fn of(&self, residuals: &[f64], weights: &[f64]) -> f64 {
        let mut total = self.everyone * crate::data::dot(residuals, weights);
        if !self.is_sum() {
            let mut ranked: Vec<(f64, f64)> = residuals.iter().copied().zip(weights.iter().copied()).collect();
            ranked.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
            for &Tail { mut count, factor } in &self.tails {
                for &(residual, weight) in &ranked {
                    total += factor * residual * weight.min(count);
                    count = (count - weight).max(0.0);
                }
            }
        }
        total
    }

    /// Adds a residual for each weight, with `scale` times their loss in the objective.
    ///
    /// The sum of the `k` largest is the least, over `t`, of `k t + sum max(0, residual - t)`.
    pub fn state(&self, programme: &mut Programme, weights: &[f64], scale: f64) -> Vec<usize> {
        let residuals: Vec<_> =
            weights.iter().map(|weight| programme.non_negative(scale * self.everyone * weight)).collect();
        for Tail { count, factor } in &self.tails {
            let threshold = programme.non_negative(scale * factor * count.min(weights.iter().sum()));
            for (&residual, weight) in residuals.iter().zip(weights) {
                let excess = programme.non_negative(scale * factor * weight);
                programme.at_most([(residual, 1.0), (threshold, -1.0), (excess, -1.0)], 0.0);
            }
        }
        residuals
    }
}

fn tails_of(weights: &[f64]) -> Result<Vec<Tail>> {
    let drops = weights.iter().zip(weights.iter().skip(1).chain(&[0.0])).map(|(weight, next)| weight - next);
    let tails: Vec<Tail> = (1..).zip(drops).map(|(count, factor)| Tail { count: f64::from(count), factor }).collect();
    ensure!(
        weights.first().is_some_and(|&first| first > 0.0) && tails.iter().all(|tail| tail.factor >= 0.0),
        Parameter,
        "rank-weights must begin above 0, never rise, and not be negative"
    );
    Ok(tails)
}
