//! ADMM for the Weston-Watkins machine with a penalty on groups of weights.
//!
//! The shortfalls `u = 1 - A t` and a copy `z = w` of the weights are split off, so that each step is a linear solve,
//! the proximal map of the hinge, and that of the penalty, which scales each group of `z` by one factor.

use ndarray::{Array2, ArrayView2, Axis, concatenate, s};

use super::grouping::Grouping;
use super::system::System;
use crate::error::ensure;
use crate::linalg;
use crate::methods::frame::prelude::*;

pub struct Admm<'a> {
    job: &'a Job,
    grouping: &'a Grouping,
    x: Array2<f64>,
    system: System,
    pub rho: f64,
    /// Rows by classes, zero at each row's own class.
    shortfalls: Array2<f64>,
    shortfall_multipliers: Array2<f64>,
    /// `z`, features by classes.
    pub weights: Array2<f64>,
    weight_multipliers: Array2<f64>,
    pub intercepts: Vec<f64>,
}

impl<'a> Admm<'a> {
    pub fn new(job: &'a Job, grouping: &'a Grouping, default_rho: f64, context: &Context) -> Result<Self> {
        let (width, rho) = (grouping.features.len(), job.settings.optional_real("rho").unwrap_or(default_rho));
        System::admit(job, width)?;
        let x = job.rows.select_columns(&grouping.features)?.to_array(width)?;
        let table = |rows| linalg::zeros(rows, job.classes, "ADMM's variables");
        Ok(Self {
            job,
            grouping,
            system: System::new(job, x.view(), 1.0 + 1.0 / rho, context)?,
            x,
            rho,
            shortfalls: table(job.len())?,
            shortfall_multipliers: table(job.len())?,
            weights: table(width)?,
            weight_multipliers: table(width)?,
            intercepts: vec![0.0; job.classes],
        })
    }

    /// One iteration. `factors` maps the groups' squared norms to what each is multiplied by.
    ///
    /// Returns the largest primal or dual residual.
    pub fn step(&mut self, factors: impl FnOnce(Vec<f64>) -> Vec<f64>, context: &Context) -> Result<f64> {
        let solution = self.system.solve(self.right_side(context)?, context)?;
        ensure!(solution.iter().all(|entry| entry.is_finite()), Numerical, "ADMM overflowed; scale the data");
        let weights = solution.slice(s![..-1, ..]);
        self.intercepts = solution.row(weights.nrows()).to_vec();
        let mut residual = 0.0_f64;
        let mut settle = |variable: &mut f64, multiplier: &mut f64, new: f64, target: f64| {
            residual = residual.max((new - target).abs()).max(self.rho * (new - *variable).abs());
            (*variable, *multiplier) = (new, *multiplier + new - target);
        };

        let cost = self.job.settings.real("cost") / self.rho;
        for ((row, class), &target) in shortfalls(self.job, &self.x, weights, &self.intercepts, context)?.indexed_iter()
        {
            let multiplier = &mut self.shortfall_multipliers[(row, class)];
            let wish = target - *multiplier;
            let new = wish.min(0.0).max(wish - cost * self.job.weights[row]);
            settle(&mut self.shortfalls[(row, class)], multiplier, new, target);
        }

        let wishes = &weights - &self.weight_multipliers;
        let factors = factors(self.grouping.squared_norms(0..wishes.nrows(), wishes.view()));
        for (place, &wish) in wishes.indexed_iter() {
            let new = factors[self.grouping.group_of[place.0]] * wish;
            settle(&mut self.weights[place], &mut self.weight_multipliers[place], new, weights[place]);
        }
        Ok(residual)
    }

    /// `(z + mu, 0) - A'(u - 1 + lambda)`
    fn right_side(&self, context: &Context) -> Result<Array2<f64>> {
        let mut pulls = &self.shortfalls + &self.shortfall_multipliers - 1.0;
        for (row, mut pulls) in pulls.rows_mut().into_iter().enumerate() {
            pulls[self.job.class(row)] = 0.0;
            pulls[self.job.class(row)] = -pulls.sum();
        }
        let weights = linalg::transposed_product(self.x.view(), pulls.view(), context)?;
        let intercepts = pulls.sum_axis(Axis(0)).insert_axis(Axis(0));
        Ok(concatenate![Axis(0), weights + &self.weights + &self.weight_multipliers, intercepts])
    }

    /// The Weston-Watkins objective at `z`.
    pub fn objective(&self, context: &Context) -> Result<f64> {
        let shortfalls = shortfalls(self.job, &self.x, self.weights.view(), &self.intercepts, context)?;
        let loss: f64 = shortfalls.indexed_iter().map(|((row, _), value)| self.job.weights[row] * value.max(0.0)).sum();
        Ok(self.weights.pow2().sum() / 2.0 + self.job.settings.real("cost") * loss)
    }
}

/// `1 - A t`, rows by classes.
fn shortfalls(
    job: &Job,
    x: &Array2<f64>,
    weights: ArrayView2<f64>,
    intercepts: &[f64],
    context: &Context,
) -> Result<Array2<f64>> {
    let mut table = linalg::product(x.view(), weights, context)? + ndarray::aview1(intercepts);
    for (row, mut scores) in table.rows_mut().into_iter().enumerate() {
        let own = scores[job.class(row)];
        scores += 1.0 - own;
        scores[job.class(row)] = 0.0;
    }
    Ok(table)
}
