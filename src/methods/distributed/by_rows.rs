//! Training on rows that are spread over ranks. Every rank ends with the same, ordinary model.

use super::calibration::calibrated;
use super::parts::each_part;
use super::spread::Spread;
use super::{by_pairs, qr_svc, shard};
use crate::data::Data;
use crate::error::{Result, ensure, fail};
use crate::methods::frame::one_against_one::join_pairs;
use crate::methods::frame::{Backend, Fit, Job, LowRank, OnMap, TrainOn, common, one_against_rest, resolve};

use crate::model::{Model, Rule, Scorer};
use crate::params::Params;
use crate::plan;
use crate::runtime::{Context, Ranks};

pub fn fit(data: &Data, params: &Params, ranks: &Ranks, context: &Context) -> Result<Model> {
    let (method, settings) = resolve(params)?;
    let train: TrainOn = match method.one_dual() {
        Some(train) => train,
        None if method.name == qr_svc::METHOD.name && !common::has_map(&settings) => qr_svc::train_on,
        None => fail!(
            NotAcrossRanks,
            "{} does not train across ranks; the five classic methods, l2-svc, l2-svr and quantile-svr do, and without map, qr-svc and feature-split",
            method.name
        ),
    };
    ensure!(
        OnMap::serves(&settings) || !common::has_map(&settings),
        ConflictingParameters,
        "across ranks, map needs a finite cost and no duality-gap"
    );
    let mut prepared = shard::prepare(data, params, ranks)?;
    let job = &prepared.job;
    let entries = ranks.count(job.rows.stored())?.1;
    let deals_out_pairs =
        plan::deals_out_pairs(Rule::Vote.outputs(job.classes), entries, ranks.size(), settings.thresholds);
    if deals_out_pairs && method.one_dual().is_some() && !job.is_mapped() && !job.settings.get(common::ONE_AGAINST_REST)
    {
        prepared.job = job.clone().gathered(ranks)?;
        let fit = by_pairs::fit(&prepared.job, &prepared.classes, train, ranks, context)?;
        return prepared.finish(fit);
    }
    let map = LowRank::requested(job, ranks, &context.part(0.0).without_time_limit())?;
    let on_map = map.as_ref().map(|map| OnMap { transform: &map.transform, ranks });
    let backend: &dyn Backend = match &on_map {
        Some(on_map) => on_map,
        None => &Spread(ranks),
    };
    let fits = each_part(job, context, |job, context| calibrated(job, method.task(), train, backend, context))?;

    // From here on, the job is the support vectors of all ranks.
    let mut is_support = vec![false; job.len()];
    for scorer in fits.iter().map(|fit| &fit.scorer) {
        let numbers = if let Scorer::Expansion(expansion) = scorer { &expansion.training_rows[..] } else { &[] };
        numbers
            .iter()
            .filter_map(|number| job.numbers.binary_search(number).ok())
            .for_each(|row| is_support[row] = true);
    }
    prepared.job = job.subset(&Vec::from_iter((0..job.len()).filter(|&row| is_support[row]))).gathered(ranks)?;
    let fit = joined(&prepared.job, fits)?;
    prepared.finish(match map {
        Some(map) => map.finish(fit)?,
        None => fit,
    })
}

fn joined(job: &Job, mut fits: Vec<Fit>) -> Result<Fit> {
    match job.classes {
        0 => Ok(fits.remove(0)),
        _ if one_against_rest::is_wanted(job) => one_against_rest::join_classes(job, fits),
        _ => join_pairs(job, fits),
    }
}
