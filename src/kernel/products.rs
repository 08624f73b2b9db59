//! Blocks of a kernel matrix, and its products with coefficients.
//!
//! Once the call is cancelled, the methods that add to `totals` leave them unfinished.

use ndarray::Array2;

use super::block::{Block, Lanes};
use super::combination::{AddTerms, BatchTerms};
use super::{BATCH, Coefficients, Gram, Kernel};
use crate::data::Rows;
use crate::error::Result;
use crate::runtime::{Context, memory};
use crate::simd::Real;

impl Kernel {
    /// All values, as a matrix of `rows` by `support_vectors`.
    pub fn matrix(self, rows: &Rows, support_vectors: &Rows, context: &Context) -> Result<Array2<f64>> {
        Gram::between(self, rows, support_vectors, context)?.matrix(context)
    }
}

impl Gram {
    /// Sets `out[p][l]` to the value of `support[p]` and `lanes[l]`.
    pub fn fill<T: Real>(&self, lanes: &[u32], support: &[u32], out: Vec<&mut [T]>, context: &Context) -> Result<()> {
        self.fill_lanes(Lanes::unpacked(lanes), support, out, context)
    }

    pub(super) fn fill_lanes<T: Real>(
        &self,
        lanes: Lanes<T>,
        support: &[u32],
        out: Vec<&mut [T]>,
        context: &Context,
    ) -> Result<()> {
        let block = Block::new(self, support, context)?;
        let span = block.span(lanes.rows.len(), 4, context);
        let mut tasks: Vec<_> = lanes.chunks(span).map(|lanes| (lanes, Vec::with_capacity(out.len()))).collect();
        for row in out {
            tasks.iter_mut().zip(row.chunks_mut(span)).for_each(|(task, piece)| task.1.push(piece));
        }
        block.run(tasks, lanes.rows.len(), context, |scratch, (lanes, mut pieces)| {
            lanes.chunks(T::TILE).enumerate().try_for_each(|(tile, lanes)| {
                block.evaluate(scratch, lanes, |batch, values| {
                    for (piece, values) in pieces[batch * BATCH..].iter_mut().zip(values.chunks_exact(T::TILE)) {
                        piece[tile * T::TILE..][..lanes.rows.len()].copy_from_slice(&values[..lanes.rows.len()]);
                    }
                })
            })
        })
    }

    /// The whole matrix, rows by support vectors.
    pub fn matrix(&self, context: &Context) -> Result<Array2<f64>> {
        let (lanes, support) = (every(&self.lanes.rows), every(&self.support.rows));
        let mut matrix = memory::filled(0.0, lanes.len().saturating_mul(support.len()), "a kernel matrix")?;
        let block = Block::<f64>::new(self, &support, context)?;
        let tasks = lanes.chunks(f64::TILE).zip(matrix.chunks_mut(f64::TILE * support.len().max(1)));
        block.run(tasks, lanes.len(), context, |scratch, (lanes, out)| {
            context.check()?;
            block.evaluate(scratch, Lanes::unpacked(lanes), |batch, values| {
                for (lane, row) in out.chunks_exact_mut(support.len()).enumerate() {
                    let items = row[batch * BATCH..].iter_mut().zip(values.chunks_exact(f64::TILE));
                    items.for_each(|(item, values)| *item = values[lane]);
                }
            })
        })?;
        Ok(Array2::from_shape_vec((lanes.len(), support.len()), matrix)
            .expect("the length is the product of the shape"))
    }

    /// `totals[l] += sum over p of factors[p] K(lanes[l], support[p])`.
    pub fn add_product<T: Real>(
        &self,
        lanes: &[u32],
        support: &[u32],
        factors: &[f64],
        totals: &mut [f64],
        context: &Context,
    ) -> Result<()> {
        self.add_lanes_product(Lanes::<T>::unpacked(lanes), support, factors, totals, context)
    }

    pub(super) fn add_lanes_product<T: Real>(
        &self,
        lanes: Lanes<T>,
        support: &[u32],
        factors: &[f64],
        totals: &mut [f64],
        context: &Context,
    ) -> Result<()> {
        if self.plan.kernel == Kernel::Linear {
            return self.add_linear_product(lanes.rows, support, factors, totals, context);
        }
        let output = Coefficients { indices: (0..support.len() as u32).collect(), values: factors.to_vec() };
        self.add_combinations(lanes, support, &[output], totals, context)
    }

    /// `totals[row][o] += outputs[o] . K(row, support vectors)` for every row, in `f64`.
    pub fn add_outputs(&self, outputs: &[Coefficients], totals: &mut [f64], context: &Context) -> Result<()> {
        let (lanes, support) = (every(&self.lanes.rows), every(&self.support.rows));
        self.add_combinations(Lanes::<f64>::unpacked(&lanes), &support, outputs, totals, context)
    }

    fn add_combinations<T: Real>(
        &self,
        lanes: Lanes<T>,
        support: &[u32],
        outputs: &[Coefficients],
        totals: &mut [f64],
        context: &Context,
    ) -> Result<()> {
        if support.is_empty() || outputs.is_empty() {
            return Ok(());
        }
        let (block, terms) = (Block::new(self, support, context)?, BatchTerms::split(support.len(), outputs));
        let (span, count) = (block.span(lanes.rows.len(), 16, context), outputs.len());
        let tasks = lanes.chunks(span).zip(totals.chunks_mut(span * count));
        block.run(tasks, lanes.rows.len(), context, |scratch, (lanes, totals)| {
            if context.cancelled() {
                return Ok(());
            }
            let mut by_output = memory::filled(0.0, count * T::TILE, "decision values")?;
            for (lanes, by_lane) in lanes.chunks(T::TILE).zip(totals.chunks_mut(T::TILE * count)) {
                exchange(by_lane, &mut by_output, count, T::TILE);
                block.evaluate(scratch, lanes, |batch, values| {
                    T::dispatch(AddTerms { values, batch: &terms[batch], totals: &mut by_output });
                })?;
                exchange(by_lane, &mut by_output, count, T::TILE);
            }
            Ok(())
        })
    }

    /// With a linear kernel the support vectors collapse to one weight vector, and no kernel value is needed.
    fn add_linear_product(
        &self,
        lanes: &[u32],
        support: &[u32],
        factors: &[f64],
        totals: &mut [f64],
        context: &Context,
    ) -> Result<()> {
        const CHUNK: usize = 512;
        if support.is_empty() {
            return Ok(());
        }
        let mut weights = memory::filled(0.0, self.plan.width, "linear weights")?;
        self.support.pick(support).zip(factors).for_each(|((row, _), &factor)| row.add_to(&mut weights, factor));
        let tasks = lanes.chunks(CHUNK).zip(totals.chunks_mut(CHUNK));
        context.for_each(tasks, lanes.len() * (2 * self.plan.terms + 10), |(lanes, totals)| {
            self.lanes.pick(lanes).zip(totals).for_each(|((row, _), total)| *total += row.dot_dense(&weights));
        });
        Ok(())
    }
}

fn every(rows: &Rows) -> Vec<u32> {
    (0..rows.len() as u32).collect()
}

/// Swaps each total between its place in a lane-major table and its place in an output-major one.
fn exchange(by_lane: &mut [f64], by_output: &mut [f64], outputs: usize, tile: usize) {
    if outputs == 1 {
        return by_lane.swap_with_slice(&mut by_output[..by_lane.len()]);
    }
    for (lane, totals) in by_lane.chunks_exact_mut(outputs).enumerate() {
        let pairs = totals.iter_mut().zip(by_output.chunks_exact_mut(tile));
        pairs.for_each(|(total, lanes)| std::mem::swap(total, &mut lanes[lane]));
    }
}
