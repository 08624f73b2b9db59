//! The one-class machine with a squared loss, and a budget of error that costs nothing.
//!
//! ```text
//! primal: minimise 1/2 |w|^2 + cost/2 sum e^2 - rho,   w.x_i >= rho - e_i - v_i,   v >= 0,   mean v <= free-slack
//! dual:   minimise 1/2 a'(K + I / cost) a + n free-slack beta,   sum a = 1,   0 <= a <= beta
//! ```
//!
//! The solver works on `n a`, so that `tolerance` means about what it means for `one-class`. Its bound is `1 / nu`.

use std::sync::Arc;

use super::budget::{self, FREE_SLACK, Point};
use crate::data::dot;
use crate::methods::frame::prelude::*;
use crate::params::{Parameter, Settings};
use crate::solver::dual::Variable;

pub const METHOD: Method = Method {
    name: "relaxed-one-class",
    summary: "Novelty detection that excuses the most remote training rows from a budget of free slack, and names them.",
    parameters: &[&[&COST, &FREE_SLACK.or("0.002"), &NU, &THRESHOLD], common::KERNEL, common::DUAL_SOLVER],
    trainer: Trainer::OneClass(train),
};

const COST: Parameter =
    Parameter::real("cost", "The price of each row's squared error. By default, the number of rows.").above(0.0);

const NU: Parameter =
    Parameter::real("nu", "In place of free-slack: the largest share of rows that may take free slack.")
        .above(0.0)
        .at_most(1.0);

const THRESHOLD: Parameter = Parameter::choice(
    "threshold",
    &["margin", "slack"],
    "Margin rejects every support vector; slack rejects only the rows that took free slack.",
);

/// The bound that the search begins with: a quarter of the rows are support vectors.
const FIRST_BOUND: f64 = 4.0;

fn train(job: &Job, context: &Context) -> Result<Fit> {
    let total: f64 = job.weights.iter().sum();
    let cost = job.settings.optional_real("cost").unwrap_or(total);
    let shifts = Job { settings: Arc::new(Settings::clone(&job.settings).with_named("cost", cost)), ..job.clone() }
        .diagonal_shifts()?;
    let gram = job.gram(context)?;
    let (mut solver, mut last) = (job.solver(&gram), vec![0.0; job.len()]);
    let mut solve = |bound: f64, context: &Context| {
        let variables = variables(job, &shifts, bound, &last);
        let solution = solver.solve(&variables, context)?;
        last.clone_from(&solution.values);
        Ok(Point::of_dual(job, bound, &variables, &solution))
    };
    let mut point = match job.settings.optional_real("nu") {
        Some(nu) => solve(1.0 / nu, context)?,
        None => {
            let budget = job.settings.real("free-slack") * total * total;
            spend_the_rest(job, budget::spend(job, budget, (1.0, FIRST_BOUND), context, solve)?, budget)
        }
    };
    if job.settings.choice("threshold") == "slack" {
        point.intercept += point.bound / cost;
    }
    point
        .coefficients
        .iter_mut()
        .chain(&mut point.slack)
        .chain([&mut point.intercept])
        .for_each(|value| *value /= total);
    point.report.objective /= total * total;
    let (nu, mean_slack) = (1.0 / point.bound, dot(&point.slack, &job.weights) / total);
    Ok(point.into_fit(job)?.with_list("equivalent-nu", [nu]).with_list("free-slack", [mean_slack]))
}

/// Starts from the `last` values cut to the bound, and gives what is missing from their sum to the largest first.
fn variables(job: &Job, shifts: &[f64], bound: f64, last: &[f64]) -> Vec<Variable> {
    let variable = |row: usize| {
        let reach = bound * job.weights[row];
        Variable { shift: shifts[row], value: last[row].min(reach), ..Variable::towards(row, reach, 0.0) }
    };
    let mut variables: Vec<Variable> = (0..job.len()).map(variable).collect();
    let mut missing: f64 = variables.iter().zip(&job.weights).map(|(variable, weight)| weight - variable.value).sum();
    let mut order: Vec<usize> = (0..job.len()).collect();
    order.sort_by(|&a, &b| last[b].total_cmp(&last[a]));
    for row in order {
        let Variable { value, high, .. } = variables[row];
        // With the least bound every variable is full, and rounding must not leave one just short.
        variables[row].value = if bound <= 1.0 { high } else { (value + missing.max(0.0)).min(high) };
        missing -= variables[row].value - value;
    }
    variables
}

/// Once every coefficient is at the bound, slack that is left over raises `rho`, and every row takes the same part.
fn spend_the_rest(job: &Job, mut point: Point, budget: f64) -> Point {
    if point.bound <= 1.0 {
        let rise = (budget - dot(&point.slack, &job.weights)).max(0.0) / job.weights.iter().sum::<f64>();
        point.intercept -= rise;
        point.slack.iter_mut().for_each(|slack| *slack += rise);
    }
    point
}
