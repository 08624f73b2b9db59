//! The covariances that an envelope is estimated from.

use ndarray::{Array1, Array2, Axis, s};

use super::parameters::SPARSE_NAME;
use super::parameters::{ADAPTIVITY, BASIS_TOLERANCE, MAX_ROUNDS, PRECISION_PENALTY, RIDGE};
use crate::data::ordinal;
use crate::error::ensure;
use crate::linalg::{self, Cholesky};
use crate::methods::frame::dense::{centre, root_weighted};
use crate::methods::frame::prelude::*;
use crate::params::Settings;
use crate::solver::subspaces::graphical_lasso::sparse_precision_covariance;
use crate::solver::subspaces::grassmann::{self, Basis, Objective, Options};

/// Only guards against features that are exactly collinear.
const USUAL_RIDGE: f64 = 1e-8;
/// With too few rows, a smaller ridge lets directions without any variance win.
const SINGULAR_RIDGE: f64 = 0.1;

/// In units of the mean variance, to which the objective is blind.
pub struct Covariances {
    pub mean: Array1<f64>,
    pub within: Array2<f64>,
    pub inverse_total: Array2<f64>,
    /// Four orders of the eigenvectors of `W` and `T`, each with its most promising columns first.
    pub rankings: Vec<Array2<f64>>,
}

impl Covariances {
    pub fn of(job: &Job, context: &Context) -> Result<Self> {
        let features = job.rows.width();
        let mut rows = job.rows.to_array(features)?;
        let mean = centre(&mut rows, &job.weights);
        let (within, between) = within_and_between(job, rows, context)?;
        let variance = (within.diag().sum() + between.diag().sum()) / features as f64;
        ensure!(variance.is_finite(), Overflow, "the features' variance overflows; set scale");
        let unit = if variance.is_normal() { variance } else { 1.0 };
        let within = regularised(job, within / unit, context)?;
        let between = between / unit;
        let total = &within + &between;
        let too_small = |error: crate::Error| error.at("the covariance is singular; raise ridge");
        let inverse_total = Cholesky::new(total.view(), context).map_err(too_small)?.inverse(context)?;
        context.check()?;
        let rankings = [rankings(&within, &between, context)?, rankings(&total, &between, context)?].concat();
        Ok(Self { mean, within, inverse_total, rankings })
    }

    /// The basis without a penalty, from the best of the eigenvector starts.
    pub fn dense_basis(&self, dimension: usize, settings: &Settings, context: &Context) -> Result<Basis> {
        let starts: Vec<_> = self.rankings.iter().map(|ranking| ranking.slice(s![.., ..dimension])).collect();
        grassmann::unpenalised(&self.objective(), &starts, options(settings), context)
    }

    /// The basis under `penalty`, from `start`. The `dense` one sets each feature's price.
    pub fn sparse_basis(
        &self,
        dense: &Basis,
        start: &Basis,
        penalty: f64,
        settings: &Settings,
        context: &Context,
    ) -> Result<Basis> {
        if penalty == 0.0 {
            return Ok(dense.clone());
        }
        grassmann::penalised(
            &self.objective(),
            dense,
            start,
            penalty,
            settings.get(ADAPTIVITY),
            options(settings),
            context,
        )
    }

    fn objective(&self) -> Objective<'_> {
        Objective::unpenalised(&self.within, &self.inverse_total)
    }
}

fn options(settings: &Settings) -> Options {
    Options { tolerance: settings.get(BASIS_TOLERANCE), max_rounds: settings.get(MAX_ROUNDS) as u64 }
}

fn within_and_between(job: &Job, mut centred: Array2<f64>, context: &Context) -> Result<(Array2<f64>, Array2<f64>)> {
    let total: f64 = job.weights.iter().sum();
    let shares: Vec<f64> = job.weights.iter().map(|weight| weight / total).collect();
    let mut class_weights = vec![0.0; job.classes];
    (0..job.len()).for_each(|row| class_weights[job.class(row)] += job.weights[row]);
    let mut means = linalg::zeros(job.classes, centred.ncols(), "the class means")?;
    for (row, features) in centred.rows().into_iter().enumerate() {
        means.row_mut(job.class(row)).scaled_add(job.weights[row] / class_weights[job.class(row)], &features);
    }
    (0..job.len()).for_each(|row| centred.row_mut(row).scaled_add(-1.0, &means.row(job.class(row))));
    class_weights.iter_mut().for_each(|weight| *weight /= total);
    let square = |rows: Array2<f64>| linalg::moments(rows.view(), context);
    Ok((square(root_weighted(centred, &shares))?, square(root_weighted(means, &class_weights))?))
}

/// With too few rows `W` is singular, and the objective has no minimum until that is mended.
fn regularised(job: &Job, mut within: Array2<f64>, context: &Context) -> Result<Array2<f64>> {
    let settings = &job.settings;
    let features = within.nrows();
    let is_singular = job.len() < features + job.classes;
    let needs_lasso = is_singular && settings.method() == SPARSE_NAME;
    let usual_penalty = if needs_lasso { ((features as f64).ln() / job.len() as f64).sqrt() } else { 0.0 };
    let penalty = settings.get(PRECISION_PENALTY).unwrap_or(usual_penalty);
    let ridge = settings.get(RIDGE).unwrap_or(if is_singular && penalty == 0.0 { SINGULAR_RIDGE } else { USUAL_RIDGE });
    within.diag_mut().mapv_inplace(|variance| variance + ridge);
    if penalty > 0.0 { sparse_precision_covariance(&within, penalty, context) } else { Ok(within) }
}

/// The eigenvectors in the order of their variance between the classes: outright, and as a share of their eigenvalue.
fn rankings(covariance: &Array2<f64>, between: &Array2<f64>, context: &Context) -> Result<[Array2<f64>; 2]> {
    let (values, vectors) = linalg::symmetric_eigen(covariance.view(), context)?;
    let signal = (linalg::product(between.view(), vectors.view(), context)? * &vectors).sum_axis(Axis(0));
    Ok([&signal / &values, signal].map(|merit| {
        let mut order: Vec<usize> = (0..merit.len()).collect();
        order.sort_by_cached_key(|&index| ordinal(-merit[index]));
        vectors.select(Axis(1), &order)
    }))
}
