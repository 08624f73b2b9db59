//! The optimum at one bound, and the slack that it uses.

use crate::solver::dual::{Solution, Variable};
use crate::solver::stop::Report;

/// The optimum at one bound.
pub struct Point {
    pub bound: f64,
    pub coefficients: Vec<f64>,
    pub intercept: f64,
    /// The free slack of each row.
    pub slack: Vec<f64>,
    pub report: Report,
}

impl Point {
    pub fn of_dual(rows: usize, bound: f64, variables: &[Variable], solution: &Solution) -> Self {
        let multiplier = solution.multipliers[0];
        let mut slack = vec![0.0; rows];
        for ((variable, &value), gradient) in variables.iter().zip(&solution.values).zip(&solution.gradient) {
            slack[variable.row as usize] += slack_of(&Variable { value, ..*variable }, gradient - multiplier);
        }
        let coefficients = solution.by_row(variables, rows);
        Self { bound, coefficients, intercept: -multiplier, slack, report: solution.report }
    }

    /// The point `share` of the way to another. Where the slack jumps, only such a mixture meets the budget.
    pub(super) fn towards(self, other: &Self, share: f64) -> Self {
        let mix = |own: f64, others: f64| own + share * (others - own);
        let mix_all = |own: &[f64], others: &[f64]| own.iter().zip(others).map(|(&a, &b)| mix(a, b)).collect();
        Self {
            bound: mix(self.bound, other.bound),
            coefficients: mix_all(&self.coefficients, &other.coefficients),
            intercept: mix(self.intercept, other.intercept),
            slack: mix_all(&self.slack, &other.slack),
            report: Report {
                objective: mix(self.report.objective, other.report.objective),
                ..self.report.and(other.report)
            },
        }
    }
}

/// How hard a variable presses against the bound that is not zero, given its gradient less its group's multiplier.
pub fn slack_of(variable: &Variable, excess: f64) -> f64 {
    if variable.value > 0.0 && !variable.can_rise() {
        (-excess).max(0.0)
    } else if variable.value < 0.0 && !variable.can_fall() {
        excess.max(0.0)
    } else {
        0.0
    }
}
