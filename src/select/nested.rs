//! Cross-validation of a whole search, whose own best score is flattered by having been chosen.

use super::cross_validation::{CrossValidation, Folds};
use super::tuning::{first_cell, tune_in};
use super::{Callbacks, Search, defaults};
use crate::data::Data;
use crate::error::Result;
use crate::methods::frame::resolve;
use crate::params::Params;
use crate::runtime::Context;

/// As [`cross_validate`](crate::cross_validate), where each fold is predicted by the result of [`tune`](crate::tune)
/// on the other rows. The search's number of folds serves at both levels.
pub fn cross_validate_search(data: &Data, params: &Params, search: &Search) -> Result<CrossValidation> {
    Callbacks::default().cross_validate_search(data, params, search)
}

pub fn cross_validate_search_in(
    data: &Data,
    params: &Params,
    search: &Search,
    context: &Context,
) -> Result<CrossValidation> {
    // Every fold must have the same task.
    let params = match defaults::with_method(data, params, search) {
        params if search.first_cell(&params).get("method").is_none() => params.with("method", "c-svc"),
        params => params,
    };
    let first = first_cell(data, &params, search);
    let (method, settings) = resolve(&first)?;
    let data = &*method.task().reading_of(data);
    let mut folds = data.rows.with_callback_rules(context, |_| Folds::new(data, &first, search.folds))?;
    folds.is_reported = true;
    let mut cells = Vec::new();
    let mut outcomes = Vec::new();
    // Each search has enough fits for all the threads.
    for fold in 0..folds.split.count {
        let context = &context.part(1.0 / folds.split.count as f64);
        let train = |part: &Data, rows: &[usize]| {
            let mut params = params.clone();
            for (name, value) in folds.renumbered(&first, rows)?.iter().filter(|it| first.get(it.0) != Some(it.1)) {
                params.set(name, value.clone());
            }
            let tuning = tune_in(part, &params, search, context)?;
            cells.push(tuning.cell(tuning.best));
            Ok(tuning.model)
        };
        outcomes.push(folds.run_by(fold, train, context)?);
    }
    Ok(CrossValidation { cells, ..folds.conclude(outcomes, &settings) })
}
