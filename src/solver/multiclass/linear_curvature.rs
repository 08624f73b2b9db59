//! A preconditioner for a smooth loss of a linear model with a penalty of `1/2 |W|^2`.
//!
//! It is the Hessian as if every row's loss had the same curvature: in full among the intercept and the leading
//! features, where a Nyström map has most of its variance, and on the diagonal beyond.

use ndarray::{Array2, ArrayViewMut2, Axis, concatenate, s};

use crate::data::Rows;
use crate::error::{Error, Result};
use crate::linalg::{self, Cholesky};
use crate::runtime::Context;

/// Rows that are enough to estimate the leading block.
pub const SAMPLE_ROWS: usize = 1500;
const LEADING: usize = 300;

pub struct LinearCurvature {
    /// Of the leading features, and last the intercept.
    factor: Cholesky,
    diagonal: Vec<f64>,
}

impl LinearCurvature {
    /// `total` is the sum of all rows' curvatures. `None` if the features' scale is beyond it.
    pub fn new(sample: &Rows, total: f64, context: &Context) -> Result<Option<Self>> {
        let share = total / sample.len() as f64;
        let leading = LEADING.min(sample.width());
        let mut diagonal = vec![1.0; sample.width()];
        let mut table = Array2::zeros((sample.len(), leading + 1));
        table.column_mut(leading).fill(1.0);
        for (row, mut out) in sample.iter().zip(table.rows_mut()) {
            row.for_each(|feature, value| diagonal[feature] += share * value * value);
            row.copy_to(0, &mut out.as_slice_mut().expect("a new matrix is row-major")[..leading]);
        }
        let mut block = linalg::moments(table.view(), context)? * share;
        (0..leading).for_each(|feature| block[(feature, feature)] += 1.0);
        match Cholesky::new(block.view(), context) {
            Err(Error::Numerical(_)) => Ok(None),
            factor => Ok(Some(Self { factor: factor?, diagonal })),
        }
    }

    /// Solves in place for a table of features by outputs, with the intercepts in a last row.
    pub fn solve(&self, entries: &mut [f64]) {
        let shape = (self.diagonal.len() + 1, entries.len() / (self.diagonal.len() + 1));
        let mut table = ArrayViewMut2::from_shape(shape, entries).expect("it has a row for each feature");
        let leading = LEADING.min(self.diagonal.len());
        let solved =
            self.factor.solve(concatenate![Axis(0), table.slice(s![..leading, ..]), table.slice(s![-1.., ..])].view());
        table.rows_mut().into_iter().zip(&self.diagonal).for_each(|(mut row, &curvature)| row /= curvature);
        table.slice_mut(s![..leading, ..]).assign(&solved.slice(s![..leading, ..]));
        table.slice_mut(s![-1, ..]).assign(&solved.row(leading));
    }
}
