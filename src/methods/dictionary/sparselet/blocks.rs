//! Cuts vectors into blocks of equal length.

use ndarray::{Array2, ArrayView2};

use super::parameters::{BLOCK_LENGTH, ORDERED_FEATURES, WINDOW_LENGTH};
use crate::error::ensure;
use crate::linalg;
use crate::methods::frame::prelude::*;

#[derive(Clone)]
pub struct Blocks {
    /// The feature at each position, if that is not the position itself.
    pub order: Option<Vec<u32>>,
    pub length: usize,
    /// The number of features; at least 1.
    pub width: usize,
}

impl Blocks {
    pub fn of(job: &Job) -> Result<Self> {
        let width = job.rows.width().max(1);
        let order = job.settings.get(ORDERED_FEATURES);
        if let Some(mut sorted) = order.clone() {
            sorted.sort_unstable_by(f64::total_cmp);
            let is_permutation = sorted.into_iter().eq((0..width).map(|feature| feature as f64));
            ensure!(is_permutation, BadValue, "ordered-features must name each feature from 0 to {} once", width - 1);
        }
        let order = order.map(|order| order.iter().map(|&feature| feature as u32).collect());
        let seen = job.settings.get(WINDOW_LENGTH).unwrap_or(width).min(width);
        Ok(Self { order, length: job.settings.get(BLOCK_LENGTH).min(seen), width })
    }

    /// A row for each block of each vector. The last of a vector is padded with zeros.
    pub fn cut(&self, vectors: ArrayView2<f64>) -> Result<Array2<f64>> {
        let mut padded = linalg::zeros(vectors.nrows(), self.width.next_multiple_of(self.length), "the blocks")?;
        for (vector, mut padded) in vectors.rows().into_iter().zip(padded.rows_mut()) {
            (0..self.width)
                .for_each(|at| padded[at] = vector[self.order.as_ref().map_or(at, |order| order[at] as usize)]);
        }
        let count = padded.len() / self.length;
        Ok(padded.into_shape_with_order((count, self.length)).expect("the rows are whole blocks"))
    }

    /// From a row for each block to a row for each vector.
    pub fn join(&self, by_block: Array2<f64>) -> Array2<f64> {
        let per_vector = self.width.div_ceil(self.length);
        let shape = (by_block.nrows() / per_vector, per_vector * by_block.ncols());
        by_block.into_shape_with_order(shape).expect("each vector has all its blocks")
    }
}
