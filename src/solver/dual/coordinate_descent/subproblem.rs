//! Hands some rows to SMO, while the others stay as they are.

use super::state::State;
use crate::error::Result;
use crate::kernel::{Gram, Kernel, linear};
use crate::runtime::Context;
use crate::solver::dual::{Options, Solver, Variable};
use crate::solver::stop::Report;

/// A row's variable, with its part of that row's coefficient.
pub fn with_value(variable: &Variable, coefficient: f64) -> Variable {
    Variable { value: coefficient.max(variable.low).min(variable.high), ..*variable }
}

/// Minimises over the ascending rows `members`. `variables` are the whole problem's, `per_row` of them for each row.
pub fn minimise(
    state: &mut State,
    members: &[u32],
    variables: &[Variable],
    options: Options,
    context: &Context,
) -> Result<Report> {
    let per_row = variables.len() / state.rows.len();
    let mut scores = vec![0.0; members.len()];
    linear::add_scores(state.rows, members, &state.line.weights, &mut scores, context);

    // The unknowns are the steps from here, so the linear terms are the present gradient.
    let mut present = Vec::with_capacity(members.len() * per_row);
    let mut steps = Vec::with_capacity(members.len() * per_row);
    for ((position, &row), score) in (0..).zip(members).zip(scores) {
        for variable in &variables[row as usize * per_row..][..per_row] {
            let now = with_value(variable, state.coordinates[row as usize].value);
            let linear = score + now.linear + now.shift * now.value;
            steps.push(Variable {
                row: position,
                linear,
                low: now.low - now.value,
                high: now.high - now.value,
                value: 0.0,
                ..now
            });
            present.push(now);
        }
    }
    let gram = Gram::new(Kernel::Linear, &state.rows.select(members.iter().map(|&row| row as usize)), context)?;
    let solution = Solver::new(&gram, options).solve(&steps, context)?;

    // A sum could miss a bound by a rounding error.
    let new_value = |index: usize| match solution.values[index] {
        step if step <= steps[index].low => present[index].low,
        step if step >= steps[index].high => present[index].high,
        step => with_value(&present[index], present[index].value + step).value,
    };
    for (position, &row) in members.iter().enumerate() {
        let coefficient: f64 = (position * per_row..(position + 1) * per_row).map(new_value).sum();
        if coefficient != state.coordinates[row as usize].value {
            state.set(row as usize, coefficient);
        }
    }
    Ok(solution.report)
}
