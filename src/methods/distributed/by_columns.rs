//! Training and prediction where every rank has all the rows and labels, but only its own features.

use std::sync::Arc;

use ndarray::Array2;

use super::feature_split::parameters::{GAMMA, GROUPS, NODES, OVERLAP};
use super::feature_split::{self, splits_features};
use super::parts::each_part;
use crate::data::{Data, overall_variance};
use crate::error::{Result, ensure};
use crate::methods::frame::{Fit, Prepared, common, default_gamma, join_scorers};
use crate::model::{Model, Report};
use crate::params::Params;
use crate::runtime::{Context, Ranks};

/// This rank's piece of the model. The decision values of all the pieces add up to the model's.
pub fn fit(data: &Data, params: &Params, ranks: &Ranks, context: &Context) -> Result<Model> {
    ranks.agree(&(data.rows(), &data.labels, &data.weights), "rows, labels or weights")?;
    let mut prepared = Prepared::new(data, params, false)?;
    let job = &mut prepared.job;
    let task = prepared.method.task();
    let mut settings = (*job.settings).clone().with(NODES, ranks.size());
    ensure!(settings.get(GROUPS).is_none(), ConflictingParameters, "groups does not apply: each rank is a node");
    ensure!(
        settings.get(OVERLAP) == 0.0,
        ConflictingParameters,
        "overlap does not apply: give two ranks the same column"
    );
    if params.get(GAMMA.name()).is_none() {
        let weights: Vec<f64> = job.numbers.iter().map(|&row| data.weight(row as usize)).collect();
        let variance = ranks.sum(vec![overall_variance(&job.rows, &weights)?])?[0];
        settings = settings.with(GAMMA, default_gamma(variance)?);
    }
    let given = Arc::unwrap_or_clone(prepared.given);
    prepared.given = Arc::new(given.with(NODES, ranks.size()).with(GAMMA, common::gamma(&settings)));
    job.settings = settings.into();

    let columns = [job.rows.used_columns()?];
    let mut fits = each_part(job, context, |job, context| feature_split::train(job, task, &columns, ranks, context))?;
    if fits.len() == 1 {
        return prepared.finish(fits.remove(0));
    }
    let report = fits.iter().map(|fit| fit.report).fold(Report::default(), Report::and);
    let scorer = join_scorers(job, fits.into_iter().map(|fit| fit.scorer).collect())?;
    prepared.finish(Fit::new(scorer, report))
}

/// The predictions of a model that is in pieces, from each rank's piece and its own features of the same rows.
pub fn predict_across(piece: &Model, data: &Data, ranks: &Ranks) -> Result<Vec<f64>> {
    let method = piece.method();
    ensure!(splits_features(method), NotAcrossRanks, "a {method} model is whole, so each rank predicts alone");
    ranks.agree(&(piece.params(), piece.classes(), piece.report()), "models' pieces")?;
    ranks.agree(&data.rows(), "numbers of rows")?;
    let own = piece.decision_values(data)?;
    let sums = Array2::from_shape_vec(own.dim(), ranks.sum(own.into_iter().collect())?).expect("the ranks agree");
    Ok(sums.rows().into_iter().map(|values| piece.decide(&values.to_vec())).collect())
}
