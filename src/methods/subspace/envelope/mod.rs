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
mod descent;
mod precision;
mod sparse;

use std::sync::Arc;

use ndarray::{Array1, Array2, Axis};

pub use precision::sparse_precision_covariance;

use self::covariance::Covariances;
use self::descent::Basis;
use crate::data::Rows;
use crate::error::ensure;
use crate::methods::classic::c_svc;
use crate::methods::frame::dense::UsedFeatures;
use crate::methods::frame::one_against_one;
use crate::methods::frame::prelude::*;
use crate::model::{Projection, Rule, Scorer};
use crate::params::Parameter;

pub const DENSE: Method = Method {
    name: "envelope-svc",
    summary: "Reduces the features to a few directions that tell the classes apart, and trains c-svc on those.",
    parameters: &[SHARED, common::KERNEL, common::DUAL_SOLVER],
    trainer: Trainer::Multiclass(|job, context| train(job, Some(0.0), context)),
};

pub const SPARSE: Method = Method {
    name: "sparse-envelope-svc",
    summary: "The envelope classifier whose directions use only some of the features.",
    parameters: &[SPARSITY, SHARED, common::KERNEL, common::DUAL_SOLVER],
    trainer: Trainer::Multiclass(|job, context| train(job, job.settings.optional_real("feature-penalty"), context)),
};

const SHARED: Group = &[
    &Parameter::integer("dimension", "The number of directions. By default, cross-validation chooses from 1 to 15.")
        .at_least(1.0),
    &Parameter::integer("repeats", "How many times that five-fold cross-validation is run.")
        .at_least(1.0)
        .at_most(100.0)
        .or("1"),
    &Parameter::real(
        "ridge",
        "The share of the mean variance that is added to each. By default 1e-8, or 0.1 if the rows are too few.",
    )
    .above(0.0),
    &Parameter::real("basis-tolerance", "The directions have converged when their scaled gradient is within this.")
        .above(0.0)
        .or("0.0001"),
    &common::MAX_ROUNDS.or("500"),
    &common::COST,
    &common::KERNEL_NAME.or("linear"),
];

const SPARSITY: Group = &[
    &Parameter::real("feature-penalty", "Larger keeps fewer features. By default, cross-validation chooses it.")
        .at_least(0.0),
    &Parameter::real("adaptivity", "How much more a feature pays for being weak in the unpenalised directions.")
        .at_least(0.0)
        .at_most(16.0)
        .or("1"),
    &Parameter::real(
        "precision-penalty",
        "The graphical lasso's penalty. By default 0, or sqrt(log(features) / rows) if the rows are too few.",
    )
    .at_least(0.0),
];

/// The covariances are square in the features, and are factorised many times.
const MOST_FEATURES: usize = 2000;

/// Without a `penalty`, cross-validation chooses one.
fn train(whole: &Job, penalty: Option<f64>, context: &Context) -> Result<Fit> {
    ensure!(whole.settings.choice("kernel") != "precomputed", Parameter, "an envelope needs features, not a kernel");
    let used = UsedFeatures::of(whole)?;
    whole.limit("features", used.count(), MOST_FEATURES)?;
    // Probabilities are fitted around the whole method, so the machines inside need none.
    let settings = Arc::new((*whole.settings).clone().with_named("probability", false));
    let job = &Job { settings, ..whole.with_rows(Rows::from_array(used.matrix(whole)?)?) };

    let dimension = choice::dimension(job, &context.part(0.45))?;
    let penalty = penalty.map_or_else(|| choice::penalty(job, dimension, &context.part(0.45)), Ok)?;
    let covariances = Covariances::of(job, context)?;
    let dense = descent::unpenalised(&covariances, dimension, &job.settings, &context.part(0.03))?;
    let basis = sparse::penalised(&covariances, &dense, &dense, penalty, &job.settings, &context.part(0.03))?;
    let mut fit = machine(job, &used, &covariances.mean, &basis, &context.part(0.04))?;
    fit.report.ending = fit.report.ending.max(basis.ending).max(context.interruption().unwrap_or_default());

    let chosen = basis.features();
    let directions = basis.columns.select(Axis(0), &chosen).t().as_standard_layout().into_owned();
    let fit = fit.with_table("basis", directions).with_list("centre", chosen.iter().map(|&at| covariances.mean[at]));
    let fit = fit.with_list("chosen-features", chosen.iter().map(|&at| used.0[at].into()));
    Ok(if penalty > 0.0 { fit.with_list("feature-penalty", [penalty]) } else { fit })
}

/// `c-svc` on the scores `G'(x - mean)`, as a function of rows in which the job's features stand at `places`.
fn machine(job: &Job, places: &UsedFeatures, mean: &Array1<f64>, basis: &Basis, context: &Context) -> Result<Fit> {
    let (basis, offsets): (&Array2<f64>, _) = (&basis.columns, -mean.dot(&basis.columns));
    let scores = Rows::from_array((job.rows.to_array(basis.nrows())? - mean).dot(basis))?;
    let positions: Vec<f64> = (0..job.classes).map(|class| class as f64).collect();
    let fit = Fit {
        rule: Some(Rule::Vote),
        ..one_against_one::train(&job.with_rows(scores), &positions, c_svc::train, context)?
    };
    let Some(linear) = (if let Scorer::Expansion(expansion) = &fit.scorer { expansion.as_linear() } else { None })
    else {
        return Ok(fit.after(Projection(places.bank(basis.clone(), offsets.to_vec()))));
    };
    let linear = linear?;
    let mut weights = Array2::zeros((basis.ncols(), linear.intercepts.len()));
    linear.features().for_each(|(score, values)| weights.row_mut(score).assign(&ndarray::aview1(values)));
    let intercepts = offsets.dot(&weights) + ndarray::aview1(&linear.intercepts);
    Ok(Fit { scorer: places.bank(basis.dot(&weights), intercepts.to_vec()).into(), ..fit })
}
