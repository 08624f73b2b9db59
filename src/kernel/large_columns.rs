//! The weight of a column of large values, such as timestamps, under the linear kernel.
//!
//! A plain sum of coefficient times value leaves an error that the value then multiplies again. So such a weight has one
//! definition, which the solver's check and every predictor share. It depends only on the terms, not on their order:
//! the sum is carried in twice the precision, and if the coefficients sum to zero, it is about the values' median.

use super::combination::Coefficients;
use crate::data::{Rows, median};
use crate::runtime::Context;
use std::ops::Range;

/// A plain sum over smaller values errs by less than 1e-8 of a decision value.
pub const LEAST_LARGE: f64 = 1000.0;

/// A sum with the rounding errors of its steps (Ogita, Rump and Oishi, "Accurate Sum and Dot Product").
#[derive(Debug, Clone, Copy, Default)]
pub struct PreciseSum {
    sum: f64,
    errors: f64,
}

impl PreciseSum {
    pub fn add(&mut self, value: f64) {
        let sum = self.sum + value;
        let taken = sum - self.sum;
        self.errors += (self.sum - (sum - taken)) + (value - taken);
        self.sum = sum;
    }

    fn add_product(&mut self, factor: f64, value: f64) {
        let product = factor * value;
        self.add(product);
        self.errors += factor.mul_add(value, -product);
    }

    pub fn total(self) -> f64 {
        if self.errors.is_finite() { self.sum + self.errors } else { self.sum }
    }
}

/// The sum of coefficient times value over the `terms`, none of whose coefficients is zero.
pub fn column_weight(terms: &[(f64, f64)]) -> f64 {
    let has_no_centre = terms.is_empty() || !Coefficients::sum_to_zero(terms.iter().map(|term| term.0));
    let centre = if has_no_centre { 0.0 } else { median(&mut Vec::from_iter(terms.iter().map(|term| term.1))) };
    let mut weight = PreciseSum::default();
    for &(coefficient, value) in terms {
        weight.add_product(coefficient, value);
        weight.add_product(coefficient, -centre);
    }
    weight.total()
}

/// Each column in which some of the `support` rows has a large value, with its weight under these `coefficients`.
pub fn large_weights(rows: &Rows, support: &[u32], coefficients: &[f64]) -> Vec<(usize, f64)> {
    let terms = || {
        let terms = coefficients.iter().zip(support).filter(|term| *term.0 != 0.0);
        terms.map(|(&coefficient, &row)| (coefficient, rows.row(row as usize)))
    };
    let mut columns = std::collections::BTreeSet::new();
    for (_, row) in terms() {
        row.for_each(|column, value| columns.extend((value.abs() >= LEAST_LARGE).then_some(column)));
    }
    let weight = |column| column_weight(&Vec::from_iter(terms().map(|(factor, row)| (factor, row.get(column)))));
    columns.into_iter().map(|column| (column, weight(column))).collect()
}

/// Whether any entry is large.
pub fn has_large_entries(rows: &Rows, context: &Context) -> bool {
    let in_run = |run: Range<usize>| {
        let mut is_large = false;
        run.for_each(|row| rows.row(row).for_each(|_, value| is_large |= value.abs() >= LEAST_LARGE));
        is_large
    };
    rows.map_runs(context, in_run).contains(&true)
}
