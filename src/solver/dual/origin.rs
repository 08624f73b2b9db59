//! An intercept that is not free, as one more variable.
//!
//! With a constant feature `c` in the intercept's place, the coefficients' sum `s` is not held at zero, but adds
//! `(c s)^2 / 2` to the objective. That is the usual problem with one more variable, whose row is the origin, whose shift
//! is `c^2`, and whose value is `-s`. So every route, and the one check, serve it as it is.

use super::problem::{Approach, Solution, Variable};

/// The `variables`, and then that of the origin, which is the kernel matrix's `row`.
pub fn appended(variables: &[Variable], squared_constant: f64, row: usize) -> Vec<Variable> {
    let value = -variables.iter().map(|variable| variable.value).sum::<f64>();
    let reach = if squared_constant > 0.0 { f64::INFINITY } else { reach_of_sum(variables).max(2.0 * value.abs()) };
    let origin =
        Variable { row: row as u32, shift: squared_constant, low: -reach, high: reach, value, ..Variable::default() };
    [variables, &[origin]].concat()
}

/// Twice what the sum can be wherever the objective is not above 0. Newton's method needs a shift or bounds to smooth.
fn reach_of_sum(variables: &[Variable]) -> f64 {
    let [mut of_bounded, mut softness, mut pull] = [0.0; 3];
    for variable in variables {
        if variable.shift > 0.0 {
            softness += 1.0 / variable.shift;
            pull += variable.linear * variable.linear / variable.shift;
        } else {
            of_bounded += variable.high - variable.low;
        }
    }
    (2.0 * of_bounded + 4.0 * softness.sqrt() * pull.sqrt()).max(f64::MIN_POSITIVE)
}

impl Approach {
    /// From an approach of all the variables but the `origin`.
    #[must_use]
    pub fn with_origin(mut self, origin: &Variable) -> Self {
        let value = (-self.values.iter().sum::<f64>()).max(origin.low).min(origin.high);
        self.values.push(value);
        self.gradient.push(origin.shift * value);
        self
    }
}

impl Solution {
    /// The solution of the variables that [`appended`] was given.
    #[must_use]
    pub fn without_origin(mut self, squared_constant: f64) -> Self {
        self.gradient.pop();
        self.at_origin = self.values.pop().expect("the origin is the last variable");
        self.multipliers[0] = squared_constant * self.at_origin;
        self
    }
}
