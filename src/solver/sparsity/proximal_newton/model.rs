//! A weighted lasso problem, solved by coordinate descent with momentum.
//!
//! ```text
//! minimise sum_j price_j |w_j| + sum_i r_i^2 / (2 h_i),   where a step of w_j takes step h_i x_ij from each residual r_i
//! ```

use super::violation;
use crate::data::{LOOK_AHEAD, Row};
use crate::runtime::{Context, Random, shuffle};
use crate::simd::{Real, Routine, Simd, prefetch};
use crate::solver::general::momentum::Momentum;
use crate::solver::stop::Stopper;

/// The model is only an approximation, and is renewed after so many.
const MOST_SWEEPS: u64 = 200;
/// It is also renewed once a sweep's steps are this share of the first one's, in their squared effect.
const LITTLE_LEFT: f64 = 1e-3;
const MEMBERS_PER_TASK: usize = 64;
/// The entries between two looks at the request to stop: some milliseconds of them.
const ENTRIES_BETWEEN_LOOKS: usize = 1 << 22;

/// A weight that may move.
pub struct Member<'a> {
    column: Row<'a>,
    weight: f64,
    price: f64,
    curvature: f64,
    /// The weight after the last sweep, and after the push that followed.
    after_sweep: f64,
    after_push: f64,
}

impl<'a> Member<'a> {
    pub fn new(column: Row<'a>, weight: f64, price: f64) -> Self {
        Self { column, weight, price, curvature: 0.0, after_sweep: weight, after_push: weight }
    }
}

pub struct QuadraticModel<'a> {
    members: Vec<Member<'a>>,
    residuals: Vec<f64>,
    /// Each row's `h`, which is positive.
    curvatures: Vec<f64>,
    entries: usize,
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

    /// The weights, once a sweep meets no violation above the `target`, or little is left to gain.
    pub fn minimise(mut self, target: f64, random: &mut Random, stopper: &mut Stopper, context: &Context) -> Vec<f64> {
        let mut order = Vec::from_iter(0..self.members.len() as u32);
        let mut last_residuals = self.residuals.clone();
        let mut momentum = Momentum::default();
        let mut first_effect = None;
        for left in (0..MOST_SWEEPS.min(stopper.iterations_left())).rev() {
            shuffle(&mut order, random);
            stopper.count(1);
            let Some(worst) = self.sweep(&order, context) else { break };
            let [mut effect, mut alignment] = [0.0; 2];
            for Member { weight, curvature, after_sweep, after_push, .. } in &self.members {
                effect += curvature * (weight - after_push).powi(2);
                alignment += curvature * (weight - after_push) * (weight - after_sweep);
            }
            if worst <= target || effect <= LITTLE_LEFT * *first_effect.get_or_insert(effect) || left == 0 {
                break;
            }
            self.push(momentum.next_share(alignment), &mut last_residuals);
        }
        self.members.iter().map(|member| member.weight).collect()
    }

    /// The worst violation that it met; `None` if it was interrupted.
    fn sweep(&mut self, order: &[u32], context: &Context) -> Option<f64> {
        let Self { members, residuals, curvatures, entries } = self;
        let span = order.len().div_ceil(*entries / ENTRIES_BETWEEN_LOOKS + 1).max(1);
        order.chunks(span).try_fold(0.0, |worst, order| {
            let own = f64::dispatch(Sweep { members, order, residuals, curvatures });
            context.interruption().is_none().then_some(own.max(worst))
        })
    }

    /// Goes on by a `share` of the way since the last sweep's end, but takes no weight past zero.
    fn push(&mut self, share: f64, last_residuals: &mut [f64]) {
        for (residual, last) in self.residuals.iter_mut().zip(last_residuals) {
            *residual += share * (*residual - std::mem::replace(last, *residual));
        }
        for Member { column, weight, after_sweep, after_push, .. } in &mut self.members {
            let wanted = *weight + share * (*weight - std::mem::replace(after_sweep, *weight));
            *weight = if wanted * *weight > 0.0 { wanted } else { 0.0 };
            *after_push = *weight;
            take_step(*column, *weight - wanted, &mut self.residuals, &self.curvatures);
        }
    }
}

struct Sweep<'a, 'm> {
    members: &'a mut [Member<'m>],
    order: &'a [u32],
    residuals: &'a mut [f64],
    curvatures: &'a [f64],
}

impl Routine<f64> for Sweep<'_, '_> {
    type Output = f64;

    #[inline(always)]
    fn run<S: Simd<f64>>(self, _: S) -> f64 {
        let Self { members, order, residuals, curvatures } = self;
        let mut worst: f64 = 0.0;
        for (position, &index) in order.iter().enumerate() {
            if let (Some(&soon), Some(&later)) = (order.get(position + 2), order.get(position + LOOK_AHEAD)) {
                prefetch(&members[later as usize..][..1]);
                members[soon as usize].column.prefetch();
            }
            let Member { column, weight, price, curvature, .. } = &mut members[index as usize];
            let pull = column.dot_dense_inline(residuals);
            worst = worst.max(violation(*weight, pull, *price));
            let unpriced = *curvature * *weight + pull;
            let best = if unpriced.abs() > *price { (unpriced - price.copysign(unpriced)) / *curvature } else { 0.0 };
            take_step(*column, best - std::mem::replace(weight, best), residuals, curvatures);
        }
        worst
    }
}

/// Brings the residuals up to date with a `step` of this column's weight.
#[inline(always)]
fn take_step(column: Row, step: f64, residuals: &mut [f64], curvatures: &[f64]) {
    let curvatures = &curvatures[..residuals.len()];
    match column {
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

#[inline(always)]
fn subtract<V: Copy + Into<f64>>(residuals: &mut [f64], step: f64, values: &[V], curvatures: &[f64]) {
    for ((residual, &value), curvature) in residuals.iter_mut().zip(values).zip(curvatures) {
        *residual -= step * value.into() * curvature;
    }
}
