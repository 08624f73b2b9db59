//! Scores, cross-validation and tuning
//!
//! The metrics are "accuracy", "balanced-accuracy", "f1", "auc", "mcc", "average-precision" and, with probabilities,
//! "log-loss"; or for regression "rmse", "r2" and "mae". Rows count by their weights. A metric that
//! is undefined on the data is NaN.

use std::ffi::c_char;

use super::arguments::{given, new_handle, offer, optional_buffer, optional_text, require, text};
use super::boundary::boundary;
use super::data::DataHandle;
use super::model::ModelHandle;
use super::params::ParamsHandle;
use super::predict::batch;
use super::strings::Strings;
use super::types::{Ending, Status};
use crate::error::Code;
use crate::model::Warnings;
use crate::select::Tally;
use crate::{Metric, Params, Scores, Search, Tuning, Value};

/// The value of each metric that applies to a task.
pub struct ScoresHandle {
    scores: Scores,
    /// For each metric, in the order of `scores`, its value in each fold.
    by_fold: Vec<Vec<f64>>,
    warnings: Warnings,
    strings: Strings,
}

impl ScoresHandle {
    /// A metric's position and value.
    fn find(&self, name: &str) -> crate::Result<(usize, f64)> {
        let metric: Metric = name.parse()?;
        let found = self.scores.iter().enumerate().find(|(_, score)| score.0 == metric);
        let cause = if metric == Metric::LogLoss {
            "needs a classifier with 'probability'"
        } else {
            "does not apply to this task"
        };
        found
            .map(|(position, score)| (position, score.1))
            .ok_or_else(|| Code::BadValue.error(format!("{name} {cause}")))
    }
}

/// The result of a grid search.
pub struct TuningHandle {
    tuning: Tuning,
    strings: Strings,
}

fn scores_handle(scores: Scores, folds: &[Scores], warnings: Warnings) -> *mut ScoresHandle {
    let of_folds = |(metric, _)| folds.iter().map(|fold| fold.get(metric).unwrap_or(f64::NAN)).collect();
    new_handle(ScoresHandle {
        by_fold: scores.iter().map(of_folds).collect(),
        scores,
        warnings,
        strings: Strings::new(),
    })
}

/// Scores a model on labelled data.
#[unsafe(no_mangle)]
pub extern "C" fn svmo_evaluate(
    model: Option<&ModelHandle>,
    data: Option<&DataHandle>,
    threads: usize,
    scores: Option<&mut *mut ScoresHandle>,
) -> Status {
    boundary(|| {
        let (model, data, context) = batch(model, data, threads)?;
        let scores = given(scores, "scores")?;
        let data = &*model.task().reading_of(data);
        let tally = Tally::new(model.task(), data)?;
        let warnings = Warnings::from_iter(model.normal_label().and_then(|normal| normal.doubt(data)));
        *scores = scores_handle(tally.scores(&tally.count(model, data, &context)?.1), &[], warnings);
        Ok(())
    })
}

/// Trains without each fold in turn, and predicts it. Folds are stratified by class and fixed by the parameter "seed",
/// unless svmo_data_set_folds() has given the data its own.
///
/// Gives each row's prediction (unless `predictions` and `capacity` are NULL and 0), which is NaN for a row in no fold;
/// the worst ending among the fits; and the scores.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn svmo_cross_validate(
    data: Option<&DataHandle>,
    params: Option<&ParamsHandle>,
    folds: usize,
    predictions: *mut f64,
    capacity: usize,
    ending: Option<&mut Ending>,
    scores: Option<&mut *mut ScoresHandle>,
) -> Status {
    boundary(|| {
        let data = &given(data, "data")?.data;
        let params = given(params, "params")?;
        let scores = given(scores, "scores")?;
        // SAFETY: the caller passes room for `capacity` values.
        let mut predictions = unsafe { optional_buffer(predictions, capacity, data.rows(), "predictions") }?;
        if let Some(predictions) = &mut predictions {
            predictions.fill(f64::NAN);
        }
        let result = params.hooks.callbacks().cross_validate(data, &params.params, folds)?;
        if let Some(predictions) = predictions {
            predictions.copy_from_slice(&result.predictions);
        }
        offer(ending, result.report.ending.into());
        *scores = scores_handle(
            result.scores,
            &result.fold_scores,
            Warnings { texts: result.warnings, codes: result.warning_codes },
        );
        Ok(())
    })
}

/// The metrics that these scores have, the task's default first.
#[unsafe(no_mangle)]
pub extern "C" fn svmo_scores_names(
    scores: Option<&ScoresHandle>,
    names: Option<&mut *const *const c_char>,
    count: Option<&mut usize>,
) -> Status {
    boundary(|| {
        let handle = given(scores, "scores")?;
        handle.strings.lend_list(handle.scores.iter().map(|(metric, _)| metric.name()), names, count)
    })
}

/// One metric's value.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn svmo_scores_get(
    scores: Option<&ScoresHandle>,
    metric: *const c_char,
    value: Option<&mut f64>,
) -> Status {
    boundary(|| {
        let handle = given(scores, "scores")?;
        // SAFETY: the caller passes a string.
        let metric = unsafe { text(metric, "metric") }?;
        *given(value, "value")? = handle.find(metric)?.1;
        Ok(())
    })
}

/// One metric's value in each fold of the cross-validation that gave these scores. Other scores have no folds.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn svmo_scores_by_fold(
    scores: Option<&ScoresHandle>,
    metric: *const c_char,
    values: Option<&mut *const f64>,
    count: Option<&mut usize>,
) -> Status {
    boundary(|| {
        let handle = given(scores, "scores")?;
        // SAFETY: the caller passes a string.
        let by_fold = &handle.by_fold[handle.find(unsafe { text(metric, "metric") }?)?.0];
        offer(values, by_fold.as_ptr());
        offer(count, by_fold.len());
        Ok(())
    })
}

/// As svmo_model_warnings(), for the cross-validation that gave these scores.
#[unsafe(no_mangle)]
pub extern "C" fn svmo_scores_warnings(
    scores: Option<&ScoresHandle>,
    names: Option<&mut *const *const c_char>,
    count: Option<&mut usize>,
) -> Status {
    boundary(|| {
        let handle = given(scores, "scores")?;
        handle.strings.lend_list(&handle.warnings.texts, names, count)
    })
}

/// As svmo_model_warning_codes(), for svmo_scores_warnings().
#[unsafe(no_mangle)]
pub extern "C" fn svmo_scores_warning_codes(
    scores: Option<&ScoresHandle>,
    names: Option<&mut *const *const c_char>,
    count: Option<&mut usize>,
) -> Status {
    boundary(|| {
        let handle = given(scores, "scores")?;
        handle.strings.lend_list(&handle.warnings.codes, names, count)
    })
}

/// Frees scores.
#[unsafe(no_mangle)]
pub extern "C" fn svmo_scores_free(scores: Option<Box<ScoresHandle>>) {
    drop(scores);
}

fn search_over(grid: &Params) -> Search {
    grid.iter().fold(Search::default(), |search, (name, values)| match values {
        Value::Number(number) => search.over(name, [*number]),
        Value::Array(numbers) => search.over(name, numbers.iter().copied()),
        Value::Text(words) => search.over(name, words.split_whitespace()),
    })
}

/// Cross-validates the cells of a grid on the same folds, and trains the best on all the data.
///
/// Each parameter that is set in `grid` is an axis: an array of numbers to try, or text with spaces between the values,
/// such as "rbf linear". A NULL or empty grid covers whichever of cost, nu and gamma the method has and `params` does
/// not set; it skips cells that cannot win, and grows past an edge where its best cell lies. A NULL `metric` means
/// accuracy, or rmse for regression.
///
/// If `params` names no method and the labels are plainly measurements, it is epsilon-svr. In a regression, the defaults
/// of epsilon and tolerance are multiplied by the labels' standard deviation.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn svmo_tune(
    data: Option<&DataHandle>,
    params: Option<&ParamsHandle>,
    grid: Option<&ParamsHandle>,
    folds: usize,
    metric: *const c_char,
    tuning: Option<&mut *mut TuningHandle>,
) -> Status {
    boundary(|| {
        let data = &given(data, "data")?.data;
        let params = given(params, "params")?;
        let tuning = given(tuning, "tuning")?;
        let mut search = grid.map_or_else(Search::default, |grid| search_over(&grid.params)).folds(folds);
        // SAFETY: the caller passes a string or NULL.
        if let Some(metric) = unsafe { optional_text(metric, "metric") }? {
            search = search.metric(metric.parse()?);
        }
        let result = params.hooks.callbacks().tune(data, &params.params, &search)?;
        *tuning = new_handle(TuningHandle { tuning: result, strings: Strings::new() });
        Ok(())
    })
}

/// The metric that cells were compared by, their number, and the position of the best, from 0.
#[unsafe(no_mangle)]
pub extern "C" fn svmo_tuning_info(
    tuning: Option<&TuningHandle>,
    metric: Option<&mut *const c_char>,
    cells: Option<&mut usize>,
    best: Option<&mut usize>,
) -> Status {
    boundary(|| {
        let TuningHandle { tuning, strings } = given(tuning, "tuning")?;
        offer(metric, strings.lend(tuning.metric.name()));
        offer(cells, tuning.scores.len());
        offer(best, tuning.best);
        Ok(())
    })
}

/// Gives a cell's score, which is NaN if it was skipped or could not be trained, and makes parameters of all that the
/// search set there: its place on each axis, and any method, epsilon or tolerance that was chosen for the labels.
#[unsafe(no_mangle)]
pub extern "C" fn svmo_tuning_cell(
    tuning: Option<&TuningHandle>,
    cell: usize,
    score: Option<&mut f64>,
    params: Option<&mut *mut ParamsHandle>,
) -> Status {
    boundary(|| {
        let tuning = &given(tuning, "tuning")?.tuning;
        let params = given(params, "params")?;
        require!(cell < tuning.scores.len(), "there is no cell {cell} (counting from 0) among {}", tuning.scores.len());
        offer(score, tuning.scores[cell]);
        *params = new_handle(tuning.cell(cell));
        Ok(())
    })
}

/// Whether a cell of the default grid was skipped, because it could not win.
#[unsafe(no_mangle)]
pub extern "C" fn svmo_tuning_skipped(
    tuning: Option<&TuningHandle>,
    cell: usize,
    is_skipped: Option<&mut bool>,
) -> Status {
    boundary(|| {
        let tuning = &given(tuning, "tuning")?.tuning;
        require!(cell < tuning.scores.len(), "there is no cell {cell} (counting from 0) among {}", tuning.scores.len());
        *given(is_skipped, "is_skipped")? = tuning.skipped[cell];
        Ok(())
    })
}

/// Makes a copy of the model that was trained on all the data with the best cell's parameters.
#[unsafe(no_mangle)]
pub extern "C" fn svmo_tuning_model(tuning: Option<&TuningHandle>, model: Option<&mut *mut ModelHandle>) -> Status {
    boundary(|| {
        let tuning = &given(tuning, "tuning")?.tuning;
        let model = given(model, "model")?;
        *model = new_handle(tuning.model.clone());
        Ok(())
    })
}

/// Frees the result of a search.
#[unsafe(no_mangle)]
pub extern "C" fn svmo_tuning_free(tuning: Option<Box<TuningHandle>>) {
    drop(tuning);
}
