//! What a solver needs of rows' explicit features, whether they are stored or computed as it asks.

use ndarray::{Array1, Array2, ArrayView1};

use crate::data::Rows;
use crate::error::Result;
use crate::kernel::linear;
use crate::linalg;
use crate::runtime::{Context, Ranks};

/// The features `z` of this rank's rows. A list of `rows` may repeat one.
pub trait Features {
    fn rows(&self) -> usize;

    /// The number of features.
    fn width(&self) -> usize;

    /// A bound on the length of `z`, which is the same on all ranks.
    fn longest(&self) -> f64;

    /// Says that most requests will now be for these ascending rows. It changes no result.
    fn focus_on(&mut self, _rows: &[u32], _context: &Context) -> Result<()> {
        Ok(())
    }

    /// Each row's `z . weights`.
    fn scores(&self, rows: &[u32], weights: ArrayView1<f64>, context: &Context) -> Result<Vec<f64>>;

    /// The sum of `factor z`.
    fn combination(&self, rows: &[u32], factors: &[f64], context: &Context) -> Result<Array1<f64>>;

    /// The sum of `factor z z'`, for positive factors.
    fn moments(&self, rows: &[u32], factors: &[f64], context: &Context) -> Result<Array2<f64>>;
}

/// The sum of `factor t t'` over the rows `t` of tables, which `table` makes for a few of the `rows` at a time.
pub fn moments_by_slice(
    width: usize,
    rows: &[u32],
    factors: &[f64],
    context: &Context,
    table: impl Fn(&[u32]) -> Result<Array2<f64>>,
) -> Result<Array2<f64>> {
    /// Enough for a matrix product to run at full speed.
    const SLICE: usize = 1024;
    let mut sum = linalg::zeros(width, width, "a Hessian")?;
    for (rows, factors) in rows.chunks(SLICE).zip(factors.chunks(SLICE)) {
        let mut table = table(rows)?;
        table.rows_mut().into_iter().zip(factors).for_each(|(mut row, factor)| row *= factor.sqrt());
        linalg::add_moments(&mut sum, table.view(), context)?;
    }
    for row in 0..width {
        (0..row).for_each(|column| sum[(column, row)] = sum[(row, column)]);
    }
    Ok(sum)
}

pub struct StoredFeatures {
    rows: Rows,
    longest: f64,
}

impl StoredFeatures {
    pub fn new(rows: Rows, ranks: &Ranks) -> Result<Self> {
        let longest = ranks.largest(rows.iter().map(|row| row.squared_norm()).fold(0.0, f64::max))?.sqrt();
        Ok(Self { rows, longest })
    }
}

impl Features for StoredFeatures {
    fn rows(&self) -> usize {
        self.rows.len()
    }

    fn width(&self) -> usize {
        self.rows.width()
    }

    fn longest(&self) -> f64 {
        self.longest
    }

    fn scores(&self, rows: &[u32], weights: ArrayView1<f64>, context: &Context) -> Result<Vec<f64>> {
        context.check_during(rows.len() * self.width())?;
        let mut scores = vec![0.0; rows.len()];
        if !rows.is_empty() {
            linear::add_scores(&self.rows, rows, &weights.to_vec(), &mut scores, context);
        }
        Ok(scores)
    }

    fn combination(&self, rows: &[u32], factors: &[f64], context: &Context) -> Result<Array1<f64>> {
        if rows.is_empty() {
            return Ok(Array1::zeros(self.width()));
        }
        linear::combination(&self.rows, rows, factors, self.width(), context).map(Array1::from)
    }

    fn moments(&self, rows: &[u32], factors: &[f64], context: &Context) -> Result<Array2<f64>> {
        let table = |rows: &[u32]| self.rows.select(rows.iter().map(|&row| row as usize)).to_array(self.width());
        moments_by_slice(self.width(), rows, factors, context, table)
    }
}
