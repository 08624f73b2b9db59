//! Factorisations that `faer` does at once, for matrices that are too small to need interrupting.

use faer::linalg::solvers::Solve;
use faer::{Mat, Side};
use ndarray::{Array1, Array2, ArrayView2};

use super::matrices::{admit, as_faer, contiguous, to_array};
use crate::error::{Code, Result, ensure};

/// Solves a square system of any kind for each column of `b`, by LU with partial pivoting.
pub fn solve(a: ArrayView2<f64>, b: ArrayView2<f64>) -> Result<Array2<f64>> {
    admit(a, 3)?;
    let solution: Mat<f64> = as_faer(&contiguous(a)).partial_piv_lu().solve(as_faer(&contiguous(b)));
    let solution = to_array(solution.as_ref());
    ensure!(solution.iter().all(|value| value.is_finite()), Singular, "a linear system is singular");
    Ok(solution)
}

/// The eigenvalues of a symmetric matrix, largest first, and its eigenvectors as columns.
pub fn symmetric_eigen(a: ArrayView2<f64>) -> Result<(Array1<f64>, Array2<f64>)> {
    admit(a, 6)?;
    if a.is_empty() {
        return Ok((Array1::zeros(0), Array2::zeros((0, 0))));
    }
    let eigen = as_faer(&contiguous(a)).self_adjoint_eigen(Side::Lower);
    let eigen = eigen.map_err(|_| Code::Singular.error("an eigendecomposition did not converge".into()))?;
    Ok((eigen.S().column_vector().iter().rev().copied().collect(), to_array(eigen.U().reverse_cols())))
}
