//! The kernel matrix between two sets of rows, computed a block at a time and never stored.

use std::sync::Mutex;

use ndarray::Array2;

use super::combination::{AddTerms, BatchTerms};
use super::packing::{Measured, Pivots, Tile};
use super::plan::{Layout, Plan};
use super::routines::Evaluate;
use super::{BATCH, Coefficients, Kernel};
use crate::data::Rows;
use crate::error::Result;
use crate::runtime::{Context, lock, memory};
use crate::simd::{Aligned, Real};

/// Wider data is renumbered to the columns that it uses, which bounds every table indexed by column.
const WIDEST_UNCOMPACTED: usize = 1 << 18;
/// Cycles in one parallel task: short enough to balance the threads and to notice a cancellation.
const TASK_WORK: usize = 50_000_000;

#[derive(Clone)]
struct Side {
    rows: Rows,
    norms: Vec<f64>,
}

impl Side {
    fn pick<'a>(&'a self, indices: &'a [u32]) -> impl ExactSizeIterator<Item = Measured<'a>> + Clone {
        indices.iter().map(|&index| (self.rows.row(index as usize), self.norms[index as usize]))
    }
}

/// `K(row, anchor)` for all rows and anchors. Blocks are named by lists of rows (`lanes`) and anchors (`pivots`).
///
/// Once the call is cancelled, the methods that add to `totals` leave them unfinished.
pub struct Gram {
    plan: Plan,
    lanes: Side,
    pivots: Side,
}

/// One thread's buffers.
#[derive(Default)]
struct Bench<T> {
    tile: Tile<T>,
    values: Aligned<T>,
    totals: Vec<f64>,
}

/// The pivots of one block, ready for any number of tiles.
struct Block<'a, T> {
    gram: &'a Gram,
    pivots: &'a [u32],
    batches: Vec<Pivots<T>>,
    benches: Mutex<Vec<Bench<T>>>,
}

impl Gram {
    /// The square matrix of the training rows.
    pub fn new(kernel: Kernel, rows: &Rows, context: &Context) -> Result<Self> {
        let anchors = kernel.anchors(rows)?;
        let (plan, norms) = Plan::new(kernel, &anchors, context)?;
        let (lanes, pivots) = (Side { rows: rows.clone(), norms: norms.clone() }, Side { rows: anchors, norms });
        Self { plan, lanes, pivots }.compacted(true)
    }

    /// The matrix between any rows and the result of [`Kernel::anchors`].
    pub fn between(kernel: Kernel, rows: &Rows, anchors: &Rows, context: &Context) -> Result<Self> {
        let (plan, norms) = Plan::new(kernel, anchors, context)?;
        let lanes = Side { rows: rows.clone(), norms: plan.squared_norms(rows, context) };
        Self { plan, lanes, pivots: Side { rows: anchors.clone(), norms } }.compacted(false)
    }

    fn compacted(mut self, square: bool) -> Result<Self> {
        if self.plan.layout == Layout::Slotted && self.plan.width > WIDEST_UNCOMPACTED {
            let used = self.pivots.rows.used_columns()?;
            self.pivots.rows = self.pivots.rows.select_columns(&used)?;
            self.lanes.rows = if square { self.pivots.rows.clone() } else { self.lanes.rows.select_columns(&used)? };
            self.plan.width = used.len();
        }
        Ok(self)
    }

    pub fn kernel(&self) -> Kernel {
        self.plan.kernel
    }

    pub fn rows(&self) -> &Rows {
        &self.lanes.rows
    }

    /// The multiply-adds in one value.
    pub fn terms(&self) -> usize {
        self.plan.terms
    }

    /// A generous estimate of the absolute error of a value of the square matrix, when computed in `T`.
    pub fn rounding_error<T: Real>(&self) -> f64 {
        self.plan.rounding_error::<T>()
    }

    /// A bound on the size of a value of the square matrix; unknown, and given as 1, for a precomputed kernel.
    pub fn largest_value(&self) -> f64 {
        self.plan.largest_value()
    }

    /// Whether `f32` can carry the square matrix: far from its range limits and with most of its digits intact.
    pub fn suits_f32(&self) -> bool {
        let moderate = |size: f64| (1e-12..1e12).contains(&size);
        self.plan.layout != Layout::Lookup
            && moderate(self.largest_value())
            && moderate(self.plan.squared_radius)
            && self.rounding_error::<f32>() < 1e-4 * self.largest_value()
    }

    /// Sets `out[p][l]` to the value of `pivots[p]` and `lanes[l]`.
    pub fn fill<T: Real>(&self, lanes: &[u32], pivots: &[u32], out: Vec<&mut [T]>, context: &Context) -> Result<()> {
        let block = Block::<T>::new(self, pivots, context)?;
        let span = block.span(lanes.len(), 2, context);
        let mut tasks: Vec<_> = lanes.chunks(span).map(|lanes| (lanes, Vec::with_capacity(out.len()))).collect();
        for row in out {
            tasks.iter_mut().zip(row.chunks_mut(span)).for_each(|(task, piece)| task.1.push(piece));
        }
        block.run(tasks, lanes.len(), context, |bench, (lanes, mut pieces)| {
            for (tile, lanes) in lanes.chunks(T::TILE).enumerate() {
                block.evaluate(&mut bench.tile, &mut bench.values, lanes, |batch, values| {
                    for (piece, values) in pieces[batch * BATCH..].iter_mut().zip(values.chunks_exact(T::TILE)) {
                        // The constant length lets a full tile's copy be inlined.
                        match &mut piece[tile * T::TILE..][..lanes.len()] {
                            full if full.len() == T::TILE => full[..T::TILE].copy_from_slice(values),
                            part => part.copy_from_slice(&values[..lanes.len()]),
                        }
                    }
                })?;
            }
            Ok(())
        })
    }

    /// The whole matrix, rows by anchors.
    pub fn matrix(&self, context: &Context) -> Result<Array2<f64>> {
        let (lanes, pivots) = (every(&self.lanes.rows), every(&self.pivots.rows));
        let mut matrix = memory::filled(0.0, lanes.len().saturating_mul(pivots.len()), "a kernel matrix")?;
        let block = Block::<f64>::new(self, &pivots, context)?;
        let tasks = lanes.chunks(f64::TILE).zip(matrix.chunks_mut(f64::TILE * pivots.len().max(1)));
        block.run(tasks, lanes.len(), context, |bench, (lanes, out)| {
            context.check()?;
            block.evaluate(&mut bench.tile, &mut bench.values, lanes, |batch, values| {
                for (lane, row) in out.chunks_exact_mut(pivots.len()).enumerate() {
                    let items = row[batch * BATCH..].iter_mut().zip(values.chunks_exact(f64::TILE));
                    items.for_each(|(item, values)| *item = values[lane]);
                }
            })
        })?;
        Ok(Array2::from_shape_vec((lanes.len(), pivots.len()), matrix).expect("the length is the product of the shape"))
    }

    /// `totals[l] += sum over p of factors[p] K(lanes[l], pivots[p])`.
    pub fn add_product<T: Real>(
        &self,
        lanes: &[u32],
        pivots: &[u32],
        factors: &[f64],
        totals: &mut [f64],
        context: &Context,
    ) -> Result<()> {
        if self.plan.kernel == Kernel::Linear {
            return self.add_linear_product(lanes, pivots, factors, totals, context);
        }
        let output = Coefficients { anchors: (0..pivots.len() as u32).collect(), values: factors.to_vec() };
        self.add_combinations::<T>(lanes, pivots, &[output], totals, context)
    }

    /// `totals[row][o] += outputs[o] . K(row, anchors)` for every row, in `f64`.
    pub fn add_outputs(&self, outputs: &[Coefficients], totals: &mut [f64], context: &Context) -> Result<()> {
        self.add_combinations::<f64>(&every(&self.lanes.rows), &every(&self.pivots.rows), outputs, totals, context)
    }

    fn add_combinations<T: Real>(
        &self,
        lanes: &[u32],
        pivots: &[u32],
        outputs: &[Coefficients],
        totals: &mut [f64],
        context: &Context,
    ) -> Result<()> {
        if pivots.is_empty() || outputs.is_empty() {
            return Ok(());
        }
        let (block, terms) = (Block::<T>::new(self, pivots, context)?, BatchTerms::split(pivots.len(), outputs));
        let (span, count) = (block.span(lanes.len(), 16, context), outputs.len());
        block.run(lanes.chunks(span).zip(totals.chunks_mut(span * count)), lanes.len(), context, |bench, task| {
            if context.cancelled() {
                return Ok(());
            }
            if bench.totals.is_empty() {
                bench.totals = memory::filled(0.0, count * T::TILE, "decision values")?;
            }
            let Bench { tile, values, totals: by_output } = bench;
            for (lanes, by_lane) in task.0.chunks(T::TILE).zip(task.1.chunks_mut(T::TILE * count)) {
                exchange(by_lane, by_output, count, T::TILE);
                block.evaluate(tile, values, lanes, |batch, values| {
                    T::dispatch(AddTerms { values, batch: &terms[batch], totals: by_output });
                })?;
                exchange(by_lane, by_output, count, T::TILE);
            }
            Ok(())
        })
    }

    /// With a linear kernel the pivots collapse to one weight vector, and no kernel value is needed.
    fn add_linear_product(
        &self,
        lanes: &[u32],
        pivots: &[u32],
        factors: &[f64],
        totals: &mut [f64],
        context: &Context,
    ) -> Result<()> {
        const CHUNK: usize = 512;
        let mut weights = memory::filled(0.0, self.plan.width, "linear weights")?;
        self.pivots.pick(pivots).zip(factors).for_each(|((row, _), &factor)| row.add_to(&mut weights, factor));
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

impl<'a, T: Real> Block<'a, T> {
    fn new(gram: &'a Gram, pivots: &'a [u32], context: &Context) -> Result<Self> {
        let batches: Vec<_> = pivots.chunks(BATCH).collect();
        let pack = |batch: usize| Pivots::pack(&gram.plan, gram.pivots.pick(batches[batch]));
        let batches = context.map(batches.len(), 2 * pivots.len() * gram.plan.terms, pack);
        Ok(Self { gram, pivots, batches: batches.into_iter().collect::<Result<_>>()?, benches: Mutex::default() })
    }

    fn work(&self, lanes: usize) -> usize {
        // Packing a tile costs about as much as this many pivots.
        self.gram.plan.work::<T>(lanes * (self.pivots.len() + 24))
    }

    /// The lanes in one task, in whole tiles.
    fn span(&self, lanes: usize, tasks_per_thread: usize, context: &Context) -> usize {
        let tasks = (tasks_per_thread * context.threads()).max(self.work(lanes) / TASK_WORK);
        lanes.div_ceil(tasks).max(1).next_multiple_of(T::TILE)
    }

    /// Runs the tasks in parallel, each with a bench to itself.
    fn run<I: IntoIterator<IntoIter: Send>>(
        &self,
        tasks: I,
        lanes: usize,
        context: &Context,
        body: impl Fn(&mut Bench<T>, I::Item) -> Result<()> + Sync,
    ) -> Result<()> {
        let outcome = Mutex::new(Ok(()));
        context.for_each(tasks, self.work(lanes), |task| {
            let mut bench = lock(&self.benches).pop().unwrap_or_default();
            match body(&mut bench, task) {
                Ok(()) => lock(&self.benches).push(bench),
                failure => *lock(&outcome) = failure,
            }
        });
        lock(&outcome).clone()
    }

    /// Hands `consume` each batch's number and its values for one tile of `lanes`, `T::TILE` for each pivot.
    fn evaluate(
        &self,
        tile: &mut Tile<T>,
        values: &mut Aligned<T>,
        lanes: &[u32],
        mut consume: impl FnMut(usize, &[T]),
    ) -> Result<()> {
        let Gram { plan, lanes: side, .. } = self.gram;
        values.grow_to(BATCH * T::TILE)?;
        if plan.layout != Layout::Lookup {
            tile.pack(plan, side.pick(lanes))?;
        }
        for (batch, (pivots, indices)) in self.batches.iter().zip(self.pivots.chunks(BATCH)).enumerate() {
            if plan.layout == Layout::Lookup {
                for (lane, (row, _)) in side.pick(lanes).enumerate() {
                    for (values, (anchor, _)) in values.chunks_exact_mut(T::TILE).zip(self.gram.pivots.pick(indices)) {
                        values[lane] = T::of(Kernel::Precomputed.value(row, anchor));
                    }
                }
            } else {
                T::dispatch(Evaluate { plan, tile, pivots, out: values });
            }
            consume(batch, &values[..indices.len() * T::TILE]);
        }
        Ok(())
    }
}
