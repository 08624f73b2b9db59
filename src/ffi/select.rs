//! Evaluation, cross-validation and tuning

use std::ffi::c_char;

use super::arguments::{given, new_handle, offer, optional_buffer, optional_text, require};
use super::boundary::boundary;
use super::data::DataHandle;
use super::model::ModelHandle;
use super::params::ParamsHandle;
use super::predict::batch;
use super::scores::ScoresHandle;
use super::strings::Strings;
use super::types::{Ending, Status};
use crate::model::Warnings;
use crate::select::Tally;
use crate::{CrossValidation, Params, Search, Shuffling, Tuning, Value};

/// The result of a grid search.
pub struct TuningHandle {
    tuning: Tuning,
    strings: Strings,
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
        let tally = Tally::for_model(model, data)?;
        let warnings = Warnings::from_iter(model.normal_label().and_then(|normal| normal.doubt(data)));
        *scores = new_handle(ScoresHandle::new(tally.scores(&tally.count(model, data, &context)?.1), &[], warnings));
        Ok(())
    })
}

/// As svmo_evaluate(), and also measures how much worse `metric` is when each column is shuffled, `repeats` times. The
/// results are in svmo_scores_array() and svmo_scores_texts(). A category's features are one column. A NULL `metric`
/// means the one that chose the model's threshold, or else the default of svmo_tune().
#[unsafe(no_mangle)]
pub unsafe extern "C" fn svmo_explain(
    model: Option<&ModelHandle>,
    data: Option<&DataHandle>,
    metric: *const c_char,
    repeats: usize,
    seed: u64,
    threads: usize,
    scores: Option<&mut *mut ScoresHandle>,
) -> Status {
    boundary(|| {
        let (model, data, context) = batch(model, data, threads)?;
        let scores = given(scores, "scores")?;
        // SAFETY: the caller passes a string or NULL.
        let metric = unsafe { optional_text(metric, "metric") }?.map(str::parse).transpose()?;
        let shuffling = metric.into_iter().fold(Shuffling::default().repeats(repeats).seed(seed), Shuffling::metric);
        let found = model.explain_in(data, &shuffling, &context)?;
        let handle =
            ScoresHandle::new(found.scores, &[], Warnings { texts: found.warnings, codes: found.warning_codes })
                .with_list("importance", found.columns.iter().map(|column| column.importance))
                .with_list("spread", found.columns.iter().map(|column| column.spread))
                .with_table("weights", found.weights)
                .with_texts("columns", found.columns.into_iter().map(|column| column.name))
                .with_texts("metric", [found.metric.name().into()]);
        *scores = new_handle(handle);
        Ok(())
    })
}

/// Trains without each fold in turn, and predicts it. Folds are stratified by class and fixed by the parameter "seed",
/// unless svmo_data_set_folds() has given the data its own.
///
/// Gives each row's prediction (unless `predictions` and `capacity` are NULL and 0), which is NaN for a row in no fold;
/// the worst ending among the fits; and the scores, whose arrays have the held-out decision values and probabilities.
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
        let predictions = unsafe { optional_buffer(predictions, capacity, data.rows(), "predictions") }?;
        let work = || params.hooks.callbacks().cross_validate(data, &params.params, folds);
        *scores = new_handle(deliver(work, predictions, ending)?);
        Ok(())
    })
}

/// As svmo_cross_validate(), where each fold is predicted by the result of svmo_tune() on the other rows. That gives an
/// honest score for the search, whose own best one is flattered by having been chosen. `folds` serves at both levels.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn svmo_cross_validate_search(
    data: Option<&DataHandle>,
    params: Option<&ParamsHandle>,
    grid: Option<&ParamsHandle>,
    folds: usize,
    metric: *const c_char,
    predictions: *mut f64,
    capacity: usize,
    ending: Option<&mut Ending>,
    scores: Option<&mut *mut ScoresHandle>,
) -> Status {
    boundary(|| {
        let data = &given(data, "data")?.data;
        let params = given(params, "params")?;
        let scores = given(scores, "scores")?;
        // SAFETY: the caller passes a string or NULL.
        let metric = unsafe { optional_text(metric, "metric") }?;
        // SAFETY: the caller passes room for `capacity` values.
        let predictions = unsafe { optional_buffer(predictions, capacity, data.rows(), "predictions") }?;
        let work =
            || params.hooks.callbacks().cross_validate_search(data, &params.params, &search(grid, folds, metric)?);
        *scores = new_handle(deliver(work, predictions, ending)?);
        Ok(())
    })
}

/// Runs a cross-validation, and hands its results to the caller.
fn deliver(
    work: impl FnOnce() -> crate::Result<CrossValidation>,
    mut predictions: Option<&mut [f64]>,
    ending: Option<&mut Ending>,
) -> crate::Result<ScoresHandle> {
    predictions.iter_mut().for_each(|predictions| predictions.fill(f64::NAN));
    let result = work()?;
    predictions.iter_mut().for_each(|predictions| predictions.copy_from_slice(&result.predictions));
    offer(ending, result.report.ending.into());
    let in_words = |cell: &Params| Vec::from_iter(cell.iter().map(|(name, value)| format!("{name}={value}"))).join(" ");
    let warnings = Warnings { texts: result.warnings, codes: result.warning_codes };
    Ok(ScoresHandle::new(result.scores, &result.fold_scores, warnings)
        .with_list("classes", result.classes)
        .with_table("decision-values", result.decision_values)
        .with_table("probabilities", result.probabilities)
        .with_texts("cells", result.cells.iter().map(in_words)))
}

fn search(grid: Option<&ParamsHandle>, folds: usize, metric: Option<&str>) -> crate::Result<Search> {
    let search = grid.map_or_else(Search::default, |grid| search_over(&grid.params)).folds(folds);
    Ok(metric.map(str::parse).transpose()?.into_iter().fold(search, Search::metric))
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
/// accuracy, or rmse for regression; but f1 with a "threshold" of "auto", and pinball for a quantile.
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
        // SAFETY: the caller passes a string or NULL.
        let search = search(grid, folds, unsafe { optional_text(metric, "metric") }?)?;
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
