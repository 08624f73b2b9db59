//! Envelope classifiers: `c-svc` on the few directions that carry the differences between the classes.
//!
//! With the covariances `W` within the classes and `T` of all rows, and the rows `g_i` of an orthonormal basis `G`:
//!
//! ```text
//! minimise log det(G'WG) + log det(G'T^-1 G) + sum price_i |g_i|
//! ```
//!
//! The prices are zero in `envelope-svc`.

mod choice;
mod covariance;
mod machine;
mod parameters;
mod uncertainty;

use std::sync::Arc;

use ndarray::Axis;

use self::covariance::Covariances;
use self::machine::machine;
use self::parameters::SPARSE_NAME;
use self::parameters::{
    ADAPTIVITY, BASIS_TOLERANCE, DIMENSION, FEATURE_PENALTY, MAX_ROUNDS, PRECISION_PENALTY, REPEATS, RIDGE,
    WEIGHT_COVARIANCE,
};
use crate::data::Rows;
use crate::error::ensure;
use crate::kernel::Kernel;
use crate::methods::frame::dense::UsedFeatures;
use crate::methods::frame::prelude::*;

pub const DENSE: Method = Method {
    name: "envelope-svc",
    summary: "Reduces the features to a few directions that tell the classes apart, and trains c-svc on those.",
    parameters: &[SHARED, common::KERNEL, common::DUAL_SOLVER],
    search: DefaultSearch::over(&[DIMENSIONS, ladders::FEW_GAMMAS]).sparing(ECONOMIES),
    trainer: Trainer::Multiclass(|job, context| train(job, Some(0.0), context)),
};

pub const SPARSE: Method = Method {
    name: SPARSE_NAME,
    summary: "The envelope classifier whose directions use only some of the features.",
    parameters: &[SPARSITY, SHARED, common::KERNEL, common::DUAL_SOLVER],
    search: DefaultSearch::over(&[DIMENSIONS, Ladder::coarse(&FEATURE_PENALTY, 0.01, 2), ladders::FEW_GAMMAS])
        .sparing(ECONOMIES),
    trainer: Trainer::Multiclass(|job, context| train(job, job.settings.get(FEATURE_PENALTY), context)),
};

/// With the dimension set, a cell has no cross-validation of its own.
const DIMENSIONS: Ladder = Ladder::starting_with(&DIMENSION, &[1.0, 2.0, 4.0, 8.0, 16.0], 0..3);

/// The last rounds turn the directions too little to change a cell's errors.
const ECONOMIES: &[(&str, f64)] = &[(BASIS_TOLERANCE.name(), 0.01), (MAX_ROUNDS.name(), 20.0)];

const SHARED: Group = &[
    &DIMENSION,
    &REPEATS,
    &RIDGE,
    &BASIS_TOLERANCE,
    &MAX_ROUNDS,
    &WEIGHT_COVARIANCE,
    &common::COST,
    &common::LINEAR_BY_DEFAULT,
];

const SPARSITY: Group = &[&FEATURE_PENALTY, &ADAPTIVITY, &PRECISION_PENALTY];

/// The covariances are square in the features, and are factorised many times.
const MOST_FEATURES: usize = 2000;

/// Without a `penalty`, cross-validation chooses one.
fn train(whole: &Job, penalty: Option<f64>, context: &Context) -> Result<Fit> {
    let has_features = whole.settings.get(common::KERNEL_NAME) != common::KernelName::Precomputed;
    ensure!(has_features, ConflictingParameters, "an envelope needs features, not a kernel");
    let wants_covariance = whole.settings.get(WEIGHT_COVARIANCE);
    let is_one_line = whole.classes == 2 && whole.kernel() == Kernel::Linear && !whole.is_mapped();
    ensure!(
        is_one_line || !wants_covariance,
        ConflictingParameters,
        "weight-covariance needs two classes and the linear kernel"
    );
    let used = UsedFeatures::of(whole)?;
    whole.limit("features", used.count(), MOST_FEATURES)?;
    // Probabilities are fitted around the whole method, so the machines inside need none.
    let settings = Arc::new((*whole.settings).clone().with(common::PROBABILITY, false));
    let job = &Job { settings, ..whole.with_rows(Rows::from_array(used.matrix(whole)?)?) };

    let dimension = choice::dimension(job, &context.part(0.45))?;
    let penalty = penalty.map_or_else(|| choice::penalty(job, dimension, &context.part(0.45)), Ok)?;
    let covariances = Covariances::of(job, context)?;
    let dense = covariances.dense_basis(dimension, &job.settings, &context.part(0.03))?;
    let basis = covariances.sparse_basis(&dense, &dense, penalty, &job.settings, &context.part(0.03))?;
    let mut fit = machine(job, &used, &covariances.mean, &basis, &context.part(0.04))?;
    fit.report.ending = fit.report.ending.max(basis.ending).max(context.interruption().unwrap_or_default());

    let chosen = basis.features();
    if wants_covariance {
        let scores = (job.rows.to_array(used.count())? - &covariances.mean).dot(&basis.columns);
        let values: Vec<f64> = fit.scorer.scores(&whole.rows, context)?.into_iter().collect();
        let columns = basis.columns.select(Axis(0), &chosen);
        let mean = covariances.mean.select(Axis(0), &chosen);
        let covariance = uncertainty::weight_covariance(job, scores, &values, &columns, &mean, context)?;
        fit = fit.with_table("weight-covariance", covariance);
    }
    let directions = basis.columns.select(Axis(0), &chosen).t().as_standard_layout().into_owned();
    let fit = fit.with_table("basis", directions).with_list("centre", chosen.iter().map(|&at| covariances.mean[at]));
    let fit = fit.with_list("chosen-features", chosen.iter().map(|&at| used.0[at].into()));
    Ok(if penalty > 0.0 { fit.with_list("feature-penalty", [penalty]) } else { fit })
}
