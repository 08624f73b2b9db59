//! Labels that may be changed at a price.

use crate::data::ordinal;
use crate::methods::frame::common;
use crate::methods::frame::fit::Fit;
use crate::methods::frame::job::Job;
use crate::solver::hyperplanes::alternation::{Term, hinge, sign};

pub struct Flips {
    pub job: Job,
    pub cost: f64,
    flip_price: f64,
}

impl Flips {
    pub fn new(job: &Job, flip_price: f64) -> Self {
        Self { job: job.clone(), cost: job.settings.get(common::COST), flip_price }
    }

    /// What flipping the row saves on a plane with this value, in units of its cost.
    pub fn saving(&self, row: usize, value: f64) -> f64 {
        let margin = self.job.targets[row] * value;
        hinge(margin) - hinge(-margin) - self.flip_price
    }

    /// From a price of 2 on, a row is only ever flipped beyond the far margin, so leaving it out costs the same and
    /// does not pin the plane.
    pub fn term(&self, plane: usize, row: usize, flipped: bool) -> Option<Term> {
        let side = self.job.targets[row] * sign(!flipped);
        let cost = (self.cost * self.job.weights[row]).min(f64::MAX);
        (!flipped || self.flip_price < 2.0).then_some(Term { plane, row, side, cost })
    }

    pub fn price_of_flip(&self, row: usize) -> f64 {
        self.cost * self.flip_price * self.job.weights[row]
    }
}

/// Records the rows whose labels look wrong, lowest `margin` first.
pub fn with_suspects(fit: Fit, job: &Job, rows: impl Iterator<Item = usize>, margin: impl Fn(usize) -> f64) -> Fit {
    let mut rows: Vec<usize> = rows.collect();
    rows.sort_by_cached_key(|&index| ordinal(margin(index)));
    fit.with_rows("suspect-rows", job, rows)
}
