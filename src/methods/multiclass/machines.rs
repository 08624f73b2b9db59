//! The three multiclass machines that differ only in their loss; see [`crate::solver::multiclass::block_descent`].

use crate::error::ensure;
use crate::kernel::Kernel;
use crate::methods::frame::common::InterceptName;
use crate::methods::frame::multiclass::{self, COST_MATRIX, RELATIVE_GAP, cost_matrix};
use crate::methods::frame::prelude::*;
use crate::methods::frame::train_centred;
use crate::model::LinearBank;
use crate::solver::general::averaged_sgd::{self, Problem, Rate};
use crate::solver::intercept::Intercept;
use crate::solver::multiclass::block_descent::{Loss, adversarial_subgradient};
use crate::solver::stop::Stopper;

const INTERCEPT: Declaration<InterceptName> = common::INTERCEPT
    .with_help("Each class's intercept: absent, the weight of a constant feature, or free of any penalty.");

choices! {
    enum SolverName {
        Blocks = "blocks",
        ConstraintGeneration = "constraint-generation",
        Subgradient = "subgradient",
    }
}

const SOLVER: Declaration<SolverName> = Declaration::choice(
    "solver",
    "Exact updates of a compact dual, or one of the paper's two solvers. The optimum is the same; stochastic \
     subgradients need the linear kernel or a map, and only estimate their gap.",
);

const ORDER_STREAM: u64 = 0x17;

const SHARED: Group = &[
    &common::INTERCEPT_SCALE,
    &common::COST,
    &common::LINEAR_BY_DEFAULT,
    &RELATIVE_GAP,
    &common::CACHE,
    &common::MAX_ITERATIONS,
];

const SEARCH: DefaultSearch =
    DefaultSearch::over(&[ladders::LINEAR_COSTS, ladders::FEW_GAMMAS]).sparing(&[ladders::ROUGH_TOLERANCE]);

pub const CRAMMER_SINGER: Method = Method {
    name: "crammer-singer",
    summary: "One machine for all classes, which pays for each row's worst rival class; it takes a cost matrix.",
    parameters: &[&[&COST_MATRIX, &INTERCEPT.or(InterceptName::None.name())], SHARED, common::KERNEL],
    search: SEARCH,
    trainer: Trainer::Multiclass(|job, context| train(job, Loss::CrammerSinger(cost_matrix(job)?), context)),
};

pub const WESTON_WATKINS: Method = Method {
    name: "weston-watkins",
    summary: "One machine for all classes, which pays for every rival class within the margin.",
    parameters: &[&[&COST_MATRIX, &INTERCEPT.or(InterceptName::Free.name())], SHARED, common::KERNEL],
    search: SEARCH,
    trainer: Trainer::Multiclass(|job, context| train(job, Loss::WestonWatkins(cost_matrix(job)?), context)),
};

pub const ADVERSARIAL_SVC: Method = Method {
    name: "adversarial-svc",
    summary: "One machine for all classes, whose loss is consistent for the error rate.",
    parameters: &[&[&INTERCEPT.or(InterceptName::Penalised.name()), &SOLVER], SHARED, common::KERNEL],
    search: SEARCH,
    trainer: Trainer::Multiclass(|job, context| train(job, Loss::Adversarial, context)),
};

fn train(job: &Job, loss: Loss, context: &Context) -> Result<Fit> {
    if job.kernel() == Kernel::Linear && job.settings.get(INTERCEPT) == InterceptName::Free {
        return train_centred(job, |job| solve(job, loss, context));
    }
    solve(job, loss, context)
}

fn solve(job: &Job, loss: Loss, context: &Context) -> Result<Fit> {
    let intercept = common::intercept(&job.settings);
    let mut stopper = multiclass::block_stopper(job, context);
    if let Some(visits) = job.settings.get(common::MAX_ITERATIONS) {
        stopper = stopper.at_most(visits as u64);
    }
    let mut dual = multiclass::block_dual(job, loss, intercept)?;
    match job.settings.find(SOLVER) {
        None | Some(SolverName::Blocks) => {}
        Some(SolverName::ConstraintGeneration) => dual.generate_constraints(),
        Some(SolverName::Subgradient) => return by_subgradients(job, intercept, stopper, context),
    }
    if job.kernel() == Kernel::Linear {
        let (rows, columns) = multiclass::without_unused_columns(&job.rows)?;
        let (weights, report) = dual.solve_linear(&rows, stopper, context)?;
        return Ok(Fit::new(LinearBank::on_columns(columns, weights, dual.intercepts), report));
    }
    let cache_bytes = common::dual_options(&job.settings).cache_bytes;
    let (table, intercepts, report) = dual.solve_kernel(&job.gram(context)?, cache_bytes, stopper, context)?;
    Ok(Fit::new(job.expansions(job.kernel(), table.view(), intercepts)?, report))
}

fn by_subgradients(job: &Job, intercept: Intercept, stopper: Stopper, context: &Context) -> Result<Fit> {
    ensure!(
        job.kernel() == Kernel::Linear,
        ConflictingParameters,
        "the solver subgradient needs the linear kernel, or a map"
    );
    let (rows, columns) = multiclass::without_unused_columns(&job.rows)?;
    let problem = Problem {
        rows: &rows,
        costs: job.weights.iter().map(|weight| weight * job.settings.get(common::COST)).collect(),
        outputs: job.classes,
        intercept_penalty: match intercept {
            Intercept::None => f64::INFINITY,
            Intercept::Penalised(constant) => constant.powi(-2),
            Intercept::Free => 0.0,
        },
        intercept_price: 0.0,
        loss: &|row, scores| adversarial_subgradient(scores, job.class(row)),
    };
    let (lines, report) =
        averaged_sgd::minimise(&problem, Rate::Inverse, &mut job.random(ORDER_STREAM), stopper, context)?;
    Ok(Fit::new(LinearBank::on_columns(columns, lines.weights, lines.intercepts), report))
}
