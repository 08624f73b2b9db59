//! The smoothing: each variable as a function of its gradient.

use super::sample::Sample;
use crate::solver::dual::problem::Variable;

/// A problem has at most this many sums to keep, each with an intercept.
pub const GROUPS: usize = 2;

/// What decides the variables' values. Threads can share it.
pub struct View<'a> {
    pub dual: Sample<'a>,
    pub scores: &'a [f64],
    pub threshold: f64,
    pub multipliers: [f64; GROUPS],
}

impl View<'_> {
    pub fn gradient(&self, variable: &Variable) -> f64 {
        variable.linear + self.scores[variable.row as usize] - self.multipliers[variable.group_index()]
    }

    /// The smoothed loss's second derivative: how fast a free variable falls as its gradient rises.
    pub fn curvature(&self, variable: &Variable) -> f64 {
        1.0 / (self.threshold / (variable.high - variable.low) + variable.shift)
    }

    /// If its gradient were greater by `offset`.
    pub fn value(&self, variable: &Variable, offset: f64) -> f64 {
        let middle = variable.low.midpoint(variable.high);
        let middle = if middle.is_finite() { middle } else { 0.0 };
        let pull = self.gradient(variable) + offset + variable.shift * middle;
        (middle - pull * self.curvature(variable)).max(variable.low).min(variable.high)
    }

    /// At `length` along the gradients' changes: the sums of change times the value's step, of the free variables' curvature
    /// times squared change, of squared change, and of 1.
    pub fn sums_at(&self, indices: &[u32], values: &[f64], length: f64, change: impl Fn(&Variable) -> f64) -> [f64; 4] {
        let mut sums = [0.0, 0.0, 0.0, indices.len() as f64];
        for &index in indices {
            let variable = self.dual.get(index as usize);
            let change = change(&variable);
            let moved = Variable { value: self.value(&variable, length * change), ..variable };
            sums[0] += change * (moved.value - values[index as usize]);
            sums[1] += f64::from(moved.is_free()) * self.curvature(&variable) * change * change;
            sums[2] += change * change;
        }
        sums
    }
}
