//! The dual problems of the standard machines, which many methods build on.

use super::job::Job;
use crate::solver::dual::Variable;

/// The soft-margin classifier:
///
/// ```text
/// minimise 1/2 b'Kb - y'b,   0 <= y_i b_i <= cost w_i,   sum b = 0
/// ```
pub fn classifier(job: &Job, cost: f64) -> Vec<Variable> {
    (0..job.len()).map(|row| classifier_variable(job, cost, row)).collect()
}

pub fn classifier_variable(job: &Job, cost: f64, row: usize) -> Variable {
    let sign = job.targets[row];
    Variable::towards(row, sign * cost * job.weights[row], -sign)
}

/// Regression with a tube of given width. Each row in turn has the positive and the negative part of its coefficient.
///
/// ```text
/// minimise 1/2 b'Kb - y'b + epsilon |b|_1,   |b_i| <= cost w_i,   sum b = 0
/// ```
pub fn regression(job: &Job, cost: f64, epsilon: f64) -> Vec<Variable> {
    (0..2 * job.len()).map(|index| regression_variable(job, cost, epsilon, index)).collect()
}

pub fn regression_variable(job: &Job, cost: f64, epsilon: f64, index: usize) -> Variable {
    let row = index / 2;
    let side = if index.is_multiple_of(2) { 1.0 } else { -1.0 };
    Variable::towards(row, side * cost * job.weights[row], side * epsilon - job.targets[row])
}

/// [`regression`] with epsilon 0, where each side's coefficients sum in size to `cost nu (sum w) / 2`.
pub fn nu_regression(job: &Job, cost: f64, nu: f64) -> Vec<Variable> {
    let mut variables = regression(job, cost, 0.0);
    variables.iter_mut().skip(1).step_by(2).for_each(|negative| negative.group = 1);
    let each_side = cost * nu * job.weights.iter().sum::<f64>() / 2.0;
    for side in 0..2 {
        fill_in_turn(variables.iter_mut().skip(side).step_by(2), each_side);
    }
    variables
}

/// The one-class machine:
///
/// ```text
/// minimise 1/2 b'Kb,   0 <= b_i <= w_i,   sum b = nu sum w
/// ```
pub fn one_class(job: &Job, nu: f64) -> Vec<Variable> {
    let variable = |(row, &weight)| Variable::towards(row, weight, 0.0);
    let mut variables: Vec<Variable> = job.weights.iter().enumerate().map(variable).collect();
    fill_in_turn(&mut variables, nu * job.weights.iter().sum::<f64>());
    variables
}

/// Starts one variable after another at the bound that is not zero, until their sizes add up to `total`.
pub fn fill_in_turn<'a>(variables: impl IntoIterator<Item = &'a mut Variable>, mut total: f64) {
    for variable in variables {
        let size = total.min(variable.high - variable.low);
        variable.value = if variable.high > 0.0 { size } else { -size };
        total -= size;
    }
}
