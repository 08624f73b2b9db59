//! The three multiclass machines that differ only in their loss; see [`crate::solver::blocks`].

use super::statement::{self, COST_MATRIX, RELATIVE_GAP, cost_matrix};
use crate::kernel::Kernel;
use crate::methods::frame::prelude::*;
use crate::model::LinearBank;
use crate::params::Parameter;
use crate::solver::blocks::{Intercept, Loss};

const INTERCEPT: Parameter = Parameter::choice(
    "intercept",
    &["none", "penalised", "free"],
    "Each class's intercept: absent, the weight of a constant feature 1, or free of any penalty.",
);

const SHARED: Group =
    &[&common::COST, &common::KERNEL_NAME.or("linear"), &RELATIVE_GAP, &common::CACHE, &common::MAX_ITERATIONS];

pub const CRAMMER_SINGER: Method = Method {
    name: "crammer-singer",
    summary: "One machine for all classes, which pays for each row's worst rival class; it takes a cost matrix.",
    parameters: &[&[&COST_MATRIX, &INTERCEPT], SHARED, common::KERNEL],
    trainer: Trainer::Multiclass(|job, context| train(job, Loss::CrammerSinger(cost_matrix(job)?), context)),
};

pub const WESTON_WATKINS: Method = Method {
    name: "weston-watkins",
    summary: "One machine for all classes, which pays for every rival class within the margin.",
    parameters: &[&[&COST_MATRIX, &INTERCEPT.or("free")], SHARED, common::KERNEL],
    trainer: Trainer::Multiclass(|job, context| train(job, Loss::WestonWatkins(cost_matrix(job)?), context)),
};

pub const ADVERSARIAL_SVC: Method = Method {
    name: "adversarial-svc",
    summary: "One machine for all classes, whose loss is consistent for the error rate.",
    parameters: &[&[&INTERCEPT.or("penalised")], SHARED, common::KERNEL],
    trainer: Trainer::Multiclass(|job, context| train(job, Loss::Adversarial, context)),
};

fn train(job: &Job, loss: Loss, context: &Context) -> Result<Fit> {
    let intercept = match job.settings.choice("intercept") {
        "penalised" => Intercept::Penalised,
        "free" => Intercept::Free,
        _ => Intercept::None,
    };
    let (mut dual, mut stop) = (statement::dual(job, loss, intercept)?, statement::default_stop(job));
    stop.max_visits = job.settings.optional_count("max-iterations").map_or(stop.max_visits, |count| count as u64);
    if job.kernel() == Kernel::Linear {
        let (rows, columns) = statement::compact(&job.rows)?;
        let (weights, outcome) = dual.solve_linear(&rows, stop, context)?;
        return Ok(Fit::new(LinearBank::on_columns(columns, weights, dual.intercepts), statement::report(outcome)));
    }
    let cache_bytes = common::dual_options(&job.settings).cache_bytes;
    let (table, intercepts, outcome) = dual.solve_kernel(&job.gram(context)?, cache_bytes, stop, context)?;
    Ok(Fit::new(job.expansions(job.kernel(), table.view(), intercepts)?, statement::report(outcome)))
}
