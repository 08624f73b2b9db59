//! Fills rows of a square kernel matrix, taking what it can from the rows that are known: `K(i, j)` is `K(j, i)`.

use super::block::Lanes;
use super::gram::Gram;
use crate::error::Result;
use crate::runtime::Context;
use crate::simd::Real;

/// The rows in one parallel task. Each has one cache line being written, and all should fit the first-level cache.
const ROWS_PER_TASK: usize = 32;
/// Rough processor cycles to fetch one value from another row.
const WORK_PER_VALUE: usize = 8;

/// Fills the row of each of the `wanted` columns, over all `columns`. `known[c]` is the row of column `c`, if at hand.
/// With `may_abandon`, it fails once the call is cancelled.
pub fn fill<T: Real>(
    gram: &Gram,
    columns: &[u32],
    known: &[Option<&[T]>],
    wanted: &[u32],
    mut out: Vec<&mut [T]>,
    may_abandon: bool,
    context: &Context,
) -> Result<()> {
    let unknown: Vec<usize> = (0..columns.len()).filter(|&column| known[column].is_none()).collect();
    let unknown_rows: Vec<u32> = unknown.iter().map(|&column| columns[column]).collect();
    let wanted_rows: Vec<u32> = wanted.iter().map(|&column| columns[column as usize]).collect();
    let fronts = out.iter_mut().map(|row| &mut row[..unknown.len()]).collect();
    match wanted_rows == unknown_rows {
        true => gram.fill_square(&wanted_rows, fronts, may_abandon, context)?,
        false => gram.fill_lanes(Lanes::unpacked(&unknown_rows), &wanted_rows, fronts, may_abandon, context)?,
    }

    let tasks = out.chunks_mut(ROWS_PER_TASK).zip(wanted.chunks(ROWS_PER_TASK));
    context.for_each(tasks, WORK_PER_VALUE * wanted.len() * columns.len(), |(out, wanted)| {
        for row in out.iter_mut() {
            // From the back, so that no computed value is overwritten before it has moved.
            unknown.iter().enumerate().rev().for_each(|(front, &column)| row[column] = row[front]);
        }
        for (column, mirror) in known.iter().enumerate() {
            let Some(mirror) = mirror else { continue };
            out.iter_mut().zip(wanted).for_each(|(row, &own)| row[column] = mirror[own as usize]);
        }
    });
    Ok(())
}
