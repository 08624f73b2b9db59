//! Regression with a budget of error that costs nothing.
//!
//! ```text
//! |y_i - f_i| <= epsilon + e_i + v_i,   e, v >= 0,   mean v <= free-slack
//! quadratic: minimise 1/2 |w|^2 + cost/2 sum e^2
//! linear:    minimise 1/2 |w|^2 + cost (sum e + the largest e on each side of the tube)
//! ```

use super::free_slack::{self, FREE_SLACK};
use crate::data::{dot, ordinal};
use crate::error::ensure;
use crate::methods::frame::WarmStart;
use crate::methods::frame::prelude::*;
use crate::model::Report;
use crate::solver::constrained_duals::slack_budget::{CappedSmo, Point};

pub const METHOD: Method = Method {
    name: "relaxed-svr",
    summary: "Regression that excuses its worst rows from a budget of free slack, and names them.",
    parameters: &[
        &[&COST, &common::EPSILON, &LOSS, &FREE_SLACK, &FREE_SLACK_SHARE],
        common::KERNEL,
        common::DUAL_SOLVER,
    ],
    search: DefaultSearch::over(&[Ladder::coarse(&COST, 0.625, 2), FREE_SLACK_SHARES, ladders::FEW_GAMMAS]),
    trainer: Trainer::Regression(train),
};

const COST: Declaration<f64> = common::COST.or("10").in_units(Units::LabelsWith(LOSS.name(), Loss::Linear.name()));

choices! {
    enum Loss {
        Quadratic = "quadratic",
        Linear = "linear",
    }
}

const LOSS: Declaration<Loss> = Declaration::choice("loss", "How errors that are not excused are charged.");

const FREE_SLACK_SHARE: Declaration<f64> = Declaration::real(
    "free-slack-share",
    "Unless free-slack is set: it is this share of the best constant's mean error.",
)
.at_least(0.0)
.at_most(1.0)
.or("0.3");

const FREE_SLACK_SHARES: Ladder = Ladder::starting_with(&FREE_SLACK_SHARE, &[0.0, 0.15, 0.3, 0.45, 0.6, 0.75], 0..4)
    .only_if(|settings| settings.get(FREE_SLACK).is_none());

fn train(job: &Job, context: &Context) -> Result<Fit> {
    let settings = &job.settings;
    let constant = best_constant(job);
    let total = job.weights.iter().sum::<f64>();
    let enough = dot(&constant.slack, &job.weights);
    ensure!(enough.is_finite(), Overflow, "the labels' spread overflows; scale them");
    let budget = settings.get(FREE_SLACK).map_or(settings.get(FREE_SLACK_SHARE) * enough, |mean| mean * total);
    let point = match settings.get(LOSS) {
        _ if budget >= enough => constant,
        Loss::Linear => with_linear_loss(job, budget, context)?,
        Loss::Quadratic => with_quadratic_loss(job, budget, settings.get(COST) * (enough / total), context)?,
    };
    Ok(free_slack::fit(job, &point)?
        .with_list("coefficient-bound", [point.bound])
        .with_list("free-slack", [budget / total]))
}

/// The constant that needs the least slack: a weighted median of the ends of the rows' tubes.
fn best_constant(job: &Job) -> Point {
    let epsilon = job.settings.get(common::EPSILON);
    let tube = |(target, &weight): (&f64, &f64)| [(target - epsilon, weight), (target + epsilon, weight)];
    let mut ends: Vec<(f64, f64)> = job.targets.iter().zip(&job.weights).flat_map(tube).collect();
    ends.sort_by_cached_key(|item| ordinal(item.0));
    let half: f64 = job.weights.iter().sum();
    let intercept = end_at(ends.iter(), half).midpoint(end_at(ends.iter().rev(), half));
    let slack = job.targets.iter().map(|target| ((target - intercept).abs() - epsilon).max(0.0)).collect();
    Point { bound: 0.0, coefficients: vec![0.0; job.len()], intercept, slack, report: Report::default() }
}

/// The end at which the running sum of the weights reaches `total`.
fn end_at<'a>(ends: impl Iterator<Item = &'a (f64, f64)>, mut total: f64) -> f64 {
    for &(end, weight) in ends {
        total -= weight;
        if total <= 0.0 {
            return end;
        }
    }
    0.0
}

/// At a fixed bound this is epsilon-SVR with that cost, on a kernel whose diagonal is raised.
fn with_quadratic_loss(job: &Job, budget: f64, first_bound: f64, context: &Context) -> Result<Point> {
    let gram = job.gram(context)?;
    let shifts = job.diagonal_shifts()?;
    let warm_start = WarmStart::default();
    free_slack::budget(job, budget).spend(0.0, first_bound, context, |bound, context| {
        let mut variables = duals::regression(job, bound, job.settings.get(common::EPSILON));
        variables.iter_mut().for_each(|variable| variable.shift = shifts[variable.row as usize]);
        Ok(Point::of_dual(job.len(), bound, &variables, &warm_start.solve(job.solver(&gram), &variables, context)?))
    })
}

/// Up to the cost this is plain epsilon-SVR with the bound as its cost; beyond, see [`CappedSmo`].
fn with_linear_loss(job: &Job, budget: f64, context: &Context) -> Result<Point> {
    let gram = job.gram(context)?;
    let cost = job.settings.get(COST);
    let warm_start = WarmStart::default();
    let plain = |bound: f64, context: &Context| -> Result<Point> {
        let variables = duals::regression(job, bound, job.settings.get(common::EPSILON));
        Ok(Point::of_dual(job.len(), bound, &variables, &warm_start.solve(job.solver(&gram), &variables, context)?))
    };
    let start_capped = |context: &Context| {
        let variables = duals::regression(job, cost, job.settings.get(common::EPSILON));
        let options = common::dual_options(&job.settings);
        CappedSmo::new(&gram, kernel_diagonal(job)?, &job.weights, variables, &plain(cost, context)?, options, context)
    };
    let mut capped = None;
    free_slack::budget(job, budget).spend(0.0, cost, context, |bound, context| match &mut capped {
        _ if bound <= cost => plain(bound, context),
        Some(capped) => CappedSmo::solve(capped, bound, context),
        None => capped.insert(start_capped(context)?).solve(bound, context),
    })
}

fn kernel_diagonal(job: &Job) -> Result<Vec<f64>> {
    let kernel = job.kernel();
    let support_vectors = kernel.support_vectors(&job.rows)?;
    Ok(job.rows.iter().zip(support_vectors.iter()).map(|(row, vector)| kernel.value(row, vector)).collect())
}
