//! Reflections `I - tau v v'`, where `v` begins with 1, and their products.

use faer::MatMut;
use ndarray::{Array2, ArrayView2, s};

use super::matrices::{view, view_mut, zeros};
use super::product::{Wanted, add_tiles, moments, product};
use crate::error::Result;
use crate::runtime::Context;

/// The reflections that are applied together, as products of matrices.
pub const PANEL: usize = 48;

/// Finds the reflection that leaves `x` only a first entry. Returns that entry and `tau`, and leaves `v` in `x`.
pub fn reflect(x: &mut [f64]) -> (f64, f64) {
    let first = std::mem::replace(&mut x[0], 1.0);
    let largest = x[1..].iter().fold(0.0, |largest, entry| entry.abs().max(largest));
    if largest < f64::MIN_POSITIVE {
        return (first, 0.0);
    }
    // In this unit no square overflows.
    let unit = largest.max(first.abs());
    let squares: f64 = x[1..].iter().chain([&first]).map(|entry| (entry / unit).powi(2)).sum();
    let image = -(unit * squares.sqrt()).copysign(first);
    x[1..].iter_mut().for_each(|entry| *entry /= first - image);
    (image, (image - first) / image)
}

/// The product of several reflections, as `I - V' T V` (Schreiber and Van Loan, "A Storage-Efficient WY Representation
/// for Products of Householder Transformations").
pub struct Reflections {
    /// `V`, whose row `i` has its leading 1 in column `i`.
    vectors: Array2<f64>,
    /// `T`, an upper triangle.
    triangle: Array2<f64>,
}

impl Reflections {
    /// Reads each `v` from the right of the diagonal of `stored`.
    pub fn new(stored: ArrayView2<f64>, taus: &[f64], context: &Context) -> Result<Self> {
        let mut vectors = zeros(stored.nrows(), stored.ncols(), "a matrix factorisation")?;
        for row in 0..taus.len() {
            vectors.slice_mut(s![row, row..]).assign(&stored.slice(s![row, row..]));
            vectors[(row, row)] = 1.0;
        }
        let overlaps = moments(vectors.t(), context)?;
        let mut triangle = Array2::<f64>::zeros(overlaps.dim());
        for (last, &tau) in taus.iter().enumerate() {
            let column = triangle.slice(s![..last, ..last]).dot(&overlaps.slice(s![last, ..last])) * -tau;
            triangle.slice_mut(s![..last, last]).assign(&column);
            triangle[(last, last)] = tau;
        }
        Ok(Self { vectors, triangle })
    }

    /// Takes each row of `rows` through the reflections, from the first to the last.
    pub fn apply(&self, rows: MatMut<f64>, context: &Context) -> Result<()> {
        self.subtract(rows, self.triangle.view(), context)
    }

    /// The inverse of [`Self::apply`].
    pub fn undo(&self, rows: MatMut<f64>, context: &Context) -> Result<()> {
        self.subtract(rows, self.triangle.t(), context)
    }

    fn subtract(&self, rows: MatMut<f64>, triangle: ArrayView2<f64>, context: &Context) -> Result<()> {
        let vectors = view(&self.vectors);
        let mut overlaps = zeros(rows.nrows(), vectors.nrows(), "a matrix factorisation")?;
        add_tiles(view_mut(&mut overlaps), 1.0, [rows.as_ref(), vectors.transpose()], Wanted::All, context)?;
        let shares = product(overlaps.view(), triangle, context)?;
        add_tiles(rows, -1.0, [view(&shares), vectors], Wanted::All, context)
    }
}
