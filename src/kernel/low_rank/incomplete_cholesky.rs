//! Incomplete Cholesky factorisation (Fine and Scheinberg, "Efficient SVM Training Using Low-Rank Kernel
//! Representations").

use super::NEGLIGIBLE;
use crate::data::{Row, Rows};
use crate::error::Result;
use crate::kernel::{Gram, Kernel};
use crate::runtime::{Context, memory};

/// From one to `rank` rows, each the furthest in feature space from the span of those before it.
///
/// The Nyström map on them is the incomplete Cholesky factor. They are fewer if they span all rows, or if time is up.
pub fn greedy_landmarks(kernel: Kernel, rows: &Rows, rank: usize, context: &Context) -> Result<Vec<usize>> {
    const CHUNK: usize = 2048;
    let gram = Gram::new(kernel, rows, context)?;
    let support_vectors = kernel.support_vectors(rows)?;
    let every: Vec<u32> = (0..rows.len() as u32).collect();
    let mut residuals: Vec<f64> =
        rows.iter().zip(support_vectors.iter()).map(|(row, own)| kernel.value(row, own)).collect();
    let furthest = |residuals: &[f64]| {
        (0..residuals.len()).fold(0, |best, row| if residuals[row] > residuals[best] { row } else { best })
    };
    let mut pivots = vec![furthest(&residuals)];
    let floor = NEGLIGIBLE * residuals[pivots[0]].max(0.0);
    let mut factor = Vec::<Vec<f64>>::new();
    while pivots.len() < rank && context.advance((pivots.len() as f64 / rank as f64).powi(2)).is_none() {
        let pivot = pivots[factor.len()];
        let length = residuals[pivot].sqrt();
        let mut column = memory::filled(0.0, rows.len(), "a Cholesky factor")?;
        gram.fill(&every, &[pivot as u32], vec![&mut column[..]], context)?;
        let tasks = column.chunks_mut(CHUNK).zip(residuals.chunks_mut(CHUNK)).enumerate();
        context.for_each(tasks, rows.len() * factor.len(), |(chunk, (column, residuals))| {
            factor.iter().for_each(|earlier| Row::Dense(&earlier[chunk * CHUNK..]).add_to(column, -earlier[pivot]));
            for (entry, residual) in column.iter_mut().zip(residuals) {
                *entry /= length;
                *residual -= *entry * *entry;
            }
        });
        residuals[pivot] = 0.0;
        factor.push(column);
        match furthest(&residuals) {
            next if residuals[next] > floor => pivots.push(next),
            _ => break,
        }
    }
    context.check().map(|()| pivots)
}
