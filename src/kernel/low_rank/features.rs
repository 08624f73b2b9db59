//! What a solver needs of rows' explicit features, whether they are stored or computed as it asks.

use ndarray::{Array1, Array2, ArrayView1, ArrayView2};

use crate::data::Rows;
use crate::error::Result;
use crate::kernel::linear;
use crate::linalg::{self, Cholesky};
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

    /// The lower triangle of the sum of `factor z z'`. No factor is negative.
    fn moments(&self, rows: &[u32], factors: &[f64], context: &Context) -> Result<Array2<f64>>;

    /// What a row costs in [`Self::moments`], as a multiple of its cost in [`Self::scores`] and [`Self::combination`].
    fn passes_per_moment(&self) -> f64;

    /// Factorises a matrix of about the features' order, in the way that suits their number.
    fn factorise(&self, hessian: ArrayView2<f64>, context: &Context) -> Result<Cholesky>;

    /// The features themselves, of a few rows.
    fn table(&self, rows: &[u32], context: &Context) -> Result<Rows>;
}

pub struct StoredFeatures {
    rows: Rows,
    /// The same on all ranks.
    width: usize,
    longest: f64,
    passes_per_moment: f64,
}

impl StoredFeatures {
    pub fn new(rows: Rows, ranks: &Ranks) -> Result<Self> {
        let longest = ranks.largest(rows.iter().map(|row| row.squared_norm()).fold(0.0, f64::max))?.sqrt();
        let entries_per_row = ranks.total(rows.stored() as f64)? / ranks.total(rows.len() as f64)?;
        // An outer product is half the square of the entries, on data that is in the cache already.
        let passes_per_moment = (entries_per_row / 8.0).max(0.5);
        Ok(Self { width: ranks.reduce(rows.width(), usize::max)?, rows, longest, passes_per_moment })
    }
}

impl Features for StoredFeatures {
    fn rows(&self) -> usize {
        self.rows.len()
    }

    fn width(&self) -> usize {
        self.width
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
        let mut moments = linalg::zeros(self.width, self.width, "a Hessian")?;
        linear::add_moments(&self.rows, rows, factors, &mut moments, context)?;
        Ok(moments)
    }

    fn passes_per_moment(&self) -> f64 {
        self.passes_per_moment
    }

    fn factorise(&self, hessian: ArrayView2<f64>, context: &Context) -> Result<Cholesky> {
        Cholesky::on_one_thread(hessian, 0.0, Some(context))
    }

    fn table(&self, rows: &[u32], _: &Context) -> Result<Rows> {
        Ok(self.rows.select(rows.iter().map(|&row| row as usize)))
    }
}
