//! Explicit features `z(x)` whose dot products approximate a kernel, so that a linear method can stand in for a kernel
//! method at a cost that is linear in the rows.

mod features;
mod fourier;
mod incomplete_cholesky;
mod landmarks;
mod streamed;

pub use features::{Features, StoredFeatures};
pub use fourier::FourierMap;
pub use incomplete_cholesky::greedy_landmarks;
pub use landmarks::{LandmarkMap, leading_whitening};
pub use streamed::StreamedFeatures;

use ndarray::{Array2, ArrayViewMut2, Axis};

use crate::data::Rows;
use crate::error::Result;
use crate::linalg;
use crate::runtime::Context;

/// Directions that hold less than this share of the largest one's variance are rounding errors.
const NEGLIGIBLE: f64 = 1e-10;

/// A table of `rank` features for each row, which `fill` writes a slice of rows at a time, on all threads.
fn features_by_slice(
    rows: &Rows,
    rank: usize,
    context: &Context,
    fill: impl Fn(&Rows, ArrayViewMut2<f64>) -> Result<()> + Sync,
) -> Result<Array2<f64>> {
    const SLICE: usize = 512;
    let mut features = linalg::zeros(rows.len(), rank, "the mapped rows")?;
    let tasks = features.axis_chunks_iter_mut(Axis(0), SLICE).enumerate();
    let work = rows.len().saturating_mul(30 * rank);
    context.try_for_each(tasks, work, |(slice, out)| {
        context.check_during(work)?;
        fill(&rows.select(slice * SLICE..slice * SLICE + out.nrows()), out)
    })?;
    Ok(features)
}
