//! The factorisation `L L'` of a symmetric positive definite matrix.

use faer::linalg::triangular_solve::{solve_lower_triangular_in_place, solve_upper_triangular_in_place};
use faer::{MatMut, Par, Side};
use ndarray::{Array1, Array2, ArrayView1, ArrayView2, Axis, s};

use super::matrices::{admit, copy, view, view_mut, zeros};
use super::product::{Wanted, add_tiles, moments};
use super::strips::{self, NOT_POSITIVE_DEFINITE};
use crate::data::Row;
use crate::error::{Code, Result};
use crate::runtime::Context;
use crate::simd::{Real, Routine, Simd};

/// The columns that are eliminated together.
const PANEL: usize = 128;

/// `L`, row-major.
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

    /// Of the lower triangle plus `ridge` times the identity: for the few hundred unknowns of a step within a solve,
    /// which do not repay the code of a matrix product. Without a `context` it cannot be interrupted.
    pub fn on_one_thread(a: ArrayView2<f64>, ridge: f64, context: Option<&Context>) -> Result<Self> {
        strips::factor(a, ridge, context).map(Self)
    }

    fn entries(&self) -> &[f64] {
        self.0.as_slice().expect("it is row-major")
    }

    /// Solves `L y = b`.
    pub fn forward(&self, mut b: Vec<f64>) -> Vec<f64> {
        f64::dispatch(Forward { lower: self.entries(), stride: self.0.ncols(), b: &mut b });
        b
    }

    /// Solves `L' x = y`.
    pub fn backward(&self, mut y: Vec<f64>) -> Vec<f64> {
        for index in (0..y.len()).rev() {
            let row = &self.entries()[index * self.0.ncols()..][..=index];
            y[index] /= row[index];
            let solved = y[index];
            Row::Dense(&row[..index]).add_to(&mut y, -solved);
        }
        y
    }

    /// Drops an unknown, in quadratic time. Each later row is then one entry too long, which Givens rotations of the
    /// columns fold away. Only [`Self::forward`] and [`Self::backward`] serve the result, whose rows keep their length.
    pub fn remove(&mut self, unknown: usize) {
        let (order, stride) = self.0.dim();
        let entries = self.0.as_slice_mut().expect("it is row-major");
        for row in unknown + 1..order {
            entries.copy_within(row * stride..=row * stride + row, (row - 1) * stride);
        }
        // A column at a time, since the rotations within one row would each wait for the last.
        for column in unknown..order - 1 {
            let rows = &mut entries[column * stride..(order - 1) * stride];
            let length = (rows[column] * rows[column] + rows[column + 1] * rows[column + 1]).sqrt();
            let (cosine, sine) = (rows[column] / length, rows[column + 1] / length);
            for row in rows.chunks_exact_mut(stride) {
                let (a, b) = (row[column], row[column + 1]);
                (row[column], row[column + 1]) = (cosine * a + sine * b, cosine * b - sine * a);
            }
            rows[column + 1] = 0.0;
        }
        self.0.slice_collapse(s![..order - 1, ..]);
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
        self.backward(self.forward(b.to_vec())).into()
    }
}

fn factorise_block(mut block: MatMut<f64>) -> Result<()> {
    let factor = block.as_ref().llt(Side::Lower);
    let factor = factor.map_err(|_| Code::Singular.error(NOT_POSITIVE_DEFINITE.into()))?;
    block.copy_from(factor.L());
    Ok(())
}

/// Solves `L y = b` in place, with the leading rows of `L`.
struct Forward<'a> {
    lower: &'a [f64],
    stride: usize,
    b: &'a mut [f64],
}

impl Routine<f64> for Forward<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd<f64>>(self, _: S) {
        for index in 0..self.b.len() {
            let row = &self.lower[index * self.stride..][..=index];
            self.b[index] = (self.b[index] - Row::Dense(&row[..index]).dot_dense_inline(self.b)) / row[index];
        }
    }
}
