//! Scores
//!
//! The metrics are "accuracy", "balanced-accuracy", "f1", "auc", "mcc", "average-precision", "precision", "recall" and,
//! with probabilities, "log-loss"; or for regression "rmse", "r2", "mae" and, for a quantile, "pinball". Rows count by
//! their weights. A metric that is undefined on the data is NaN.

use std::collections::BTreeMap;
use std::ffi::c_char;

use ndarray::{Array1, Array2, Axis};

use super::arguments::{given, offer, text};
use super::boundary::boundary;
use super::strings::Strings;
use super::types::Status;
use crate::error::Code;
use crate::model::Warnings;
use crate::{Metric, Scores};

const ARRAYS: &[&str] = &["positive", "classes", "decision-values", "probabilities", "importance", "spread", "weights"];
const TEXTS: &[&str] = &["cells", "columns", "metric"];

/// The value of each metric that applies to a task.
pub struct ScoresHandle {
    scores: Scores,
    /// For each metric, in the order of `scores`, its value in each fold.
    by_fold: Vec<Vec<f64>>,
    warnings: Warnings,
    /// Each is row-major.
    arrays: BTreeMap<&'static str, Array2<f64>>,
    texts: BTreeMap<&'static str, Vec<String>>,
    strings: Strings,
}

impl ScoresHandle {
    pub(super) fn new(scores: Scores, folds: &[Scores], warnings: Warnings) -> Self {
        let of_folds = |(metric, _)| folds.iter().map(|fold| fold.get(metric).unwrap_or(f64::NAN)).collect();
        let by_fold = scores.iter().map(of_folds).collect();
        let positive = scores.positive();
        Self { scores, by_fold, warnings, arrays: BTreeMap::new(), texts: BTreeMap::new(), strings: Strings::new() }
            .with_list("positive", positive)
    }

    pub(super) fn with_table(mut self, name: &'static str, table: Option<Array2<f64>>) -> Self {
        self.arrays.extend(table.map(|table| (name, table)));
        self
    }

    pub(super) fn with_list(self, name: &'static str, values: impl IntoIterator<Item = f64>) -> Self {
        let list = Array1::from_iter(values);
        self.with_table(name, (!list.is_empty()).then(|| list.insert_axis(Axis(0))))
    }

    pub(super) fn with_texts(mut self, name: &'static str, texts: impl IntoIterator<Item = String>) -> Self {
        self.texts.insert(name, texts.into_iter().collect());
        self
    }

    /// A metric's position and value.
    fn find(&self, name: &str) -> crate::Result<(usize, f64)> {
        let metric: Metric = name.parse()?;
        let found = self.scores.iter().enumerate().find(|(_, score)| score.0 == metric);
        let cause = match metric {
            Metric::LogLoss => "needs a classifier with 'probability'",
            Metric::Pinball => "needs the method quantile-svr",
            _ => "does not apply to this task",
        };
        found
            .map(|(position, score)| (position, score.1))
            .ok_or_else(|| Code::BadValue.error(format!("{name} {cause}")))
    }
}

fn known(name: &str, names: &[&'static str]) -> crate::Result<&'static str> {
    let refuse = || Code::UnknownName.error(format!("scores have no '{name}'; the names are {}", names.join(", ")));
    names.iter().copied().find(|&known| known == name).ok_or_else(refuse)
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

/// Lends a row-major matrix that came with these scores; a list is one row. One that they lack has no rows.
///
/// | name            | from             | contents                                                                    |
/// |-----------------|------------------|-----------------------------------------------------------------------------|
/// | positive        | any              | the label that f1, precision, recall and average-precision are of           |
/// | classes         | cross-validation | the labels, ascending                                                       |
/// | decision-values | cross-validation | each row's held-out values, if all together are at most 2^25                |
/// | probabilities   | cross-validation | likewise for each class, with the parameter "probability"                   |
/// | importance      | svmo_explain()   | how much worse the score is when each column is shuffled, descending        |
/// | spread          | svmo_explain()   | the standard deviation of that over the shuffles                            |
/// | weights         | svmo_explain()   | a linear model's, in the data's units; of two classes, for the positive one |
#[unsafe(no_mangle)]
pub unsafe extern "C" fn svmo_scores_array(
    scores: Option<&ScoresHandle>,
    name: *const c_char,
    values: Option<&mut *const f64>,
    rows: Option<&mut usize>,
    columns: Option<&mut usize>,
) -> Status {
    boundary(|| {
        // SAFETY: the caller passes a string.
        let array = given(scores, "scores")?.arrays.get(known(unsafe { text(name, "name") }?, ARRAYS)?);
        offer(values, array.map_or(std::ptr::null(), Array2::as_ptr));
        offer(rows, array.map_or(0, Array2::nrows));
        offer(columns, array.map_or(0, Array2::ncols));
        Ok(())
    })
}

/// Lends a list of text that came with these scores. One that they lack is empty.
///
/// | name    | from                         | contents                                                           |
/// |---------|------------------------------|--------------------------------------------------------------------|
/// | cells   | svmo_cross_validate_search() | what each fold's search chose, as in "cost=8 gamma=0.5"            |
/// | columns | svmo_explain()               | the columns' names or numbers from 1, in the order of "importance" |
/// | metric  | svmo_explain()               | the one metric that the importances are in                         |
#[unsafe(no_mangle)]
pub unsafe extern "C" fn svmo_scores_texts(
    scores: Option<&ScoresHandle>,
    name: *const c_char,
    names: Option<&mut *const *const c_char>,
    count: Option<&mut usize>,
) -> Status {
    boundary(|| {
        let handle = given(scores, "scores")?;
        // SAFETY: the caller passes a string.
        let texts = handle.texts.get(known(unsafe { text(name, "name") }?, TEXTS)?);
        handle.strings.lend_list(texts.into_iter().flatten(), names, count)
    })
}

/// As svmo_model_warnings(), for the work that gave these scores.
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
