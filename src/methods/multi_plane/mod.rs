//! Several hyperplanes through points of unknown membership, under a loss that weighs residuals by their rank.
//!
//! From chapter 3 of Japón Sáez, "New Advances in Data Science Problems through Hyperplanes Location".

mod aggregate;
mod assignment;
mod compact;
mod enumeration;
mod local;
mod loss;
mod predictor;
mod pricing;
mod problem;

use self::loss::Loss;
use self::problem::{Answer, Problem, Residual};
use super::planes::features::{self, Features};
use super::planes::parameters::{EXACT, LINEAR_BY_DEFAULT, STARTS};
use crate::error::ensure;
use crate::kernel::Kernel;
use crate::methods::frame::prelude::*;
use crate::model::Report;
use crate::params::Parameter;
use crate::solver::branch::Proof;
use crate::solver::mixed::require_highs;

pub const METHODS: &[&Method] = &[&Method {
    name: "multi-plane",
    summary: "Regression on a mixture of linear trends: finds the planes, and each row's plane.",
    parameters: &[
        &[&PLANES, &RESIDUAL],
        loss::PARAMETERS,
        &[&common::COST, &common::EPSILON, &LINEAR_BY_DEFAULT],
        common::KERNEL,
        &[&AGGREGATE, &STARTS, &EXACT, &EXACT_SEARCH, &common::TOLERANCE],
    ],
    trainer: Trainer::Regression(train),
}];

/// A set of rows is the bits of one word.
const MOST_EXACT_ROWS: usize = 64;

const PLANES: Parameter = Parameter::integer("planes", "The number of planes.").at_least(1.0).at_most(64.0).or("2");

const RESIDUAL: Parameter = Parameter::choice(
    "residual",
    &["vertical", "l1", "l2", "tube"],
    "The label's error, a distance from the plane, or SVR's tube. Only tube uses cost, epsilon and kernel.",
);

const AGGREGATE: Parameter =
    Parameter::integer("aggregate", "Fit to this many k-means centres in place of the rows.").at_least(1.0);

const EXACT_SEARCH: Parameter = Parameter::choice(
    "exact-search",
    &["auto", "enumeration", "branch-and-price", "assignment", "compact"],
    "How the exact mode searches. Compact needs HiGHS.",
);

type Search = fn(&Problem, &mut Answer, f64, &Context) -> Result<Proof>;

fn train(job: &Job, context: &Context) -> Result<Fit> {
    let (residual, is_linear) = (Residual::of(&job.settings), features::kernel(job) == Kernel::Linear);
    ensure!(is_linear || residual.tube().is_some(), Parameter, "a kernel other than linear needs the residual tube");
    let features = if is_linear { Features::original(job)? } else { Features::of_kernel(job, context)? };
    let whole = Problem::new(job, &features, residual, Loss::new(job)?)?;
    let count = job.settings.optional_count("aggregate").filter(|&count| count < job.len());
    let aggregated = count.map(|count| aggregate::aggregate(&whole, count, &mut job.random(2), context));
    let problem = aggregated.as_ref().map_or(&whole, |aggregated| &aggregated.problem);

    let search = job.settings.flag("exact").then(|| exact_search(job, problem)).transpose()?;
    let share = if search.is_some() { 0.1 } else { 0.9 };
    let (mut best, mut report) = local::search(problem, job, &context.part(share))?;
    let proof =
        search.map(|search| search(problem, &mut best, job.settings.real("tolerance"), &context.part(0.9 - share)));
    let proof = proof.transpose()?;
    let best = whole.answer(best.planes);
    ensure!(best.objective.is_finite(), Numerical, "the residuals overflow; scale the data");
    report = proof.map_or(Report { objective: best.objective, ..report }, |proof| proof.report(best.objective));

    // No plane's loss changes by more than `drift` when the rows move to their centres.
    let drift = aggregated.as_ref().map_or(Some(0.0), |aggregated| aggregated.drift);
    let mut fit = predictor::fit(job, &features, &whole, &best, report, context)?;
    if let Some((proof, drift)) = proof.zip(drift) {
        fit = fit.with_list("bound", [(proof.bound - drift).max(0.0)]);
    }
    Ok(aggregated.and(drift).iter().fold(fit, |fit, drift| fit.with_list("aggregation-error", [2.0 * drift])))
}

fn exact_search(job: &Job, problem: &Problem) -> Result<Search> {
    job.limit("rows in its exact mode", problem.len(), MOST_EXACT_ROWS)?;
    let (residual, is_sum) = (problem.residual, problem.loss.is_sum() && problem.residual.tube().is_none());
    let has_candidates = is_sum && problem.check_candidates().is_ok();
    let name = match job.settings.choice("exact-search") {
        "auto" if has_candidates && enumeration::is_affordable(problem) => "enumeration",
        "auto" if has_candidates || residual == Residual::L2 => "branch-and-price",
        "auto" => "assignment",
        name => name,
    };
    let (search, suits): (Search, _) = match name {
        "enumeration" => (enumeration::search, is_sum),
        "branch-and-price" => (pricing::search, residual.tube().is_none()),
        "compact" => (compact::search, matches!(residual, Residual::Vertical | Residual::L1)),
        _ => (assignment::search, residual != Residual::L2),
    };
    ensure!(suits, Parameter, "exact-search {name} does not serve this loss and residual");
    if name == "compact" {
        require_highs("exact-search compact")?;
    }
    Ok(search)
}
