//! A square kernel matrix whose values are read instead of computed.

use super::combination::AddRows;
use std::sync::Arc;

use super::BATCH;
use crate::data::{Row, Rows, Strided};
use crate::runtime::Context;
use crate::simd::{Aligned, MAX_WIDTH, Real, Routine, Simd};

/// The values in one parallel task of a block.
const VALUES_PER_TASK: usize = 1 << 14;
/// The columns in one parallel task of a product: long enough runs for the processor to fetch ahead.
const COLUMNS_PER_TASK: usize = 512;
/// Rough processor cycles for a value, most of which is waiting for memory.
const WORK_PER_VALUE: usize = 4;

pub enum Table {
    Exact(ExactTable),
    Pair(PairTable),
}

impl Table {
    /// Sets `out[s][r]` to the value of `support[s]` and `rows[r]`.
    pub fn fill<T: Real>(&self, rows: &[u32], support: &[u32], out: Vec<&mut [T]>, context: &Context) {
        match self {
            Self::Exact(table) => table.fill(rows, support, out, context),
            Self::Pair(table) => table.fill(rows, support, out),
        }
    }

    /// `totals[r] += sum over s of factors[s] K(rows[r], support[s])`.
    pub fn add_product<T: Real>(
        &self,
        rows: &[u32],
        support: &[u32],
        factors: &[f64],
        totals: &mut [f64],
        context: &Context,
    ) {
        match self {
            Self::Exact(table) => table.add_product::<T>(rows, support, factors, totals, context),
            Self::Pair(table) => f32::dispatch(PairProduct { table, rows, support, factors, totals }),
        }
    }
}

/// Values in `f64`: the caller's precomputed kernel, or the [`whole`](super::whole) matrix of a few rows.
///
/// As in LIBSVM, a support vector's values come from its own row, so only the rows that a fit needs are ever read.
pub struct ExactTable {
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
        Row::Strided(Strided::Nodes(nodes)) => {
            pairs.for_each(|(item, column)| visit(item, nodes.get(column).map_or(0.0, |node| node.value)))
        }
        Row::Strided(row) => pairs.for_each(|(item, column)| visit(item, row.get(column))),
        _ => pairs.for_each(|(item, column)| visit(item, row.get(column))),
    }
}

impl ExactTable {
    pub fn is_scattered(&self) -> bool {
        /// A smaller table stays in the processor's cache.
        const WIDEST_AT_HAND: usize = 1024;
        self.rows.width() > WIDEST_AT_HAND.max(2 * self.columns.len())
    }

    /// The table among some of the rows.
    pub fn subset(&self, rows: &[u32]) -> Self {
        Self { rows: self.rows.select(rows.iter().map(|&row| row as usize)), columns: self.columns_of(rows) }
    }

    fn columns_of(&self, rows: &[u32]) -> Vec<u32> {
        rows.iter().map(|&row| self.columns[row as usize]).collect()
    }

    fn fill<T: Real>(&self, rows: &[u32], support: &[u32], mut out: Vec<&mut [T]>, context: &Context) {
        let columns = self.columns_of(rows);
        let span = VALUES_PER_TASK.div_ceil(self.columns.len().max(1));
        // A row's values lie a cache line or more apart.
        let work = WORK_PER_VALUE * support.len() * (8 * rows.len()).min(self.columns.len());
        context.for_each(support.chunks(span).zip(out.chunks_mut(span)), work, |(support, out)| {
            for (&vector, out) in support.iter().zip(out) {
                read(self.rows.row(vector as usize), &columns, out.iter_mut(), |out, value| *out = T::of(value));
            }
        });
    }

    fn add_product<T: Real>(
        &self,
        rows: &[u32],
        support: &[u32],
        factors: &[f64],
        totals: &mut [f64],
        context: &Context,
    ) {
        let columns = self.columns_of(rows);
        let support: Vec<Row> = support.iter().map(|&vector| self.rows.row(vector as usize)).collect();
        let tasks = columns.chunks(COLUMNS_PER_TASK).zip(totals.chunks_mut(COLUMNS_PER_TASK));
        context.for_each(tasks, WORK_PER_VALUE * rows.len() * support.len(), |(columns, totals)| {
            if !self.is_scattered() {
                for (&row, &factor) in support.iter().zip(factors) {
                    read(row, columns, totals.iter_mut(), |total, value| *total += factor * value);
                }
                return;
            }
            // These rows may also come from a cache, and must be summed as they would be there.
            let len = columns.len().next_multiple_of(T::TILE);
            let mut values = vec![T::ZERO; BATCH.min(support.len()) * len];
            for (support, factors) in support.chunks(BATCH).zip(factors.chunks(BATCH)) {
                for (&row, out) in support.iter().zip(values.chunks_exact_mut(len)) {
                    read(row, columns, out.iter_mut(), |out, value| *out = T::of(value));
                }
                let rows = Vec::from_iter(values.chunks_exact(len).take(support.len()));
                T::dispatch(AddRows { rows: &rows, factors, first: 0, totals });
            }
        });
    }
}

/// The length of a block's row of so many values: whole vectors.
#[inline(always)]
pub fn padded(values: usize) -> usize {
    values.next_multiple_of(MAX_WIDTH)
}

/// The matrix of two classes in `f32`, as four blocks. Pairs run side by side, so each is read on one thread.
pub struct PairTable {
    /// `blocks[a][b]` has the rows of side `a` and the columns of side `b`, with [`padded`] rows.
    pub blocks: [[Arc<Aligned<f32>>; 2]; 2],
    pub sizes: [usize; 2],
    /// Each row's position, with the first side's rows before the second's.
    pub positions: Vec<u32>,
}

impl PairTable {
    /// A row's padded values for the first side and for the second.
    #[inline(always)]
    fn row(&self, row: u32) -> [&[f32]; 2] {
        let position = self.positions[row as usize] as usize;
        let side = usize::from(position >= self.sizes[0]);
        let index = position - side * self.sizes[0];
        let [first, second] = [padded(self.sizes[0]), padded(self.sizes[1])];
        [&self.blocks[side][0][index * first..][..first], &self.blocks[side][1][index * second..][..second]]
    }

    fn fill<T: Real>(&self, rows: &[u32], support: &[u32], out: Vec<&mut [T]>) {
        let positions: Vec<u32> = rows.iter().map(|&row| self.positions[row as usize]).collect();
        // A copy in one piece is read without asking each column's side, and comes from memory in order.
        let mut whole = Vec::with_capacity(self.positions.len());
        for (&vector, out) in support.iter().zip(out) {
            whole.clear();
            self.row(vector).iter().zip(self.sizes).for_each(|(part, size)| whole.extend_from_slice(&part[..size]));
            for (out, &position) in out.iter_mut().zip(&positions) {
                *out = T::of(whole[position as usize].into());
            }
        }
    }
}

/// Sums whole rows, which vectors do faster than picking out the columns that are wanted.
///
/// Each batch is summed as [`super::combination`] does, so a model is the same with the table and without it.
struct PairProduct<'a> {
    table: &'a PairTable,
    rows: &'a [u32],
    support: &'a [u32],
    factors: &'a [f64],
    totals: &'a mut [f64],
}

impl Routine<f32> for PairProduct<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd<f32>>(self, simd: S) {
        let [first, second] = self.table.sizes;
        let place = |row: u32| match self.table.positions[row as usize] as usize {
            position if position < first => position,
            position => position - first + padded(first),
        };
        let mut sums = vec![0.0; padded(first) + padded(second)];
        for (support, factors) in self.support.chunks(BATCH).zip(self.factors.chunks(BATCH)) {
            sums.fill(0.0);
            for (&vector, &factor) in support.iter().zip(factors) {
                let factor = simd.splat(factor as f32);
                let (of_first, of_second) = sums.split_at_mut(padded(first));
                for (sums, values) in [of_first, of_second].into_iter().zip(self.table.row(vector)) {
                    for (sums, values) in sums.chunks_exact_mut(S::WIDTH).zip(values.chunks_exact(S::WIDTH)) {
                        simd.store(sums, simd.mul_add(simd.load(values), factor, simd.load(sums)));
                    }
                }
            }
            for (total, &row) in self.totals.iter_mut().zip(self.rows) {
                *total += f64::from(sums[place(row)]);
            }
        }
    }
}
