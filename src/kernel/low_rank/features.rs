//! What a solver needs of rows' explicit features, whether they are stored or computed as it asks.

use ndarray::{Array1, ArrayView1};

use crate::data::Rows;
use crate::error::Result;
use crate::kernel::linear;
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

    /// The features themselves, of a few rows.
    fn table(&self, rows: &[u32], context: &Context) -> Result<Rows>;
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

    fn table(&self, rows: &[u32], _: &Context) -> Result<Rows> {
        Ok(self.rows.select(rows.iter().map(|&row| row as usize)))
    }
}
