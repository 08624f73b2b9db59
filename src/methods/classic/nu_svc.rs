//! The classifier whose parameter is the share of support vectors.
//!
//! ```text
//! minimise 1/2 b'Kb,   0 <= y_i b_i <= w_i,   each class's y b sums to nu (sum w) / 2
//! ```

use crate::error::ensure;
use crate::methods::frame::prelude::*;

use crate::model::{Concern, Report, Scorer, Task};
use crate::params::shown;
use crate::runtime::Ending;
use crate::solver::dual::{Dual, Variable};

pub const METHOD: Method = Method {
    name: "nu-svc",
    summary: "The support vector classifier with a bound on the share of errors in place of a cost.",
    parameters: &[&[&common::NU], common::KERNEL, common::DUAL_SOLVER],
    search: DefaultSearch::over(&[ladders::NUS.times(ladders::Unit::LargestNu), ladders::GAMMAS]),
    trainer: Trainer::OneDual(Task::Classification, train),
};

/// A margin cannot be told from none if it is within this many KKT gaps, or this share of the coefficients' sum.
const GAPS_OF_NOISE: f64 = 100.0;
const ROUNDING: f64 = 1e-7;

pub fn train(job: &Job, backend: &dyn Backend, context: &Context) -> Result<Fit> {
    let variable = |(row, (&sign, weight)): (usize, (&f64, &f64))| Variable {
        group: u8::from(sign < 0.0),
        ..Variable::towards(row, sign * weight, 0.0)
    };
    let mut variables: Vec<Variable> = job.targets.iter().zip(&job.weights).enumerate().map(variable).collect();
    let nu = job.settings.get(common::NU);
    let own_total: f64 = job.weights.iter().sum();
    let own_positive: f64 = variables.iter().map(|variable| variable.high).sum();
    let total = backend.ranks().total(own_total)?;
    let positive = backend.ranks().total(own_positive)?;
    let largest_nu = 2.0 * positive.min(total - positive) / total;
    ensure!(
        nu <= largest_nu * (1.0 + 1e-12),
        InfeasibleNu,
        "nu = {nu} is infeasible: it can be at most {largest_nu:.4}, twice the smaller class's share of the rows"
    );
    // Each rank starts with its share of each class's sum.
    for (group, share) in [(0, own_positive / positive), (1, (own_total - own_positive) / (total - positive))] {
        let share = if backend.ranks().size() == 1 { 1.0 } else { share.max(0.0) };
        duals::fill_in_turn(variables.iter_mut().filter(|variable| variable.group == group), share * nu * total / 2.0);
    }
    let (solution, coefficients) =
        backend.solve(job, Dual { len: variables.len(), variable: &|index| variables[index] }, context)?;

    // The two multipliers are the function's values on the two margins. Dividing by the margin puts those at +1 and -1,
    // which is the C-SVC solution for the cost 1 / margin. Overlapping hulls leave no margin to divide by.
    let [upper, lower] = solution.multipliers;
    let margin = (upper - lower) / 2.0;
    let cost = if margin > 0.0 && margin.is_normal() { 1.0 / margin } else { 1.0 };

    let report = Report { objective: solution.report.objective * cost * cost, ..solution.report };
    let intercept = -upper.midpoint(lower);
    let scorer = match backend.scorer(job, &coefficients, intercept)? {
        Scorer::Expansion(expansion) => expansion.rescaled(&[cost], &[0.0]).into(),
        _ => backend.scorer(job, &Vec::from_iter(coefficients.iter().map(|value| value * cost)), intercept * cost)?,
    };
    let mut fit = Fit::new(scorer, report).with_list("equivalent-cost", [cost]);
    let noise = (GAPS_OF_NOISE * report.gap).max(ROUNDING * nu * total).min(job.settings.get(common::TOLERANCE));
    if margin < noise && report.ending < Ending::IterationLimit {
        fit.warnings.push(Concern::NoMargin.warning(format!(
            "'nu' = {} is too small to leave a margin between classes that overlap this much; raise it, or use c-svc",
            shown(nu)
        )));
    }
    Ok(fit)
}
