//! Cross-validation.

use super::{Scores, Tally};
use crate::data::Data;
use crate::error::{Result, ensure};
use crate::methods::frame::{Prepared, WarmStart, assign_folds, common, resolve, with_context};
use crate::model::{Report, Task};
use crate::params::Params;
use crate::runtime::{self, Context};

/// Any number that no other use of the seed takes. Changing it would change everyone's folds.
const FOLD_STREAM: u64 = 0xC5;
/// Rough processor cycles that even the smallest fit takes.
const CYCLES_TO_START_A_FIT: f64 = 1e4;

/// The result of [`cross_validate`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct CrossValidation {
    /// Each row's prediction by the model that was trained without its fold.
    pub predictions: Vec<f64>,
    /// Of those predictions together. AUC is the mean over the folds, whose decision values need not be comparable.
    pub scores: Scores,
    /// How the fits ended, together.
    pub report: Report,
}

/// Trains without each fold in turn and predicts it. Folds are stratified by class, and fixed by the parameter
/// `seed`. Scaling and the default gamma come from each training part alone.
pub fn cross_validate(data: &Data, params: &Params, folds: usize) -> Result<CrossValidation> {
    with_context(params, None, |context| cross_validate_in(data, params, folds, context))
}

pub fn cross_validate_in(data: &Data, params: &Params, folds: usize, context: &Context) -> Result<CrossValidation> {
    let split = Folds::new(data, params, folds)?;
    let outcomes =
        context.fit_each(&vec![split.work(); folds], |fold, context| split.run(fold, params, None, context))?;
    let mut predictions = vec![0.0; data.rows()];
    let mut sums = split.tally.zero_sums();
    let mut report = Report::default();
    for (fold, outcome) in outcomes.into_iter().enumerate() {
        let (held_out, _) = split.held_out_and_rest(fold);
        held_out.into_iter().zip(outcome.predictions).for_each(|(row, value)| predictions[row] = value);
        sums.iter_mut().zip(outcome.sums).for_each(|(sum, part)| *sum += part);
        report = report.and(outcome.report);
    }
    Ok(CrossValidation { predictions, scores: split.tally.scores(&sums), report })
}

/// Data split into folds.
pub(super) struct Folds<'a> {
    data: &'a Data,
    fold_of: Vec<usize>,
    pub tally: Tally,
}

pub(super) struct FoldOutcome {
    pub predictions: Vec<f64>,
    pub sums: Vec<f64>,
    pub report: Report,
}

impl<'a> Folds<'a> {
    pub fn new(data: &'a Data, params: &Params, folds: usize) -> Result<Self> {
        let (method, settings) = resolve(params)?;
        for name in
            method.parameters().iter().filter(|parameter| parameter.numbers_rows).map(|parameter| parameter.name())
        {
            ensure!(params.get(name).is_none(), Parameter, "{name} numbers the rows, so they cannot be cut into folds");
        }
        // Faults of the whole data are reported as such, not as faults of the first fold.
        Prepared::new(data, params, false)?;
        ensure!(
            (2..=data.rows()).contains(&folds),
            Parameter,
            "folds must be from 2 to the {} rows, not {folds}",
            data.rows()
        );
        let strata = data.labels().filter(|_| method.task() == Task::Classification);
        let mut random = runtime::random(settings.get(common::SEED) as u64, FOLD_STREAM);
        Ok(Self {
            data,
            fold_of: assign_folds(data.rows(), strata, folds, &mut random),
            tally: Tally::new(method.task(), data)?,
        })
    }

    /// Rough processor cycles for one fit.
    pub fn work(&self) -> f64 {
        CYCLES_TO_START_A_FIT + (self.data.rows() as f64).powi(2)
    }

    /// The rows in the fold, and the rest.
    fn held_out_and_rest(&self, fold: usize) -> (Vec<usize>, Vec<usize>) {
        (0..self.data.rows()).partition(|&row| self.fold_of[row] == fold)
    }

    pub fn run(
        &self,
        fold: usize,
        params: &Params,
        warm_start: Option<&WarmStart>,
        context: &Context,
    ) -> Result<FoldOutcome> {
        let attempt = || {
            context.check()?;
            let (held_out, rest) = self.held_out_and_rest(fold);
            let mut prepared =
                Prepared::new(&self.data.select(&rest)?, &params.clone().with("probability", false), true)?;
            prepared.job.warm_start = warm_start.cloned();
            let model = prepared.train(context)?;
            let (predictions, sums) = self.tally.count(&model, &self.data.select(&held_out)?, context)?;
            Ok(FoldOutcome { predictions, sums, report: model.report() })
        };
        attempt().map_err(|error: crate::Error| error.at(format!("fold {}", fold + 1)))
    }
}
