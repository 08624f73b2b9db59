//! One rank's rows, and what both forms of the ascent do with them.

use std::ops::Range;

use ndarray::{Array1, Array2, ArrayView2, Axis, concatenate, s};

use crate::data::{Row, dot};
use crate::error::{Result, ensure};
use crate::linalg::{self, Qr};
use crate::runtime::{Context, Ending, Ranks, add_up};
use crate::solver::stop::{Report, Stopper};

/// The rows of one task.
pub(super) const BLOCK: usize = 2048;

/// This rank's rows of the problem.
pub struct Problem<'a> {
    pub features: Array2<f64>,
    pub signs: &'a [f64],
    pub costs: Vec<f64>,
    pub ranks: &'a Ranks<'a>,
}

impl Problem<'_> {
    /// The rows `y_i a_i`, each times the root of twice its cost.
    pub(super) fn scaled_rows(&self, rows: Range<usize>) -> Result<Array2<f64>> {
        let mut scaled = linalg::zeros(rows.len(), self.features.ncols() + 1, "the weighted rows")?;
        for (row, mut out) in rows.zip(scaled.rows_mut()) {
            out.fill(1.0);
            out.slice_mut(s![..-1]).assign(&self.features.row(row));
            out *= self.signs[row] * (2.0 * self.costs[row]).sqrt();
        }
        Ok(scaled)
    }

    /// The gradient at `point`, and the report if the ascent ends there.
    pub(super) fn check(
        &self,
        point: &Array1<f64>,
        stopper: &mut Stopper,
        context: &Context,
    ) -> Result<(Array1<f64>, Option<Report>)> {
        let (objective, gradient, interruption) = self.evaluate(point, context)?;
        let gap = gradient.dot(&gradient) / (2.0 * objective).max(f64::MIN_POSITIVE);
        ensure!(gap.is_finite(), Overflow, "the solver overflowed; scale the data, or lower the cost");
        Ok((gradient, stopper.check_agreed(gap, interruption).map(|ending| stopper.report(ending, objective))))
    }

    /// `P` and its gradient over all ranks, and why one of them should stop.
    fn evaluate(&self, point: &Array1<f64>, context: &Context) -> Result<(f64, Array1<f64>, Option<Ending>)> {
        let Self { features, signs, costs, ranks } = self;
        let rank = features.ncols();
        let weights = point.to_vec();
        let flat = features.as_slice().expect("the features are row-major");
        // The slopes of the features, that of the intercept, and the loss. A rank without rows has one empty block.
        let blocks = context.map(signs.len().div_ceil(BLOCK).max(1), flat.len(), |block| {
            let mut sums = vec![0.0; rank + 2];
            for row in block * BLOCK..signs.len().min((block + 1) * BLOCK) {
                let features = &flat[row * rank..][..rank];
                let shortfall = 1.0 - signs[row] * (dot(features, &weights) + weights[rank]);
                if shortfall > 0.0 {
                    let slope = -2.0 * costs[row] * shortfall * signs[row];
                    Row::Dense(features).add_to(&mut sums[..rank], slope);
                    sums[rank] += slope;
                    sums[rank + 1] += costs[row] * shortfall * shortfall;
                }
            }
            sums
        });
        let sums = Array1::from(ranks.sum(add_up(blocks))?);
        let interruption = ranks.interruption(context)?;
        Ok((point.dot(point) / 2.0 + sums[rank + 1], point + &sums.slice(s![..-1]), interruption))
    }
}

pub(super) fn factorise_stack(stack: &[ArrayView2<f64>], context: &Context) -> Result<Qr> {
    Qr::new(concatenate(Axis(0), stack).expect("they are equally wide").view(), context)
}

/// Nesterov's momentum, which starts afresh whenever it points uphill.
pub(super) struct Momentum {
    last: Array1<f64>,
    steps_since_restart: f64,
}

impl Momentum {
    pub fn new(length: usize) -> Self {
        Self { last: Array1::zeros(length), steps_since_restart: 0.0 }
    }

    /// The point beyond `next` at which to take the next gradient. `slope` gives the last one's product with a stride.
    pub fn carry(&mut self, next: Array1<f64>, slope: impl FnOnce(&Array1<f64>) -> Result<f64>) -> Result<Array1<f64>> {
        let stride = &next - &self.last;
        self.steps_since_restart = if slope(&stride)? > 0.0 { 0.0 } else { self.steps_since_restart + 1.0 };
        self.last = next;
        Ok(stride * (self.steps_since_restart / (self.steps_since_restart + 3.0)) + &self.last)
    }
}
