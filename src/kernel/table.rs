//! A square kernel matrix whose values are read instead of computed.

use crate::data::{Row, Rows};
use crate::runtime::Context;
use crate::simd::Real;

/// The values in one parallel task of a block.
const VALUES_PER_TASK: usize = 1 << 12;
/// The columns in one parallel task of a product: long enough runs for the processor to fetch ahead.
const COLUMNS_PER_TASK: usize = 512;
/// Rough processor cycles for a value, most of which is waiting for memory.
const WORK_PER_VALUE: usize = 4;

/// As in LIBSVM, a support vector's values come from its own row, so only the rows that a fit needs are ever read.
pub struct Table {
    pub rows: Rows,
    /// The column that belongs to each row.
    pub columns: Vec<u32>,
}

/// Calls `visit` with each of the `items` and the row's value in the matching one of the `columns`.
#[inline(always)]
fn read<I>(row: Row, columns: &[u32], items: impl Iterator<Item = I>, visit: impl Fn(I, f64)) {
    let pairs = items.zip(columns.iter().map(|&column| column as usize));
    match row {
        Row::Dense(values) => pairs.for_each(|(item, column)| visit(item, values[column])),
        Row::Single(values) => pairs.for_each(|(item, column)| visit(item, values[column].into())),
        Row::Strided(row) => pairs.for_each(|(item, column)| visit(item, row.get(column))),
        Row::Sparse { .. } => pairs.for_each(|(item, column)| visit(item, row.get(column))),
    }
}

impl Table {
    fn columns_of(&self, rows: &[u32]) -> Vec<u32> {
        rows.iter().map(|&row| self.columns[row as usize]).collect()
    }

    /// Sets `out[s][r]` to the value of `support[s]` and `rows[r]`.
    pub fn fill<T: Real>(&self, rows: &[u32], support: &[u32], mut out: Vec<&mut [T]>, context: &Context) {
        let columns = self.columns_of(rows);
        let span = VALUES_PER_TASK.div_ceil(rows.len().max(1));
        let work = WORK_PER_VALUE * rows.len() * support.len();
        context.for_each(support.chunks(span).zip(out.chunks_mut(span)), work, |(support, out)| {
            for (&vector, out) in support.iter().zip(out) {
                read(self.rows.row(vector as usize), &columns, out.iter_mut(), |out, value| *out = T::of(value));
            }
        });
    }

    /// `totals[r] += sum over s of factors[s] K(rows[r], support[s])`.
    pub fn add_product(&self, rows: &[u32], support: &[u32], factors: &[f64], totals: &mut [f64], context: &Context) {
        let columns = self.columns_of(rows);
        let support: Vec<Row> = support.iter().map(|&vector| self.rows.row(vector as usize)).collect();
        let tasks = columns.chunks(COLUMNS_PER_TASK).zip(totals.chunks_mut(COLUMNS_PER_TASK));
        context.for_each(tasks, WORK_PER_VALUE * rows.len() * support.len(), |(columns, totals)| {
            for (&row, &factor) in support.iter().zip(factors) {
                read(row, columns, totals.iter_mut(), |total, value| *total += factor * value);
            }
        });
    }
}
