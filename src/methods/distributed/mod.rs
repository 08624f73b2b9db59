//! Training across ranks, and the methods that were made for it. In one process they are ordinary methods.

mod by_columns;
mod by_rows;
mod feature_split;
mod qr_svc;
mod shard;

pub use by_columns::predict_across;

use super::frame::{Job, Method, Prepared, common, resolve};
use crate::data::Data;
use crate::error::{Result, ensure};
use crate::model::{Model, class_pairs};
use crate::params::Params;
use crate::runtime::{Context, Ranks};

pub const METHODS: &[&Method] =
    &[&qr_svc::METHOD, &feature_split::CLASSIFIER, &feature_split::REGRESSION, &feature_split::ONE_CLASS];

/// Whether ranks hold columns, and each gets its own piece of the model; otherwise they hold rows.
pub fn splits_features(method: &str) -> bool {
    method.starts_with(feature_split::CLASSIFIER.name)
}

/// Trains on the data of all ranks.
pub fn fit_across(data: &Data, params: &Params, ranks: &Ranks, context: &Context) -> Result<Model> {
    if ranks.size() == 1 {
        return Prepared::new(data, params, false)?.train(context)?.detached();
    }
    let (method, settings) = resolve(params)?;
    ranks.agree(&common::portable_params(&settings), "parameters")?;
    let is_precomputed = settings.optional_text("kernel") == Some("precomputed");
    ensure!(!is_precomputed, Unsupported, "a precomputed kernel is not offered across ranks");
    ensure!(!settings.flag("probability"), Unsupported, "probability is not offered across ranks");
    ensure!(settings.choice("map") == "none", Unsupported, "map is not offered across ranks; qr-svc has its own");
    let context = &context.part(1.0).limited_to(settings.optional_real("time-limit").unwrap_or(f64::INFINITY));
    let fit = if splits_features(method.name) { by_columns::fit } else { by_rows::fit };
    fit(data, params, ranks, context)?.detached()
}

/// Trains each pair of classes in turn, or the job itself if it has none.
fn each_part<R>(job: &Job, context: &Context, mut train: impl FnMut(&Job, &Context) -> Result<R>) -> Result<Vec<R>> {
    if job.classes == 0 {
        return Ok(vec![train(job, context)?]);
    }
    let share = 1.0 / class_pairs(job.classes).count() as f64;
    let train_pair = |(first, second)| {
        let rows: Vec<usize> = (0..job.len()).filter(|&row| [first, second].contains(&job.class(row))).collect();
        let targets = rows.iter().map(|&row| if job.class(row) == second { 1.0 } else { -1.0 }).collect();
        train(&Job { classes: 2, targets, ..job.subset(&rows) }, &context.part(share))
    };
    class_pairs(job.classes).map(train_pair).collect()
}
