//! The linear squared-hinge classifier across ranks, by QR and dual ascent (Dass, Sarin and Mahapatra, "Fast and
//! Communication-Efficient Algorithm for Distributed Support Vector Machine Training").
//!
//! With `a_i` a row's features followed by 1, and `c_i` its cost:
//!
//! ```text
//! minimise P(w) = 1/2 |w|^2 + sum of c_i max(0, 1 - y_i a_i w)^2
//! ```
//!
//! Let `R'R = I + 2 sum of c_i a_i' a_i`. A step of projected ascent on the multipliers of the dual's bounds, of the
//! length that their curvature allows, moves `w` by `-(R'R)^-1 grad P`. So `Q` is never needed, and a step exchanges
//! one vector as long as `w`. The duality gap is `|grad P|^2 / 2`.

use ndarray::{Array1, Array2, ArrayView2, Axis, concatenate, s};

use super::stop::{Report, Stopper};
use crate::data::{Row, dot};
use crate::error::{Result, ensure};
use crate::linalg;
use crate::runtime::{Context, Ending, Ranks, add_up};

/// The rows of one task.
const BLOCK: usize = 2048;

/// This rank's rows of the problem.
pub struct Problem<'a> {
    pub features: Array2<f64>,
    pub signs: &'a [f64],
    pub costs: Vec<f64>,
    pub ranks: &'a Ranks<'a>,
}

impl Problem<'_> {
    /// `R^-1`. Each rank reduces its rows to a triangle, and one factors the stack of those.
    fn inverse_triangle(&self, context: &Context) -> Result<Array2<f64>> {
        let order = self.features.ncols() + 1;
        let mut own = Array2::zeros((0, order));
        for (features, costs) in self.features.axis_chunks_iter(Axis(0), BLOCK).zip(self.costs.chunks(BLOCK)) {
            context.check()?;
            let entry =
                |(row, column): (usize, usize)| (2.0 * costs[row]).sqrt() * features.get((row, column)).unwrap_or(&1.0);
            own = triangle(&[own.view(), Array2::from_shape_fn((costs.len(), order), entry).view()])?;
        }
        let triangles = self.ranks.gather(own)?;
        let identity = Array2::eye(order);
        self.ranks.broadcast(|| {
            let stack: Vec<_> = triangles.iter().chain([&identity]).map(Array2::view).collect();
            linalg::solve(triangle(&stack)?.view(), identity.view())
        })
    }

    /// Takes steps with Nesterov's momentum, which starts afresh whenever it points uphill.
    ///
    /// Returns the weights, with the intercept last. The gap is the duality gap as a share of the objective.
    pub fn solve(&self, mut stopper: Stopper, context: &Context) -> Result<(Array1<f64>, Report)> {
        let inverse = self.inverse_triangle(context)?;
        let mut point = Array1::zeros(inverse.nrows());
        let mut last = point.clone();
        let mut steps_since_restart = 0.0;
        loop {
            let (objective, gradient, interruption) = self.evaluate(&point, context)?;
            let gap = gradient.dot(&gradient) / (2.0 * objective).max(f64::MIN_POSITIVE);
            ensure!(gap.is_finite(), Numerical, "the solver overflowed; scale the data, or lower the cost");
            if let Some(ending) = stopper.check_agreed(gap, interruption) {
                return Ok((point, stopper.report(ending, objective)));
            }
            let next = &point - &inverse.dot(&inverse.t().dot(&gradient));
            let stride = &next - &last;
            steps_since_restart = if gradient.dot(&stride) > 0.0 { 0.0 } else { steps_since_restart + 1.0 };
            let momentum = steps_since_restart / (steps_since_restart + 3.0);
            point = &next + &(stride * momentum);
            last = next;
            stopper.count(1);
        }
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
        let (sums, interruptions): (Vec<_>, Vec<_>) =
            ranks.gather((add_up(blocks), context.interruption()))?.into_iter().unzip();
        let sums = Array1::from(add_up(sums));
        let interruption = interruptions.into_iter().flatten().max();
        Ok((point.dot(point) / 2.0 + sums[rank + 1], point + &sums.slice(s![..-1]), interruption))
    }
}

/// The `R` of a stack of matrices.
fn triangle(stack: &[ArrayView2<f64>]) -> Result<Array2<f64>> {
    linalg::qr_triangle(concatenate(Axis(0), stack).expect("they are equally wide").view())
}
