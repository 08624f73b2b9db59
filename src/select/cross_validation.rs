//! Cross-validation.

use ndarray::Array2;

use super::held_out::{self, HeldOut, MOST_HELD_OUT_VALUES};
use super::split::Split;
use super::{Scores, Sums, Tally, fold_warnings};
use crate::data::Data;
use crate::error::Result;
use crate::methods::frame::{Method, Prepared, Start, WarmStart, common, params_for, resolve, warnings, with_context};
use crate::model::{Concern, Model, NormalLabel, Report, Task, Warning, Warnings, named_positive};
use crate::params::{Params, Settings, Value};
use crate::runtime::{self, Context};

/// Any number that no other use of the seed takes. Changing it would change everyone's folds.
const FOLD_STREAM: u64 = 0xC5;
/// Rough processor cycles that even the smallest fit takes.
const CYCLES_TO_START_A_FIT: f64 = 1e4;

/// The result of [`cross_validate`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct CrossValidation {
    /// Each row's prediction by the model that was trained without its fold; NaN if it is in no fold.
    pub predictions: Vec<f64>,
    /// Its decision values by that model, in the columns of [`Model::decision_values`]; NaN for a class that the model
    /// lacks. `None` if there would be over 2^25, or if a search gave the folds different kinds of values.
    pub decision_values: Option<Array2<f64>>,
    /// With the parameter `probability`, its probability for each of `classes`, under the same limit.
    pub probabilities: Option<Array2<f64>>,
    /// The labels, ascending. Empty for regression.
    pub classes: Vec<f64>,
    /// After [`cross_validate_search`](crate::cross_validate_search), the cell that each fold's search chose.
    pub cells: Vec<Params>,
    /// Each row's fold, from 0. The first rows of time-ordered data are in none.
    pub folds: Vec<Option<usize>>,
    /// Of each fold alone, which shows how far the scores vary.
    pub fold_scores: Vec<Scores>,
    /// Of those predictions together. AUC and average precision are means over the folds, whose decision values need
    /// not be comparable; but if a fold holds one class only, they are of all folds' values together.
    pub scores: Scores,
    /// How the fits ended, together.
    pub report: Report,
    /// As [`Model::warnings`](crate::Model::warnings): of the folds themselves, and of the first fold's model.
    pub warnings: Vec<String>,
    /// As [`Model::warning_codes`](crate::Model::warning_codes).
    pub warning_codes: Vec<&'static str>,
}

/// Trains without each fold in turn and predicts it. Folds are stratified by class, and fixed by the parameter
/// `seed`, unless the data has [its own](Data::with_folds).
/// Scaling, the default gamma and what fills missing cells come from each training part alone.
pub fn cross_validate(data: &Data, params: &Params, folds: usize) -> Result<CrossValidation> {
    let params = &*params_for(data, params)?;
    with_context(params, None, |context| cross_validate_in(data, params, folds, context))
}

pub fn cross_validate_in(data: &Data, params: &Params, folds: usize, context: &Context) -> Result<CrossValidation> {
    let (method, settings) = resolve(params)?;
    let data = &*method.task().reading_of(data);
    let (folds, outcomes) = data.rows.with_callback_rules(context, |context| {
        let keeps_probability = settings.get(common::PROBABILITY) && method.task() == Task::Classification;
        let folds = Folds { is_reported: true, keeps_probability, ..Folds::new(data, params, folds)? };
        let outcomes = context
            .fit_each(&vec![folds.work(); folds.split.count], |fold, context| folds.run(fold, params, None, context))?;
        Ok((folds, outcomes))
    })?;
    Ok(folds.conclude(outcomes, &settings))
}

/// Data split into folds.
pub(super) struct Folds<'a> {
    data: &'a Data,
    pub split: Split,
    /// Whether each fold's model is calibrated, which only the log-loss needs.
    pub keeps_probability: bool,
    pub tally: Tally,
    pub warnings: Vec<Warning>,
    classes: Vec<f64>,
    /// Whether the outcomes have held-out values, and the first has warnings. The others' would be much the same.
    pub is_reported: bool,
    /// Pairs of a row and a label beyond its first.
    extra_labels: Vec<(usize, f64)>,
}

pub(super) struct FoldOutcome {
    pub predictions: Vec<f64>,
    pub sums: Sums,
    pub report: Report,
    /// Apart from how its fit ended.
    pub warnings: Vec<Warning>,
    decision_values: Option<HeldOut>,
    probabilities: Option<HeldOut>,
}

impl<'a> Folds<'a> {
    pub fn new(data: &'a Data, params: &Params, folds: usize) -> Result<Self> {
        let (method, settings) = resolve(params)?;
        // Faults of the whole data are reported as such, not as faults of the first fold.
        let Prepared { job, classes, .. } = Prepared::new(data, params, false)?;
        let strata = data.labels().filter(|_| method.task() == Task::Classification);
        let mut random = runtime::random(settings.get(common::SEED) as u64, FOLD_STREAM);
        let split = Split::new(data, strata, folds, &mut random)?;
        let mut warnings = fold_warnings::of_classes(&job, &classes, data, &split);
        let normal = NormalLabel::of(method.task(), settings.params());
        if let Some(normal) = normal {
            normal.check_for_training(data)?;
            warnings.extend(normal.doubt(data));
        }
        let mut tally = Tally::new(method.task(), data)?.seeking(named_positive(settings.params(), &data.schema));
        if let Some(labels) = data.labels().filter(|_| method.task() != Task::Regression) {
            let class = |row: usize| normal.map_or(labels[row], |normal| normal.sign(labels[row]));
            tally.pools_folds =
                split.has_fold_of_one_class(job.numbers.iter().map(|&row| (row as usize, class(row as usize))));
        }
        let extra_labels = extra_labels(method, &settings, &classes);
        Ok(Self { data, keeps_probability: false, warnings, classes, is_reported: false, extra_labels, split, tally })
    }

    /// Empty, or for each row of the fold its labels beyond the first.
    fn extra_labels_in(&self, fold: usize) -> Vec<Vec<f64>> {
        if self.extra_labels.is_empty() {
            return Vec::new();
        }
        let rows = self.split.held_out(fold);
        let mut by_row = vec![Vec::new(); rows.len()];
        for &(row, label) in &self.extra_labels {
            rows.binary_search(&row).into_iter().for_each(|place| by_row[place].push(label));
        }
        by_row
    }

    /// Rough processor cycles for one fit.
    pub fn work(&self) -> f64 {
        CYCLES_TO_START_A_FIT + (self.data.rows() as f64).powi(2)
    }

    pub fn run(
        &self,
        fold: usize,
        params: &Params,
        warm_start: Option<&WarmStart>,
        context: &Context,
    ) -> Result<FoldOutcome> {
        let explains = self.is_reported && fold == 0;
        let train = |data: &Data, rest: &[usize]| {
            let params = &self.renumbered(params, rest)?.with(common::PROBABILITY.name(), self.keeps_probability);
            let mut prepared = Prepared::new(data, params, true)?;
            prepared.start = warm_start.cloned().map_or(Start::Cold, Start::LastCell);
            if explains { prepared.with_warnings(params) } else { prepared }.train(context)
        };
        self.run_by(fold, train, context)
    }

    /// `train` is given the fold's training part, and those rows' numbers.
    pub fn run_by(
        &self,
        fold: usize,
        train: impl FnOnce(&Data, &[usize]) -> Result<Model>,
        context: &Context,
    ) -> Result<FoldOutcome> {
        let attempt = || {
            context.check()?;
            let rest = self.split.trained_on(fold);
            let refilled = (!self.data.gaps.is_empty()).then(|| self.data.filled_from(&rest)).transpose()?;
            let data = refilled.as_ref().unwrap_or(self.data);
            let model = train(&data.select(&rest)?, &rest)?;

            let held_out = data.select(&self.split.held_out(fold))?;
            let fits = |columns: usize| self.is_reported && data.rows().saturating_mul(columns) <= MOST_HELD_OUT_VALUES;
            let mut values = fits(model.outputs()).then(Vec::new);
            let mut probabilities = fits(model.classes().len()).then(|| HeldOut::probabilities(&model, &[])).flatten();
            let mut keep = |slice: &[f64]| {
                values.iter_mut().for_each(|values| values.extend(slice));
                probabilities.iter_mut().for_each(|table| table.extend(HeldOut::probabilities(&model, slice)));
            };
            let extra_labels = self.extra_labels_in(fold);
            let (predictions, sums) = self.tally.count_showing(&model, &held_out, &extra_labels, &mut keep, context)?;
            let explains = self.is_reported && fold == 0;
            let others =
                model.0.warnings.iter().filter(|warning| explains && warning.concern != Concern::NoConvergence);
            Ok(FoldOutcome {
                predictions,
                sums,
                report: model.report(),
                warnings: others.collect(),
                decision_values: values.map(|values| HeldOut::decision_values(&model, values)),
                probabilities,
            })
        };
        attempt().map_err(|error: crate::Error| error.at(format!("fold {}", fold + 1)))
    }

    /// From the outcome of each fold in turn.
    pub fn conclude(self, outcomes: Vec<FoldOutcome>, settings: &Settings) -> CrossValidation {
        let mut predictions = vec![f64::NAN; self.data.rows()];
        let mut sums = self.tally.sums_of(0.0);
        let mut fold_scores = Vec::new();
        let mut report = Report::default();
        let mut found = Warnings::from_iter(self.warnings);
        let mut decision_values = Vec::new();
        let mut probabilities = Vec::new();
        for (fold, outcome) in outcomes.into_iter().enumerate() {
            let rows = self.split.held_out(fold).into_iter();
            rows.zip(outcome.predictions).for_each(|(row, value)| predictions[row] = value);
            fold_scores.push(self.tally.scores(&outcome.sums));
            sums.add(outcome.sums);
            report = report.and(outcome.report);
            // A search in the fold repeats what was said of all the folds.
            let is_new = |warning: &Warning| !found.codes.contains(&warning.concern.code());
            found.extend(Vec::from_iter(outcome.warnings.into_iter().filter(is_new)));
            decision_values.push(outcome.decision_values);
            probabilities.push(outcome.probabilities);
        }
        found.extend(warnings::of_ending(report, settings));
        CrossValidation {
            predictions,
            decision_values: held_out::joined(decision_values, &self.split, &self.classes, f64::NAN),
            probabilities: held_out::joined(probabilities, &self.split, &self.classes, 0.0),
            classes: self.classes,
            folds: self.split.fold_of,
            cells: Vec::new(),
            fold_scores,
            scores: self.tally.scores(&sums),
            report,
            warnings: found.texts,
            warning_codes: found.codes,
        }
    }

    /// `params` for a fit on the ascending rows `rest`, which number themselves and their classes afresh.
    pub fn renumbered(&self, params: &Params, rest: &[usize]) -> Result<Params> {
        let (method, settings) = resolve(params)?;
        let mut params = params.clone();
        for name in method.parameters().iter().filter(|parameter| parameter.numbers_rows).map(|found| found.name()) {
            let Some(Value::Array(numbers)) = settings.params().get(name) else { continue };
            let all = Prepared::new(self.data, settings.params(), true)?.classes;
            let own = Prepared::new(&self.data.select(rest)?, &params.clone().with(name, &[][..]), true)?.classes;
            let renumber = |pair: &[f64]| {
                let row = rest.binary_search(&(pair[0] as usize)).ok()?;
                let class = own.iter().position(|label| Some(label) == all.get(pair[1] as usize))?;
                Some([row as f64, class as f64])
            };
            // The method itself says what is wrong with a list that is not such pairs.
            let is_valid = |pair: &[f64]| pair.len() == 2 && pair.iter().all(is_whole) && pair[1] < all.len() as f64;
            if numbers.chunks(2).all(is_valid) {
                params.set(name, Vec::from_iter(numbers.chunks(2).filter_map(renumber).flatten()));
            }
        }
        Ok(params)
    }
}

/// The method itself says what is wrong with a list that is not pairs of a row and a class.
fn extra_labels(method: &Method, settings: &Settings, classes: &[f64]) -> Vec<(usize, f64)> {
    let mut pairs = Vec::new();
    for parameter in method.parameters().into_iter().filter(|parameter| parameter.numbers_rows) {
        let Some(Value::Array(numbers)) = settings.value(parameter.name()) else { continue };
        let labelled = |&[row, class]: &[f64; 2]| Some((row as usize, *classes.get(class as usize)?));
        pairs.extend(numbers.as_chunks().0.iter().filter_map(labelled));
    }
    pairs
}

fn is_whole(number: &f64) -> bool {
    *number >= 0.0 && number.fract() == 0.0
}
