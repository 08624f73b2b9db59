//! The factorisation `L L'` of a symmetric positive definite matrix.

use faer::linalg::triangular_solve::{solve_lower_triangular_in_place, solve_upper_triangular_in_place};
use faer::{MatMut, Par, Side};
use ndarray::{Array1, Array2, ArrayView1, ArrayView2, Axis, s};

use super::matrices::{admit, copy, view, view_mut, zeros};
use super::product::{Wanted, add_tiles, moments};
use crate::error::{Error, Result};
use crate::runtime::Context;

/// The columns that are eliminated together.
const PANEL: usize = 128;

pub struct Cholesky(Array2<f64>);

impl Cholesky {
    /// Reads the lower triangle.
    pub fn new(a: ArrayView2<f64>, context: &Context) -> Result<Self> {
        admit(a, 1)?;
        let mut factor = copy(a)?;
        let mut rest = view_mut(&mut factor);
        while rest.nrows() > 0 {
            context.check_during(a.nrows().saturating_pow(3) / 16)?;
            let size = PANEL.min(rest.nrows());
            let (mut corner, mut right, mut panel, mut trailing) = rest.split_at_mut(size, size);
            factorise_block(corner.as_mut())?;
            right.fill(0.0);
            solve_lower_triangular_in_place(corner.as_ref(), panel.as_mut().transpose_mut(), Par::Seq);
            let panel = panel.as_ref();
            add_tiles(trailing.as_mut(), -1.0, [panel, panel.transpose()], Wanted::LowerTriangle, context)?;
            rest = trailing;
        }
        Ok(Self(factor))
    }

    /// As [`Self::new`], for a matrix that is too small to need interrupting.
    pub fn of_small(a: ArrayView2<f64>) -> Result<Self> {
        admit(a, 2)?;
        let mut factor = copy(a)?;
        factorise_block(view_mut(&mut factor))?;
        Ok(Self(factor))
    }

    /// Of `R'R`, for an upper triangle `R`.
    pub fn from_upper(triangle: Array2<f64>) -> Self {
        Self(triangle.t().as_standard_layout().into_owned())
    }

    pub fn lower(&self) -> &Array2<f64> {
        &self.0
    }

    /// `L^-1`.
    fn inverse_factor(&self, context: &Context) -> Result<Array2<f64>> {
        let order = self.0.nrows();
        let lower = view(&self.0);
        let mut inverse = zeros(order, order, "an inverse matrix")?;
        inverse.diag_mut().fill(1.0);
        for first in (0..order).step_by(PANEL) {
            let size = PANEL.min(order - first);
            let end = first + size;
            let (mut solved, below) = view_mut(&mut inverse).get_mut(first.., ..end).split_at_row_mut(size);
            solve_lower_triangular_in_place(lower.get(first..end, first..end), solved.as_mut(), Par::Seq);
            add_tiles(below, -1.0, [lower.get(end.., first..end), solved.as_ref()], Wanted::All, context)?;
        }
        Ok(inverse)
    }

    /// The inverse `A` of `L'`, for which `A' L L' A` is the identity. It is upper triangular.
    pub fn whitening(&self, context: &Context) -> Result<Array2<f64>> {
        let mut inverse = self.inverse_factor(context)?;
        for row in 1..inverse.nrows() {
            let (mut above, mut below) = inverse.view_mut().split_at(Axis(0), row);
            above.column_mut(row).assign(&below.slice(s![0, ..row]));
            below.slice_mut(s![0, ..row]).fill(0.0);
        }
        Ok(inverse)
    }

    /// Of the whole matrix.
    pub fn inverse(&self, context: &Context) -> Result<Array2<f64>> {
        moments(self.inverse_factor(context)?.view(), context)
    }

    pub fn log_determinant(&self) -> f64 {
        2.0 * self.0.diag().iter().map(|entry| entry.abs().ln()).sum::<f64>()
    }

    /// Solves for each of the few columns of `b`.
    pub fn solve(&self, b: ArrayView2<f64>) -> Array2<f64> {
        let mut by_column = b.t().as_standard_layout().into_owned();
        let mut solution = view_mut(&mut by_column).transpose_mut();
        solve_lower_triangular_in_place(view(&self.0), solution.as_mut(), Par::Seq);
        solve_upper_triangular_in_place(view(&self.0).transpose(), solution, Par::Seq);
        by_column.t().as_standard_layout().into_owned()
    }

    pub fn solve_vector(&self, b: ArrayView1<f64>) -> Array1<f64> {
        self.solve(b.insert_axis(Axis(1))).remove_axis(Axis(1))
    }
}

fn factorise_block(mut block: MatMut<f64>) -> Result<()> {
    let factor = block.as_ref().llt(Side::Lower);
    let factor = factor.map_err(|_| Error::Numerical("a matrix that should be positive definite is not".into()))?;
    block.copy_from(factor.L());
    Ok(())
}
