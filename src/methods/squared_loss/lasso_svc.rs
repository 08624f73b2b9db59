//! The linear classifier with a squared hinge loss and an L1 penalty.
//!
//! ```text
//! minimise |w|_1 + cost/2 sum w_i max(0, 1 - y_i f_i)^2
//! ```

use crate::error::ensure;
use crate::methods::frame::prelude::*;
use crate::methods::frame::{multiclass, train_centred};
use crate::model::LinearBank;
use crate::solver::intercept::Intercept;
use crate::solver::sparsity::proximal_newton::{self, Problem};
use crate::solver::stop::Stopper;

pub const METHOD: Method = Method {
    name: "lasso-svc",
    summary: "A linear classifier whose L1 penalty sets most weights to exactly zero.",
    parameters: &[&[&common::COST, &TOLERANCE, &MAX_ITERATIONS], common::AS_LIBLINEAR],
    search: DefaultSearch::over(&[ladders::LINEAR_COSTS, ladders::GAMMAS]),
    trainer: Trainer::Binary(train),
};

const TOLERANCE: Declaration<f64> = common::TOLERANCE
    .with_help("Training has converged when no weight's derivative is further than this from what the optimum has.");

const MAX_ITERATIONS: Declaration<usize> =
    common::MAX_ITERATIONS.with_help("The most sweeps over the weights, in each part of a fit.").or("100000");

fn train(job: &Job, context: &Context) -> Result<Fit> {
    match common::intercept(&job.settings) {
        Intercept::Free => train_centred(job, |job| solve(job, context)),
        _ => solve(job, context),
    }
}

fn solve(job: &Job, context: &Context) -> Result<Fit> {
    let settings = &job.settings;
    let cost = settings.get(common::COST);
    let costs = Vec::from_iter(job.weights.iter().map(|weight| cost * weight));
    ensure!(costs.iter().all(|cost| cost.is_normal()), BadValue, "cost times a row's weight is out of range");
    let (rows, columns) = multiclass::without_unused_columns(&job.rows)?;
    let problem = Problem {
        rows: &rows,
        signs: &job.targets,
        costs,
        intercept: common::intercept(settings),
        duality_gap: settings.get(common::DUALITY_GAP),
    };
    let stopper = Stopper::new(context, settings.get(TOLERANCE)).at_most(settings.get(MAX_ITERATIONS) as u64);
    let (weights, intercept, report) = proximal_newton::minimise(&problem, stopper, context)?;
    Ok(Fit::new(LinearBank::single_on(columns.as_deref(), weights, intercept), report))
}
