//! The linear form, which keeps the weights and scores a row when it visits it.

use ndarray::Array2;
use rand::seq::SliceRandom;

use super::dual::{Dual, Machine, Survey};
use super::row_table::{Entries, RowTable};
use crate::data::{Row, Rows};
use crate::error::Result;
use crate::linalg;
use crate::runtime::Context;
use crate::simd::{Aligned, Real, Routine, Simd};
use crate::solver::stop::{Report, Stopper};

/// A feature's weights are padded to whole vectors of any instruction set.
const LANES: usize = 8;
/// Between surveys, the gap of the rows in play should fall to this share...
const REDUCTION: f64 = 0.1;
/// ...unless that takes more visits than this for each row, by when the other rows are due a look.
const VISITS_PER_ROW: u64 = 3;

/// Until the next survey, a row is left alone once its gap is within this share of the mean.
const SMALL_SHARE: f64 = 0.3;
/// Rows are seldom near orthogonal, and overshooting then saves sweeps. Any factor below 2 still ascends.
const RELAXATION: f64 = 1.5;
/// Rows are visited in random order, so they are fetched from memory this many at a time.
const BATCH: usize = 16;
/// Reading the clock costs as much as a visit.
const BATCHES_BETWEEN_CHECKS: usize = 64;

struct Linear {
    rows: RowTable,
    norms: Vec<f64>,
    /// Features by `stride`.
    weights: Aligned<f64>,
    stride: usize,
    row_work: usize,
}

impl Dual {
    /// Returns the weights, features by classes.
    pub fn solve_linear(&mut self, rows: &Rows, stopper: Stopper, context: &Context) -> Result<(Array2<f64>, Report)> {
        let stride = self.classes.next_multiple_of(LANES);
        let mut machine = Linear {
            rows: RowTable::new(rows)?,
            norms: rows.iter().map(Row::squared_norm).collect(),
            weights: Aligned::zeroed(rows.width().saturating_mul(stride))?,
            stride,
            row_work: rows.stored() / rows.len() * stride / 4,
        };
        let mut change = vec![0.0; stride];
        for (index, coefficients) in self.coefficients()?.rows().into_iter().enumerate() {
            let row = machine.rows.row(index);
            change.iter_mut().zip(coefficients).for_each(|(change, coefficient)| *change = *coefficient);
            f64::dispatch(AddRow { row, change: &change, weights: &mut machine.weights });
        }
        let report = self.run(&mut machine, stopper, context)?;
        let mut weights = linalg::zeros(rows.width(), self.classes, "linear weights")?;
        weights.indexed_iter_mut().for_each(|((feature, class), out)| *out = machine.weights[feature * stride + class]);
        Ok((weights, report))
    }
}

impl Machine for Linear {
    fn diagonal(&self) -> &[f64] {
        &self.norms
    }

    fn scores(&self, first: usize, out: &mut [f64], classes: usize) {
        let mut scores = vec![0.0; self.stride];
        for (row, out) in (first..).zip(out.chunks_exact_mut(classes)) {
            f64::dispatch(ScoreRow { row: self.rows.row(row), weights: &self.weights, scores: &mut scores });
            out.copy_from_slice(&scores[..classes]);
        }
    }

    fn work(&self) -> usize {
        self.row_work
    }

    /// Sweeps in random order. A row whose block stays put leaves the sweeps until the next survey.
    fn improve(&mut self, dual: &mut Dual, survey: &Survey, context: &Context) -> Result<bool> {
        let negligible = survey.negligible.max(SMALL_SHARE * survey.total / self.rows.len() as f64);
        let mut active: Vec<usize> = (0..self.rows.len()).filter(|&row| survey.gaps[row] > negligible).collect();
        let mut scores = vec![0.0; self.stride];
        let mut change = vec![0.0; self.stride];
        let classes = dual.classes;
        let reserved_visits = dual.visits_left.saturating_sub(VISITS_PER_ROW * self.rows.len() as u64);
        let mut has_moved = false;
        loop {
            active.shuffle(&mut dual.random);
            let mut total = 0.0;
            let mut moved = Vec::with_capacity(active.len());
            for (count, batch) in active.chunks(BATCH).enumerate() {
                if count % BATCHES_BETWEEN_CHECKS == 0 && context.interruption().is_some() {
                    return Ok(has_moved);
                }
                batch.iter().for_each(|&index| touch(self.rows.row(index).values, dual.block(index)));
                for &index in batch {
                    if dual.visits_left <= reserved_visits {
                        return Ok(has_moved);
                    }
                    let row = self.rows.row(index);
                    f64::dispatch(ScoreRow { row, weights: &self.weights, scores: &mut scores });
                    let scores = &mut scores[..classes];
                    let own_change = &mut change[..classes];
                    if let Some(gap) = dual.visit(index, self.norms[index] / RELAXATION, negligible, scores, own_change)
                    {
                        f64::dispatch(AddRow { row, change: &change, weights: &mut self.weights });
                        total += gap;
                        has_moved = true;
                        moved.push(index);
                    }
                }
            }
            active = moved;
            if active.is_empty() || total <= REDUCTION * survey.total {
                return Ok(has_moved);
            }
        }
    }
}

/// Reads the first cache lines of a row and of its block. Reads with nothing between them wait for memory together.
fn touch(values: &[f64], block: &[f64]) {
    const NUMBERS_PER_LINE: usize = 8;
    /// The processor's own prefetcher takes over after these.
    const LINES: usize = 4;
    for numbers in [values, block] {
        let first_lines = numbers.iter().step_by(NUMBERS_PER_LINE).take(LINES);
        for &number in first_lines.chain(numbers.last()) {
            std::hint::black_box(number);
        }
    }
}

/// `scores = row . weights`
struct ScoreRow<'a> {
    row: Entries<'a>,
    weights: &'a [f64],
    scores: &'a mut [f64],
}

impl ScoreRow<'_> {
    /// Fills `COUNT` vectors of scores from class `first`, in one pass over the row, and returns the next class.
    #[inline(always)]
    fn sweep<S: Simd<f64>, const COUNT: usize>(&mut self, simd: S, first: usize) -> usize {
        let stride = self.scores.len();
        let mut sums = [simd.splat(0.0); COUNT];

        for (position, &value) in self.row.values.iter().enumerate() {
            let column = self.row.column(position);
            let weights = &self.weights[column * stride + first..][..COUNT * S::WIDTH];
            for (vector, sum) in sums.iter_mut().enumerate() {
                *sum = simd.mul_add(simd.splat(value), simd.load(&weights[vector * S::WIDTH..]), *sum);
            }
        }
        for (vector, sum) in sums.into_iter().enumerate() {
            simd.store(&mut self.scores[first + vector * S::WIDTH..], sum);
        }
        first + COUNT * S::WIDTH
    }
}

impl Routine<f64> for ScoreRow<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd<f64>>(mut self, simd: S) {
        let mut first = 0;
        while first < self.scores.len() {
            first = match (self.scores.len() - first) / S::WIDTH {
                4.. => self.sweep::<S, 4>(simd, first),
                2.. => self.sweep::<S, 2>(simd, first),
                _ => self.sweep::<S, 1>(simd, first),
            };
        }
    }
}

/// `weights += row' change`
struct AddRow<'a> {
    row: Entries<'a>,
    change: &'a [f64],
    weights: &'a mut [f64],
}

impl Routine<f64> for AddRow<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd<f64>>(self, simd: S) {
        let stride = self.change.len();
        for (vector, change) in self.change.chunks_exact(S::WIDTH).enumerate() {
            if change.iter().all(|&change| change == 0.0) {
                continue;
            }
            let change = simd.load(change);
            for (position, &value) in self.row.values.iter().enumerate() {
                let column = self.row.column(position);
                let weights = &mut self.weights[column * stride + vector * S::WIDTH..][..S::WIDTH];
                let sum = simd.mul_add(simd.splat(value), change, simd.load(weights));
                simd.store(weights, sum);
            }
        }
    }
}
