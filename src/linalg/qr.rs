//! The factorisation `Q R` into an orthogonal matrix and an upper triangle.

use faer::Par;
use faer::linalg::triangular_solve::solve_upper_triangular_in_place;
use ndarray::{Array2, ArrayView2, s};

use super::householder::{PANEL, Reflections, reflect};
use super::matrices::{admit, as_faer, contiguous, copy, view_mut, zeros};
use crate::data::{Row, dot};
use crate::error::{Result, ensure};
use crate::runtime::Context;

pub struct Qr {
    /// `Q`, in panels.
    panels: Vec<Reflections>,
    /// `R`, with as many rows as the matrix has rows or columns, whichever are fewer.
    pub triangle: Array2<f64>,
    height: usize,
}

impl Qr {
    pub fn new(a: ArrayView2<f64>, context: &Context) -> Result<Self> {
        admit(a, 3)?;
        let (height, width) = a.dim();
        let rank = height.min(width);
        // A column of `a` is a row here.
        let mut columns = copy(a.t())?;
        let mut panels = Vec::new();
        for first in (0..rank).step_by(PANEL) {
            context.check_during(a.len().saturating_mul(rank) / 4)?;
            let end = rank.min(first + PANEL);
            let entries = columns.as_slice_mut().expect("a copy is row-major");
            let taus = eliminate(&mut entries[first * height..end * height], first, height);
            let panel = Reflections::new(columns.slice(s![first..end, first..]), &taus, context)?;
            panel.apply(view_mut(&mut columns).get_mut(end.., first..), context)?;
            panels.push(panel);
        }
        let entry = |(row, column): (usize, usize)| if row <= column { columns[(column, row)] } else { 0.0 };
        Ok(Self { panels, triangle: Array2::from_shape_fn((rank, width), entry), height })
    }

    /// The leading columns of `Q`, which span those of the matrix.
    pub fn basis(&self, context: &Context) -> Result<Array2<f64>> {
        let mut columns = zeros(self.triangle.nrows(), self.height, "a matrix factorisation")?;
        columns.diag_mut().fill(1.0);
        for (index, panel) in self.panels.iter().enumerate().rev() {
            panel.undo(view_mut(&mut columns).get_mut(index * PANEL.., index * PANEL..), context)?;
        }
        copy(columns.t())
    }

    /// Replaces each row `v` of a row-major matrix by `Q'v`, with the whole, square `Q`.
    pub fn rotate(&self, rows: &mut Array2<f64>, context: &Context) -> Result<()> {
        let mut panels = self.panels.iter().enumerate();
        panels.try_for_each(|(index, panel)| panel.apply(view_mut(rows).get_mut(.., index * PANEL..), context))
    }

    /// Solves a square system for each of the few columns of `b`.
    pub fn solve(&self, b: ArrayView2<f64>, context: &Context) -> Result<Array2<f64>> {
        let mut sides = copy(b.t())?;
        self.rotate(&mut sides, context)?;
        solve_upper(self.triangle.view(), sides.t())
    }

    /// The inverse of [`Self::rotate`].
    pub fn rotate_back(&self, rows: &mut Array2<f64>, context: &Context) -> Result<()> {
        let mut panels = self.panels.iter().enumerate().rev();
        panels.try_for_each(|(index, panel)| panel.undo(view_mut(rows).get_mut(.., index * PANEL..), context))
    }
}

/// Clears consecutive columns below their diagonal, which begins at `first`, and stores each reflection there.
fn eliminate(mut columns: &mut [f64], first: usize, height: usize) -> Vec<f64> {
    let mut taus = Vec::new();
    while let Some((own, later)) = columns.split_at_mut_checked(height) {
        let pivot = first + taus.len();
        let vector = &mut own[pivot..];
        let (image, tau) = reflect(vector);
        for column in later.chunks_exact_mut(height) {
            let share = tau * dot(vector, &column[pivot..]);
            Row::Dense(vector).add_to(&mut column[pivot..], -share);
        }
        vector[0] = image;
        taus.push(tau);
        columns = later;
    }
    taus
}

/// Solves `R x = b` for each of the few columns of `b`.
pub fn solve_upper(triangle: ArrayView2<f64>, b: ArrayView2<f64>) -> Result<Array2<f64>> {
    let mut solution = copy(b)?;
    solve_upper_triangular_in_place(as_faer(&contiguous(triangle)), view_mut(&mut solution), Par::Seq);
    ensure!(solution.iter().all(|value| value.is_finite()), Singular, "a linear system is singular");
    Ok(solution)
}
