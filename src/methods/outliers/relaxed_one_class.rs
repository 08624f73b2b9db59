//! The one-class machine with a squared loss, and a budget of error that costs nothing.
//!
//! ```text
//! primal: minimise 1/2 |w|^2 + cost/2 sum e^2 - rho,   w.x_i >= rho - e_i - v_i,   v >= 0,   mean v <= free-slack
//! dual:   minimise 1/2 a'(K + I / cost) a + n free-slack beta,   sum a = 1,   0 <= a <= beta
//! ```
//!
//! The solver works on `n a`, so that `tolerance` means about what it means for `one-class`. Its bound is `1 / nu`.

use std::sync::Arc;

use super::free_slack;
use crate::data::{dot, ordinal};
use crate::methods::frame::prelude::*;
use crate::params::Settings;
use crate::solver::constrained_duals::slack_budget::Point;
use crate::solver::dual::Variable;

pub const METHOD: Method = Method {
    name: "relaxed-one-class",
    summary: "Novelty detection that excuses the most remote training rows from a budget of free slack, and names them.",
    parameters: &[&[&COST, &FREE_SLACK, &NU, &THRESHOLD], common::KERNEL, common::DUAL_SOLVER],
    search: DefaultSearch::over(&[ladders::COSTS, ladders::NUS, ladders::GAMMAS]),
    trainer: Trainer::OneClass(train),
};

const COST: Declaration<Option<f64>> =
    Declaration::real("cost", "The price of each row's squared error. By default, the number of rows.").above(0.0);

const FREE_SLACK: Declaration<f64> = free_slack::FREE_SLACK.or("0.002");

const NU: Declaration<Option<f64>> =
    Declaration::real("nu", "In place of free-slack: the largest share of rows that may take free slack.")
        .above(0.0)
        .at_most(1.0);

choices! {
    enum Threshold {
        Auto = "auto",
        Margin = "margin",
        Slack = "slack",
    }
}

const THRESHOLD: Declaration<Threshold> = Declaration::choice(
    "threshold",
    "Margin rejects every support vector; slack rejects only the rows that took free slack. Auto is slack if nu is set.",
);

/// The bound that the search begins with: a quarter of the rows are support vectors.
const FIRST_BOUND: f64 = 4.0;
/// At this bound every variable is full, and below it they cannot reach their sum.
const LEAST_BOUND: f64 = 1.0;

fn train(job: &Job, context: &Context) -> Result<Fit> {
    let total: f64 = job.weights.iter().sum();
    let cost = job.settings.get(COST).unwrap_or(total);
    let settings = Settings::clone(&job.settings).with(COST, cost);
    let shifts = Job { settings: Arc::new(settings), ..job.clone() }.diagonal_shifts()?;
    let gram = job.gram(context)?;
    let mut solver = job.solver(&gram);
    let mut last = vec![0.0; job.len()];
    let mut solve = |bound: f64, context: &Context| {
        let variables = variables(job, &shifts, bound, &last);
        let solution = solver.solve(&variables, context)?;
        last.clone_from(&solution.values);
        Ok(Point::of_dual(job.len(), bound, &variables, &solution))
    };
    let mut point = match job.settings.get(NU) {
        Some(nu) => solve(1.0 / nu, context)?,
        None => {
            let budget = job.settings.get(FREE_SLACK) * total * total;
            let point = free_slack::budget(job, budget).spend(LEAST_BOUND, FIRST_BOUND, context, solve)?;
            spend_the_rest(job, point, budget)
        }
    };
    point.intercept += match job.settings.get(THRESHOLD) {
        Threshold::Margin => 0.0,
        Threshold::Auto if job.settings.get(NU).is_none() => 0.0,
        // A row below its bound may be a whole gap under the level, and is still an inlier.
        Threshold::Auto | Threshold::Slack => point.bound / cost + solver.options.tolerance.max(point.report.gap),
    };
    point.coefficients.iter_mut().for_each(|coefficient| *coefficient /= total);
    point.slack.iter_mut().for_each(|slack| *slack /= total);
    point.intercept /= total;
    point.report.objective /= total * total;
    let nu = 1.0 / point.bound;
    let mean_slack = dot(&point.slack, &job.weights) / total;
    Ok(free_slack::fit(job, &point)?.with_list("equivalent-nu", [nu]).with_list("free-slack", [mean_slack]))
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
    order.sort_by_cached_key(|&index| ordinal(-last[index]));
    for row in order {
        let Variable { value, high, .. } = variables[row];
        // With the least bound every variable is full, and rounding must not leave one just short.
        variables[row].value = if bound <= LEAST_BOUND { high } else { (value + missing.max(0.0)).min(high) };
        missing -= variables[row].value - value;
    }
    variables
}

/// Once every coefficient is at the bound, slack that is left over raises `rho`, and every row takes the same part.
fn spend_the_rest(job: &Job, mut point: Point, budget: f64) -> Point {
    if point.bound <= LEAST_BOUND {
        let rise = (budget - dot(&point.slack, &job.weights)).max(0.0) / job.weights.iter().sum::<f64>();
        point.intercept -= rise;
        point.slack.iter_mut().for_each(|slack| *slack += rise);
    }
    point
}
