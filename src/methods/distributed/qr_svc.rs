//! The squared-hinge classifier on a low-rank kernel map, by QR and dual ascent (Dass, Sarin and Mahapatra, "Fast and
//! Communication-Efficient Algorithm for Distributed Support Vector Machine Training").
//!
//! With `a_i` a row's Nyström features followed by 1, and `c_i` its cost:
//!
//! ```text
//! minimise P(w) = 1/2 |w|^2 + sum of c_i max(0, 1 - y_i a_i w)^2
//! ```
//!
//! Let `R'R = I + 2 sum of c_i a_i' a_i`. A step of projected ascent on the multipliers of the dual's bounds, of the
//! length that their curvature allows, moves `w` by `-(R'R)^-1 grad P`. So `Q` is never needed, and a step exchanges
//! one vector as long as `w`. The duality gap is `|grad P|^2 / 2`.

use ndarray::{Array1, Array2, ArrayView2, Axis, concatenate, s};

use super::by_rows::Machine;
use crate::data::{Row, dot};
use crate::error::ensure;
use crate::kernel::low_rank::LandmarkMap;
use crate::linalg;
use crate::methods::frame::prelude::*;
use crate::model::Report;
use crate::runtime::{Ending, Ranks, add_up};

pub const METHOD: Method = Method {
    name: "qr-svc",
    summary: "A squared-hinge classifier on a low-rank kernel, whose work is linear in the rows.",
    parameters: &[
        &[&common::COST, &common::MAP_RANK.at_most(2000.0).or("128")],
        common::KERNEL,
        &[&common::TOLERANCE, &common::MAX_ITERATIONS.or("10000")],
    ],
    trainer: Trainer::Binary(|job, context| {
        let machine = train(job, &Ranks::alone(), context)?;
        Ok(Fit::new(job.expansion(&machine.coefficients, machine.intercept)?, machine.report))
    }),
};

const LANDMARK_STREAM: u64 = 0x0707;
/// The rows of one task.
const BLOCK: usize = 2048;

pub fn train(job: &Job, ranks: &Ranks, context: &Context) -> Result<Machine> {
    let (first, total) = ranks.count(job.len())?;
    let count = job.settings.count("map-rank").min(total);
    let mut landmarks = rand::seq::index::sample(&mut job.random(LANDMARK_STREAM), total, count).into_vec();
    landmarks.sort_unstable();
    let own = |landmark: &usize| landmark.checked_sub(first).filter(|&row| row < job.len());
    let rows = job.rows.select(landmarks.iter().filter_map(own)).gathered(ranks)?;
    let map = ranks.broadcast(|| LandmarkMap::nystrom(job.kernel(), &rows, context))?;

    let costs = job.weights.iter().map(|weight| weight * job.settings.real("cost")).collect();
    let problem = Problem { features: map.features(&job.rows, context)?, signs: &job.targets, costs, ranks };
    let (weights, report) = problem.ascend(&problem.inverse_triangle(context)?, job, context)?;

    let mut coefficients = vec![0.0; job.len()];
    for (landmark, coefficient) in landmarks.iter().zip(map.basis.dot(&weights.slice(s![..-1]))) {
        own(landmark).into_iter().for_each(|row| coefficients[row] = coefficient);
    }
    Ok(Machine { coefficients, intercept: weights[map.rank()], report })
}

/// This rank's rows of the problem.
struct Problem<'a> {
    features: Array2<f64>,
    signs: &'a [f64],
    costs: Vec<f64>,
    ranks: &'a Ranks<'a>,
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
        let (triangles, identity) = (self.ranks.gather(own)?, Array2::eye(order));
        self.ranks.broadcast(|| {
            let stack: Vec<_> = triangles.iter().chain([&identity]).map(Array2::view).collect();
            linalg::solve(triangle(&stack)?.view(), identity.view())
        })
    }

    /// Takes steps with Nesterov's momentum, which starts afresh whenever it points uphill.
    fn ascend(&self, inverse: &Array2<f64>, job: &Job, context: &Context) -> Result<(Array1<f64>, Report)> {
        let (tolerance, most) = (job.settings.real("tolerance"), job.settings.count("max-iterations") as u64);
        let (mut point, mut last) = (Array1::zeros(inverse.nrows()), Array1::zeros(inverse.nrows()));
        let (mut iterations, mut streak) = (0, 0.0);
        loop {
            let (objective, gradient, interruption) = self.evaluate(&point, context)?;
            let gap = gradient.dot(&gradient) / (2.0 * objective).max(f64::MIN_POSITIVE);
            ensure!(gap.is_finite(), Numerical, "the solver overflowed; scale the data, or lower the cost");
            let converged = (gap <= tolerance).then_some(Ending::Converged);
            if let Some(ending) = converged.or(interruption).or((iterations >= most).then_some(Ending::IterationLimit))
            {
                return Ok((point, Report { ending, gap, objective, iterations }));
            }
            context.advance(iterations as f64 / most as f64);
            let next = &point - &inverse.dot(&inverse.t().dot(&gradient));
            let stride = &next - &last;
            streak = if gradient.dot(&stride) > 0.0 { 0.0 } else { streak + 1.0 };
            point = &next + &(stride * (streak / (streak + 3.0)));
            (last, iterations) = (next, iterations + 1);
        }
    }

    /// `P` and its gradient over all ranks, and why one of them should stop.
    fn evaluate(&self, point: &Array1<f64>, context: &Context) -> Result<(f64, Array1<f64>, Option<Ending>)> {
        let Self { features, signs, costs, ranks } = self;
        let (rank, weights) = (features.ncols(), point.to_vec());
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
