//! Training across ranks, and the methods that were made for it. In one process they are ordinary methods.

mod by_columns;
mod by_pairs;
mod by_rows;
mod calibration;
mod feature_split;
mod parts;
mod qr_svc;
mod shard;
mod spread;

pub use by_columns::predict_across;
pub use feature_split::splits_features;

use super::frame::{Method, Prepared, common, resolve};
use crate::data::Data;
use crate::error::{Result, ensure};
use crate::methods::frame::threshold::Request;
use crate::model::Model;
use crate::params::Params;
use crate::runtime::{Context, Ranks};
use crate::solver::intercept::Intercept;

pub const METHODS: &[&Method] =
    &[&qr_svc::METHOD, &feature_split::CLASSIFIER, &feature_split::REGRESSION, &feature_split::ONE_CLASS];

/// Trains on the data of all ranks.
pub fn fit_across(data: &Data, params: &Params, ranks: &Ranks, context: &Context) -> Result<Model> {
    data.lend(context, |data, context| fit_lent(data, params, ranks, context))
}

fn fit_lent(data: &Data, params: &Params, ranks: &Ranks, context: &Context) -> Result<Model> {
    if ranks.size() == 1 {
        return Prepared::new(data, params, false)?.train(context)?.detached(context);
    }
    let (method, settings) = resolve(params)?;
    ranks.agree(&common::portable_params(&settings), "parameters")?;
    let is_precomputed = settings.find(common::KERNEL_NAME) == Some(common::KernelName::Precomputed);
    ensure!(!is_precomputed, NotAcrossRanks, "a precomputed kernel is not offered across ranks");
    ensure!(common::intercept(&settings) == Intercept::Free, NotAcrossRanks, "across ranks the intercept must be free");
    ensure!(
        !settings.get(common::PROBABILITY) || settings.find(common::ONE_AGAINST_REST) != Some(true),
        NotAcrossRanks,
        "across ranks, probability needs pairs of classes, not one-against-rest"
    );
    let chooses_threshold = matches!(Request::of(method.task(), &settings)?, Some(Request::BestFor(_)));
    ensure!(!chooses_threshold, NotAcrossRanks, "across ranks, threshold must be a number, not auto");
    let is_plain = !settings.get(common::PROBABILITY) && !common::has_map(&settings);
    ensure!(
        is_plain || !splits_features(method.name),
        NotAcrossRanks,
        "{} takes neither probability nor map across ranks",
        method.name
    );
    let context = &context.part(1.0).limited_to(settings.get(common::TIME_LIMIT).unwrap_or(f64::INFINITY));
    let fit = if splits_features(method.name) { by_columns::fit } else { by_rows::fit };
    fit(data, params, ranks, context)?.detached(context)
}
