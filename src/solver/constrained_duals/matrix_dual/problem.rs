//! What both solvers take and give.

use ndarray::{Array1, Array2};

use crate::data::Rows;
use crate::kernel::MatrixKernel;
use crate::solver::dual::{Options, Variable};
use crate::solver::stop::Report;

pub struct Problem<'a> {
    /// Each holds a matrix, column by column.
    pub rows: &'a Rows,
    pub kernel: MatrixKernel,
    /// One for each row, in one group, starting at zero.
    pub variables: Vec<Variable>,
    pub options: Options,
}

impl Problem<'_> {
    /// The dual objective, given `S`.
    pub(super) fn objective(&self, coefficients: &[f64], moments: &Array2<f64>) -> f64 {
        let linear: f64 =
            self.variables.iter().zip(coefficients).map(|(variable, value)| variable.linear * value).sum();
        norm(moments) / 2.0 + linear
    }
}

pub struct Solution {
    pub coefficients: Vec<f64>,
    /// `V`.
    pub column_weights: Array2<f64>,
    pub intercept: f64,
    pub report: Report,
}

/// The transpose of `sum b_i X_i`.
pub fn weighted_sum(
    rows: &Rows,
    MatrixKernel { height, width, .. }: MatrixKernel,
    coefficients: &[f64],
) -> Array2<f64> {
    let mut sum = vec![0.0; height * width];
    rows.iter().zip(coefficients).for_each(|(row, &coefficient)| row.add_to(&mut sum, coefficient));
    Array2::from_shape_vec((width, height), sum).expect("the length is the product of the shape")
}

pub fn square(flattened: Array1<f64>) -> Array2<f64> {
    let width = flattened.len().isqrt();
    flattened.into_shape_with_order((width, width)).expect("it was square")
}

pub fn norm(matrix: &Array2<f64>) -> f64 {
    matrix.pow2().sum().sqrt()
}

/// Every column counts alike, and only against its own place: the norm is 1.
pub fn even_weights(width: usize) -> Array2<f64> {
    Array2::eye(width) / (width as f64).sqrt()
}
