//! A weighted lasso problem, solved by cyclic coordinate descent.
//!
//! ```text
//! minimise sum_j price_j |w_j| + sum_i r_i^2 / (2 h_i),   where a step of w_j takes step h_i x_ij from each residual r_i
//! ```
//!
//! Correlated features make the sweeps zigzag, so every few are followed by a jump to where they are heading (Bertrand and
//! Massias, "Anderson Acceleration of Coordinate Descent").

use ndarray::{Array1, Array2};

use super::violation;
use crate::data::{Row, dot};
use crate::linalg::Cholesky;
use crate::runtime::Context;
use crate::simd::{Real, Routine, Simd};
use crate::solver::stop::Stopper;

const SWEEPS_PER_JUMP: usize = 5;
/// The model is only an approximation, and is renewed after so many.
const MOST_SWEEPS: u64 = 200;
/// As a share of the steps' squared length: more than the rounding errors of their products.
const RIDGE: f64 = 1e-10;
const MEMBERS_PER_TASK: usize = 64;
/// The entries between two looks at the request to stop: some milliseconds of them.
const ENTRIES_BETWEEN_LOOKS: usize = 1 << 22;

/// A weight that may move.
pub struct Member<'a> {
    column: Row<'a>,
    weight: f64,
    price: f64,
    curvature: f64,
}

impl<'a> Member<'a> {
    pub fn new(column: Row<'a>, weight: f64, price: f64) -> Self {
        Self { column, weight, price, curvature: 0.0 }
    }
}

pub struct QuadraticModel<'a> {
    members: Vec<Member<'a>>,
    residuals: Vec<f64>,
    /// Each row's `h`, which is positive.
    curvatures: Vec<f64>,
    entries: usize,
}

/// The weights and the residuals after a sweep.
struct Point {
    weights: Vec<f64>,
    residuals: Vec<f64>,
}

impl<'a> QuadraticModel<'a> {
    pub fn new(mut members: Vec<Member<'a>>, residuals: Vec<f64>, curvatures: Vec<f64>, context: &Context) -> Self {
        let entries = members.iter().map(|member| member.column.stored()).sum();
        context.for_each(members.chunks_mut(MEMBERS_PER_TASK), 3 * entries, |members| {
            for Member { column, curvature, .. } in members {
                let mut sum = 0.0;
                column.for_each(|row, value| sum += curvatures[row] * value * value);
                *curvature = sum;
            }
        });
        Self { members, residuals, curvatures, entries }
    }

    /// The weights, once a sweep meets no violation above the `target`.
    pub fn minimise(&mut self, target: f64, stopper: &mut Stopper, context: &Context) -> Vec<f64> {
        let mut trail = Vec::new();
        for _ in 0..MOST_SWEEPS.min(stopper.iterations_left()) {
            if trail.len() > SWEEPS_PER_JUMP {
                self.jump(&std::mem::take(&mut trail));
            }
            stopper.count(1);
            if self.sweep(context).is_none_or(|worst| worst <= target) {
                break;
            }
            trail.push(Point { weights: self.weights(), residuals: self.residuals.clone() });
        }
        self.weights()
    }

    fn weights(&self) -> Vec<f64> {
        self.members.iter().map(|member| member.weight).collect()
    }

    /// The worst violation that it met; `None` if it was interrupted.
    fn sweep(&mut self, context: &Context) -> Option<f64> {
        let Self { members, residuals, curvatures, entries } = self;
        let span = members.len().div_ceil(*entries / ENTRIES_BETWEEN_LOOKS + 1).max(1);
        members.chunks_mut(span).try_fold(0.0, |worst, members| {
            let own = f64::dispatch(Sweep { members, residuals, curvatures });
            context.interruption().is_none().then_some(own.max(worst))
        })
    }

    fn objective(&self, Point { weights, residuals }: &Point) -> f64 {
        let penalty: f64 = self.members.iter().zip(weights).map(|(member, weight)| member.price * weight.abs()).sum();
        penalty + residuals.iter().zip(&self.curvatures).map(|(residual, h)| residual * residual / h).sum::<f64>() / 2.0
    }

    /// Moves to the mix of the `trail`'s points whose mixed step is shortest, if the objective is lower there.
    fn jump(&mut self, trail: &[Point]) {
        let step = |ends: &[Point]| {
            let changes = ends[1].weights.iter().zip(&ends[0].weights).zip(&self.members);
            Vec::from_iter(changes.map(|((after, before), member)| (after - before) * member.curvature.sqrt()))
        };
        let steps = Vec::from_iter(trail.windows(2).map(step));
        let products = Array2::from_shape_fn((steps.len(), steps.len()), |(a, b)| dot(&steps[a], &steps[b]));
        let Ok(factor) = Cholesky::row_by_row(products.view(), RIDGE * products.diag().sum(), None) else { return };
        let shares = factor.solve_vector(Array1::ones(steps.len()).view());
        let last = &trail[steps.len()];
        // Written as changes to the last point, a weight that stayed zero stays exactly so.
        let mix = |part: fn(&Point) -> &Vec<f64>| {
            let mut mixed = part(last).clone();
            for (point, share) in trail[1..steps.len()].iter().zip(&shares / shares.sum()) {
                let changes = part(point).iter().zip(part(last));
                mixed.iter_mut().zip(changes).for_each(|(mixed, (own, last))| *mixed += share * (own - last));
            }
            mixed
        };
        let mixed = Point { weights: mix(|point| &point.weights), residuals: mix(|point| &point.residuals) };
        if self.objective(&mixed) < self.objective(last) {
            self.members.iter_mut().zip(mixed.weights).for_each(|(member, weight)| member.weight = weight);
            self.residuals = mixed.residuals;
        }
    }
}

struct Sweep<'a, 'm> {
    members: &'a mut [Member<'m>],
    residuals: &'a mut [f64],
    curvatures: &'a [f64],
}

impl Routine<f64> for Sweep<'_, '_> {
    type Output = f64;

    #[inline(always)]
    fn run<S: Simd<f64>>(self, _: S) -> f64 {
        let Self { members, residuals, curvatures } = self;
        let curvatures = &curvatures[..residuals.len()];
        let mut worst: f64 = 0.0;
        for Member { column, weight, price, curvature } in members {
            let pull = column.dot_dense_inline(residuals);
            worst = worst.max(violation(*weight, pull, *price));
            let unpriced = *curvature * *weight + pull;
            let best = if unpriced.abs() > *price { (unpriced - price.copysign(unpriced)) / *curvature } else { 0.0 };
            let step = best - std::mem::replace(weight, best);
            match *column {
                _ if step == 0.0 => {}
                Row::Sparse { columns: rows, values } => {
                    for (&row, value) in rows.iter().zip(values) {
                        residuals[row as usize] -= step * value * curvatures[row as usize];
                    }
                }
                Row::Dense(values) => subtract(residuals, step, values, curvatures),
                Row::Single(values) => subtract(residuals, step, values, curvatures),
                Row::Strided(_) | Row::Computed(..) => unreachable!("the columns are a copy"),
            }
        }
        worst
    }
}

#[inline(always)]
fn subtract<V: Copy + Into<f64>>(residuals: &mut [f64], step: f64, values: &[V], curvatures: &[f64]) {
    for ((residual, &value), curvature) in residuals.iter_mut().zip(values).zip(curvatures) {
        *residual -= step * value.into() * curvature;
    }
}
