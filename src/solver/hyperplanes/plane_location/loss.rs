//! The ordered median: a sum of residuals with weights that fall from the largest residual to the smallest.

use crate::data::ordinal;
use crate::solver::general::convex::Programme;

/// `everyone` times the sum, plus each tail's factor times the sum of its `count` largest residuals.
///
/// A row counts as many times as its weight says.
#[derive(Debug, Clone)]
pub struct Loss {
    everyone: f64,
    tails: Vec<Tail>,
}

#[derive(Debug, Clone, Copy)]
pub struct Tail {
    pub count: f64,
    pub factor: f64,
}

impl Loss {
    pub fn new(everyone: f64, mut tails: Vec<Tail>) -> Self {
        tails.retain(|tail| tail.factor > 0.0);
        Self { everyone, tails }
    }

    pub fn tail_count(&self) -> usize {
        self.tails.len()
    }

    pub fn is_sum(&self) -> bool {
        self.tails.is_empty()
    }

    pub fn of(&self, residuals: &[f64], weights: &[f64]) -> f64 {
        let mut total = self.everyone * crate::data::dot(residuals, weights);
        if !self.is_sum() {
            let mut ranked: Vec<(f64, f64)> = residuals.iter().copied().zip(weights.iter().copied()).collect();
            ranked.sort_by_cached_key(|item| ordinal(-item.0));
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
