//! Explicit features, which the cone solver needs in place of a kernel.

use ndarray::{Array1, Array2, ArrayView1, ArrayView2, Axis};

use crate::error::{Result, ensure};
use crate::linalg::symmetric_eigen;
use crate::runtime::Context;

/// Eigenvalues below this share of the largest are rounding errors.
const NEGLIGIBLE: f64 = 1e-10;
/// A negative eigenvalue beyond this share of the largest is no rounding error.
const CLEARLY_NEGATIVE: f64 = 1e-7;

pub struct Features {
    /// Rows by features.
    pub table: Array2<f64>,
    /// For a factor of the kernel matrix: the eigenvalue of each feature.
    eigenvalues: Option<Array1<f64>>,
}

impl Features {
    pub fn original(table: Array2<f64>) -> Self {
        Self { table, eigenvalues: None }
    }

    /// Features whose dot products are the matrix's entries.
    pub fn of_kernel_matrix(matrix: ArrayView2<f64>, context: &Context) -> Result<Self> {
        let (values, vectors) = symmetric_eigen(matrix, context)?;
        let largest = values[0].abs();
        let is_definite = values.iter().all(|&value| value >= -CLEARLY_NEGATIVE * largest);
        ensure!(
            is_definite,
            ConflictingParameters,
            "this fit needs a positive semidefinite kernel, and this kernel is not"
        );
        let kept: Vec<usize> = (0..values.len()).filter(|&index| values[index] > NEGLIGIBLE * largest).collect();
        let values = values.select(Axis(0), &kept);
        Ok(Self { table: vectors.select(Axis(1), &kept) * values.sqrt(), eigenvalues: Some(values) })
    }

    /// The weights themselves for original features; for a kernel's, the same function as coefficients on the rows.
    pub fn normal(&self, weights: ArrayView1<f64>) -> Vec<f64> {
        match &self.eigenvalues {
            None => weights.to_vec(),
            Some(values) => self.table.dot(&(&weights / values)).to_vec(),
        }
    }
}
