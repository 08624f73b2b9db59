//! Blocks of a kernel matrix, and its products with coefficients.
//!
//! Once the call is cancelled, the methods that add to `totals` leave them unfinished.

use super::scheme::Layout;
use ndarray::Array2;

use super::BATCH;
use super::block::{Block, Lanes, Scratch};
use super::combination::{AddTerms, BatchTerms, Coefficients};
use super::function::Kernel;
use super::gram::Gram;
use super::linear;
use crate::data::Rows;
use crate::error::Result;
use crate::runtime::{Context, memory};
use crate::simd::Real;

/// Tasks for each thread: a few balance the load, and more cost more when each has a piece of every output row.
const TASKS_TO_FILL: usize = 8;
const TASKS_TO_SUM: usize = 24;
/// Support vectors are packed about this many bytes at a time, which bounds the memory and suits the last-level cache.
const BYTES_PER_BLOCK: usize = 6 << 20;
/// But never so few that packing the tiles again for each block would show.
const FEWEST_BATCHES_PER_BLOCK: usize = 16;
/// An index scatters its products over the values of a whole block, which should stay in the second-level cache.
const MOST_INDEXED_BATCHES: usize = 40;
/// With no more tiles than this, the threads share out the support vectors instead of the rows.
const FEW_TILES: usize = 4;
const BATCHES_PER_TASK: usize = 4;

impl Kernel {
    /// All values, as a matrix of `rows` by `support_vectors`.
    pub fn matrix(self, rows: &Rows, support_vectors: &Rows, context: &Context) -> Result<Array2<f64>> {
        Gram::between(self, rows, support_vectors, context)?.matrix(context)
    }
}

impl Gram {
    /// Sets `out[s][r]` to the value of `support[s]` and `rows[r]`.
    pub fn fill<T: Real>(&self, rows: &[u32], support: &[u32], out: Vec<&mut [T]>, context: &Context) -> Result<()> {
        self.fill_lanes(Lanes::unpacked(rows), support, out, false, context)
    }

    /// As [`Self::fill`]. With `may_abandon`, it fails once the call is cancelled.
    pub(super) fn fill_lanes<T: Real>(
        &self,
        lanes: Lanes<T>,
        support: &[u32],
        out: Vec<&mut [T]>,
        may_abandon: bool,
        context: &Context,
    ) -> Result<()> {
        if let Some(table) = self.table::<T>() {
            table.fill(lanes.rows, support, out, context);
            return Ok(());
        }
        let block = Block::new(self, support, context)?;
        let span = block.span(lanes.rows.len(), TASKS_TO_FILL, context);
        let mut tasks: Vec<_> = lanes.chunks(span).map(|lanes| (lanes, Vec::with_capacity(out.len()))).collect();
        for row in out {
            tasks.iter_mut().zip(row.chunks_mut(span)).for_each(|(task, piece)| task.1.push(piece));
        }
        block.run(tasks, lanes.rows.len(), context, |scratch, (lanes, mut out)| {
            if may_abandon {
                context.check()?;
            }
            block.fill(self, scratch, lanes, &mut out)
        })
    }

    /// The whole matrix, rows by support vectors.
    pub fn matrix(&self, context: &Context) -> Result<Array2<f64>> {
        let rows = every(&self.lanes.rows);
        let support = every(&self.support.rows);
        let mut matrix = memory::zeroed(rows.len().saturating_mul(support.len()), "a kernel matrix")?;
        let block = Block::<f64>::new(self, &support, context)?;
        let tasks = rows.chunks(f64::TILE).zip(matrix.chunks_mut(f64::TILE * support.len().max(1)));
        let work = self.scheme.work::<f64>(rows.len() * support.len());
        block.run(tasks, rows.len(), context, |scratch, (rows, out)| {
            context.check()?;
            context.check_during(work)?;
            block.evaluate(self, scratch, Lanes::unpacked(rows), &mut |batch, values| {
                for (lane, row) in out.chunks_exact_mut(support.len()).enumerate() {
                    let items = row[batch * BATCH..].iter_mut().zip(values.chunks_exact(f64::TILE));
                    items.for_each(|(item, values)| *item = values[lane]);
                }
            })
        })?;
        Ok(Array2::from_shape_vec((rows.len(), support.len()), matrix).expect("the length is the product of the shape"))
    }

    /// `totals[r] += sum over s of factors[s] K(rows[r], support[s])`.
    pub fn add_product<T: Real>(
        &self,
        rows: &[u32],
        support: &[u32],
        factors: &[f64],
        totals: &mut [f64],
        context: &Context,
    ) -> Result<()> {
        let has_few_rows = rows.len() <= FEW_TILES * T::TILE && support.len() > BATCHES_PER_TASK * BATCH;
        // Only `f64` may sum in another order: what `f32` computes must have the bits that a table of it would give.
        if has_few_rows && T::ROUNDOFF < f32::ROUNDOFF && self.evaluates_products::<T>() {
            return self.add_product_of_few::<T>(rows, support, factors, totals, context);
        }
        self.add_lanes_product(Lanes::<T>::unpacked(rows), support, factors, totals, context)
    }

    /// Whether a product in `T` runs tiles against batches.
    pub(super) fn evaluates_products<T: Real>(&self) -> bool {
        self.scheme.kernel != Kernel::Linear && self.table::<T>().is_none()
    }

    pub(super) fn add_lanes_product<T: Real>(
        &self,
        lanes: Lanes<T>,
        support: &[u32],
        factors: &[f64],
        totals: &mut [f64],
        context: &Context,
    ) -> Result<()> {
        if support.is_empty() {
            return Ok(());
        }
        if self.scheme.kernel == Kernel::Linear && self.exact_table().is_none() {
            // The support vectors collapse to one weight vector, and no kernel value is needed.
            let weights = linear::combination(&self.support.rows, support, factors, self.scheme.width, context)?;
            linear::add_scores(&self.lanes.rows, lanes.rows, &weights, totals, context);
            return Ok(());
        }
        if let Some(table) = self.table::<T>() {
            table.add_product::<T>(lanes.rows, support, factors, totals, context);
            return Ok(());
        }
        self.add_combinations(lanes, support, &BatchTerms::of_one_output(factors), 1, totals, context)
    }

    /// `totals[row][o] += outputs[o] . K(row, support vectors)` for every row, with kernel values in `T`.
    pub fn add_outputs<T: Real>(&self, outputs: &[&Coefficients], totals: &mut [f64], context: &Context) -> Result<()> {
        self.add_outputs_of::<T>(&every(&self.lanes.rows), outputs, totals, context)
    }

    /// As [`Self::add_outputs`], for some `rows`.
    pub fn add_outputs_of<T: Real>(
        &self,
        rows: &[u32],
        outputs: &[&Coefficients],
        totals: &mut [f64],
        context: &Context,
    ) -> Result<()> {
        let support = every(&self.support.rows);
        // A term and a run for each coefficient, in vectors that may have doubled.
        memory::require(outputs.iter().map(|output| 64 * output.values.len()).sum(), "the coefficients")?;
        let terms = BatchTerms::<T>::split(support.len(), outputs);
        self.add_combinations(Lanes::unpacked(rows), &support, &terms, outputs.len(), totals, context)
    }

    fn add_combinations<T: Real>(
        &self,
        lanes: Lanes<T>,
        support: &[u32],
        terms: &[BatchTerms<T>],
        outputs: usize,
        totals: &mut [f64],
        context: &Context,
    ) -> Result<()> {
        let batches = self.batches_per_block::<T>();
        for (support, terms) in support.chunks(batches * BATCH).zip(terms.chunks(batches)) {
            if context.cancelled() {
                break;
            }
            self.add_block_to_all(&Block::new(self, support, context)?, terms, lanes, outputs, totals, context)?;
        }
        Ok(())
    }

    fn batches_per_block<T: Real>(&self) -> usize {
        let bytes_per_batch = BATCH * size_of::<T>() * (self.scheme.terms + T::TILE);
        let most = if self.scheme.layout == Layout::Indexed { MOST_INDEXED_BATCHES } else { usize::MAX };
        (BYTES_PER_BLOCK / bytes_per_batch).clamp(FEWEST_BATCHES_PER_BLOCK, most)
    }

    pub(super) fn add_block_to_all<T: Real>(
        &self,
        block: &Block<T>,
        terms: &[BatchTerms<T>],
        lanes: Lanes<T>,
        outputs: usize,
        totals: &mut [f64],
        context: &Context,
    ) -> Result<()> {
        let span = block.span(lanes.rows.len(), TASKS_TO_SUM, context);
        let tasks = lanes.chunks(span).zip(totals.chunks_mut(span * outputs));
        block.run(tasks, lanes.rows.len(), context, |scratch, (lanes, totals)| match context.cancelled() {
            true => Ok(()),
            false => self.add_block(block, terms, scratch, lanes, totals),
        })
    }

    fn add_product_of_few<T: Real>(
        &self,
        rows: &[u32],
        support: &[u32],
        factors: &[f64],
        totals: &mut [f64],
        context: &Context,
    ) -> Result<()> {
        const SPAN: usize = BATCHES_PER_TASK * BATCH;
        let tiles = self.pack::<T>(rows, usize::MAX, context)?;
        let sum_of_task = |task: usize| -> Result<Vec<f64>> {
            let own = task * SPAN..support.len().min((task + 1) * SPAN);
            let block = Block::new(self, &support[own.clone()], context)?;
            let terms = BatchTerms::of_one_output(&factors[own]);
            let mut sums = vec![0.0; rows.len()];
            self.add_block(&block, &terms, &mut Scratch::default(), Lanes { rows, tiles: &tiles }, &mut sums)?;
            Ok(sums)
        };
        let work = self.scheme.work::<T>(support.len() * (rows.len() + T::TILE));
        for sums in context.map(support.len().div_ceil(SPAN), work, sum_of_task) {
            totals.iter_mut().zip(sums?).for_each(|(total, sum)| *total += sum);
        }
        Ok(())
    }

    /// Adds the block's terms to `totals`, which has the outputs of one lane after another, on this thread.
    fn add_block<T: Real>(
        &self,
        block: &Block<T>,
        terms: &[BatchTerms<T>],
        scratch: &mut Scratch<T>,
        lanes: Lanes<T>,
        totals: &mut [f64],
    ) -> Result<()> {
        let outputs = totals.len() / lanes.rows.len().max(1);
        let mut by_output = memory::filled(0.0, outputs * T::TILE, "decision values")?;
        for (lanes, by_lane) in lanes.chunks(T::TILE).zip(totals.chunks_mut((T::TILE * outputs).max(1))) {
            exchange(by_lane, &mut by_output, outputs, T::TILE);
            block.evaluate(self, scratch, lanes, &mut |batch, values| {
                T::dispatch(AddTerms { values, batch: &terms[batch], totals: &mut by_output });
            })?;
            exchange(by_lane, &mut by_output, outputs, T::TILE);
        }
        Ok(())
    }
}

pub(super) fn every(rows: &Rows) -> Vec<u32> {
    (0..rows.len() as u32).collect()
}

/// Swaps each total between its place in a lane-major table and its place in an output-major one.
pub(super) fn exchange(by_lane: &mut [f64], by_output: &mut [f64], outputs: usize, tile: usize) {
    if outputs == 1 {
        return by_lane.swap_with_slice(&mut by_output[..by_lane.len()]);
    }
    for (lane, totals) in by_lane.chunks_exact_mut(outputs).enumerate() {
        let pairs = totals.iter_mut().zip(by_output.chunks_exact_mut(tile));
        pairs.for_each(|(total, lanes)| std::mem::swap(total, &mut lanes[lane]));
    }
}
