//! Several hyperplanes through points of unknown membership, under a loss that weighs residuals by their rank.
//!
//! From chapter 3 of Japón Sáez, "New Advances in Data Science Problems through Hyperplanes Location".

mod loss;
mod predictor;

use crate::error::ensure;
use crate::kernel::Kernel;
use crate::methods::frame::hyperplanes::features;
use crate::methods::frame::hyperplanes::parameters::{EXACT, STARTS};
use crate::methods::frame::prelude::*;
use crate::model::Report;
use crate::solver::general::branch::Proof;
use crate::solver::general::mixed::require_highs;
use crate::solver::hyperplanes::plane_location::{
    Answer, Problem, Residual, aggregate, assignment, branch_and_price, compact, enumeration, local_search,
};

pub const METHODS: &[&Method] = &[&Method {
    name: "multi-plane",
    summary: "Regression on a mixture of linear trends: finds the planes, and each row's plane.",
    parameters: &[
        &[&PLANES, &RESIDUAL],
        loss::PARAMETERS,
        &[&COST, &EPSILON, &common::LINEAR_BY_DEFAULT],
        common::KERNEL,
        &[&AGGREGATE, &STARTS, &EXACT, &EXACT_SEARCH, &TOLERANCE],
    ],
    search: DefaultSearch::over(&[
        Ladder::listed(&PLANES, &[1.0, 2.0, 3.0]),
        Ladder::coarse(&COST, 1.0, 2).only_if(|settings| settings.get(RESIDUAL) == ResidualName::Tube),
        ladders::FEW_GAMMAS,
    ]),
    trainer: Trainer::Regression(train),
}];

/// A set of rows is the bits of one word.
const MOST_EXACT_ROWS: usize = 64;
/// Shares of the progress: of both searches, which leave the rest to the gate, and of the local one if a proof follows.
const SHARE_OF_SEARCHES: f64 = 0.9;
const SHARE_BEFORE_PROOF: f64 = 0.1;

const PLANES: Declaration<usize> =
    Declaration::integer("planes", "The number of planes.").at_least(1.0).at_most(64.0).or("2");

choices! {
    enum ResidualName {
        Vertical = "vertical",
        L1 = "l1",
        L2 = "l2",
        Tube = "tube",
    }
}

const RESIDUAL: Declaration<ResidualName> = Declaration::choice(
    "residual",
    "The label's error, a distance from the plane, or SVR's tube. Only tube uses cost, epsilon and kernel.",
);

const WITH_TUBE: Units = Units::LabelsWith(RESIDUAL.name(), ResidualName::Tube.name());
const COST: Declaration<f64> = common::COST.in_units(WITH_TUBE);
const EPSILON: Declaration<f64> = common::EPSILON.in_units(WITH_TUBE);

const AGGREGATE: Declaration<Option<usize>> =
    Declaration::integer("aggregate", "Fit to this many k-means centres in place of the rows.").at_least(1.0);

choices! {
    enum ExactSearch {
        Auto = "auto",
        Enumeration = "enumeration",
        BranchAndPrice = "branch-and-price",
        Assignment = "assignment",
        Compact = "compact",
    }
}

const EXACT_SEARCH: Declaration<ExactSearch> =
    Declaration::choice("exact-search", "How the exact mode searches. Compact needs HiGHS.");

const TOLERANCE: Declaration<f64> = common::TOLERANCE
    .with_help(
        "The search ends with a round that saves at most this share of the objective; exact, this near the optimum.",
    )
    .in_units(Units::None);

type Search = fn(&Problem, &mut Answer, f64, &Context) -> Result<Proof>;

fn train(job: &Job, context: &Context) -> Result<Fit> {
    let residual = residual(job);
    let is_linear = features::kernel(job) == Kernel::Linear;
    ensure!(
        is_linear || residual.tube().is_some(),
        ConflictingParameters,
        "a kernel other than linear needs the residual tube"
    );
    let features = if is_linear { features::original(job)? } else { features::of_kernel(job, context)? };
    let whole = Problem::new(
        features.table.view(),
        &job.targets,
        &job.weights,
        job.settings.get(PLANES),
        residual,
        loss::of(job)?,
    )?;
    let count = job.settings.get(AGGREGATE).filter(|&count| count < job.len());
    let aggregated = count.map(|count| aggregate::aggregate(&whole, count, &mut job.random(2), context));
    let problem = aggregated.as_ref().map_or(&whole, |aggregated| &aggregated.problem);

    let prover = job.settings.get(EXACT).then(|| exact_search(job, problem)).transpose()?;
    let tolerance = job.settings.get(TOLERANCE);
    let share = if prover.is_some() { SHARE_BEFORE_PROOF } else { SHARE_OF_SEARCHES };
    let (mut best, mut report) =
        local_search::search(problem, job.settings.get(STARTS), tolerance, &mut job.random(1), &context.part(share))?;
    let proof = prover.map(|prove| prove(problem, &mut best, tolerance, &context.part(SHARE_OF_SEARCHES - share)));
    let proof = proof.transpose()?;
    let best = whole.answer(best.planes);
    ensure!(best.objective.is_finite(), Overflow, "the residuals overflow; scale the data");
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
    let residual = problem.residual;
    let is_sum = problem.loss.is_sum() && problem.residual.tube().is_none();
    let has_candidates = is_sum && problem.check_candidates().is_ok();
    let name = match job.settings.get(EXACT_SEARCH) {
        ExactSearch::Auto if has_candidates && enumeration::is_affordable(problem) => ExactSearch::Enumeration,
        ExactSearch::Auto if has_candidates || residual == Residual::L2 => ExactSearch::BranchAndPrice,
        ExactSearch::Auto => ExactSearch::Assignment,
        name => name,
    };
    let (search, suits): (Search, _) = match name {
        ExactSearch::Enumeration => (enumeration::search, is_sum),
        ExactSearch::BranchAndPrice => (branch_and_price::search, residual.tube().is_none()),
        ExactSearch::Compact => (compact::search, matches!(residual, Residual::Vertical | Residual::L1)),
        ExactSearch::Assignment | ExactSearch::Auto => (assignment::search, residual != Residual::L2),
    };
    ensure!(suits, ConflictingParameters, "exact-search {} does not serve this loss and residual", name.name());
    if name == ExactSearch::Compact {
        require_highs("exact-search compact")?;
    }
    Ok(search)
}

fn residual(job: &Job) -> Residual {
    match job.settings.get(RESIDUAL) {
        ResidualName::Vertical => Residual::Vertical,
        ResidualName::L1 => Residual::L1,
        ResidualName::L2 => Residual::L2,
        ResidualName::Tube => Residual::Tube { cost: job.settings.get(COST), epsilon: job.settings.get(EPSILON) },
    }
}
