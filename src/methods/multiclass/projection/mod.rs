//! Regularises by the number of kernel principal components (Takerkart and Ralaivola, "MKPM: a Multiclass extension
//! to the Kernel Projection Machine").
//!
//! Each class has a code of signs. Each column of the code is fitted without a penalty on its own number of leading
//! components, and those numbers share one budget so that the total loss is least.

pub mod budget;
mod column;
mod parameters;
mod path;

use ndarray::Array2;

use self::parameters::{BUDGET, BudgetRule, CHOOSE_BY, CLASS_CODES, LANDMARKS, LOSS, LossName};
use self::path::{Components, Path};
use crate::error::{ensure, unless_cancelled};
use crate::kernel::Kernel;
use crate::methods::frame::prelude::*;
use crate::methods::frame::{Finding, LowRank, assign_folds};
use crate::model::{LinearBank, Report, first_greatest};

pub const METHOD: Method = Method {
    name: "projection-machine",
    summary: "A kernel classifier without a cost: it chooses how many principal components to use.",
    parameters: &[PARAMETERS, common::KERNEL],
    search: DefaultSearch::over(&[ladders::FEW_GAMMAS]),
    trainer: Trainer::Multiclass(train),
};

const PARAMETERS: Group = &[&BUDGET, &CHOOSE_BY, &LOSS, &CLASS_CODES, &LANDMARKS];

/// Each fold costs a path, and more would seldom change the choice.
const FOLDS: usize = 5;
const FOLD_STREAM: u64 = 0x9A7;
/// The eigendecomposition holds six matrices of this order.
const MOST_FEATURES: usize = 10_000;
/// Each column and number of components is a linear programme.
const MOST_ROWS_FOR_HINGE: usize = 2000;
/// The default landmarks are doubled from the first of these towards the second.
const FEWEST_LANDMARKS: usize = 500;
const MOST_LANDMARKS: usize = 2000;

fn train(job: &Job, context: &Context) -> Result<Fit> {
    if job.settings.get(LOSS) == LossName::Hinge {
        job.limit("rows with the loss hinge", job.len(), MOST_ROWS_FOR_HINGE)?;
    }
    if job.kernel() == Kernel::Linear && (job.rows.width() <= job.len() || job.is_mapped()) {
        return train_linear(job, context);
    }
    let validates = job.settings.get(CHOOSE_BY) == BudgetRule::CrossValidation;
    match job.settings.get(LANDMARKS) {
        None if validates && job.len() > MOST_LANDMARKS => on_enough_landmarks(job, context),
        count => on_landmarks(job, count.unwrap_or(MOST_LANDMARKS), context),
    }
}

fn on_landmarks(job: &Job, count: usize, context: &Context) -> Result<Fit> {
    LowRank::nystrom(job, count, context)?.train(job, train_linear, context)
}

/// Doubles the landmarks while a column uses over half of them, and the held-out error falls by more than chance.
fn on_enough_landmarks(job: &Job, context: &Context) -> Result<Fit> {
    let extreme = |fit: &Fit, name: &str, pick: fn(f64, f64) -> f64| {
        fit.findings.get(name).cloned().into_iter().flat_map(Finding::into_table).fold(f64::NAN, pick)
    };
    let share = |count: usize| 0.75 * (count as f64 / MOST_LANDMARKS as f64).powi(2);
    let mut count = FEWEST_LANDMARKS;
    let mut best = on_landmarks(job, count, &context.part(share(count)))?;
    while count < MOST_LANDMARKS && extreme(&best, "dimensions", f64::max) > count as f64 / 2.0 {
        count *= 2;
        let Some(fit) = unless_cancelled(on_landmarks(job, count, &context.part(share(count))))? else { break };
        let [before, after] = [&best, &fit].map(|fit| extreme(fit, "path-errors", f64::min));
        best = if after < before { fit } else { best };
        let standard_error = (before * (1.0 - before) / job.len() as f64).sqrt();
        if after >= before - 2.0 * standard_error {
            break;
        }
    }
    best.report.ending = best.report.ending.max(context.interruption().unwrap_or_default());
    Ok(best)
}

fn train_linear(job: &Job, context: &Context) -> Result<Fit> {
    job.limit("features with the linear kernel", job.rows.width(), MOST_FEATURES)?;
    let codes = class_codes(job)?;
    let rule = job.settings.get(CHOOSE_BY);
    let validates = rule == BudgetRule::CrossValidation;
    let is_squared = job.settings.get(LOSS) == LossName::Squared;
    let needs_folds = validates && !is_squared;
    let components = Components::of(job, context)?;
    let share = if needs_folds { 0.2 } else { 1.0 };
    let path = Path::fit(job, &components, &codes, &components.shares, &context.part(share))?;
    let budgets = path.splits.risks.len();
    let in_folds = if needs_folds { fold_errors(job, &components, &codes, budgets, &context.part(0.8))? } else { None };
    let errors = match in_folds {
        Some(errors) => errors,
        None => path.errors(&Vec::from_iter(0..job.len()), validates && is_squared, context)?,
    };
    let spent = match rule {
        BudgetRule::Budget => budgets - 1,
        BudgetRule::CrossValidation | BudgetRule::TrainingError => {
            (1 + first_greatest(errors[1..].iter().map(|error| -error))).min(budgets - 1)
        }
    };

    let ending = path.ending().max(context.interruption().filter(|_| needs_folds).unwrap_or_default());
    let report = Report { ending, objective: path.splits.risks[spent], iterations: 1, ..Report::default() };
    let shares = |budget: usize| path.splits.of(budget).into_iter().map(|share| share as f64);
    let table = Array2::from_shape_vec((budgets, codes.ncols()), (0..budgets).flat_map(shares).collect());
    let total: f64 = job.weights.iter().sum();
    Ok(Fit::new(LinearBank::new(path.weights(spent), vec![0.0; job.classes]), report)
        .with_list("dimensions", shares(spent))
        .with_table("path-dimensions", table.expect("each budget has a share for each column"))
        .with_list("path-risks", path.splits.risks.iter().copied())
        .with_list("path-errors", errors.iter().map(|error| error / total)))
}

/// Classes by columns.
fn class_codes(job: &Job) -> Result<Array2<f64>> {
    let classes = job.classes;
    let Some(signs) = job.settings.get(CLASS_CODES) else {
        // Two columns for two classes would only mirror each other.
        let columns = if classes == 2 { 1 } else { classes };
        return Ok(Array2::from_shape_fn(
            (classes, columns),
            |(class, column)| if class == column { 1.0 } else { -1.0 },
        ));
    };
    let is_table = !signs.is_empty() && signs.len() % classes == 0 && signs.iter().all(|sign| sign.abs() == 1.0);
    ensure!(is_table, BadValue, "class-codes must be {classes} rows of equal length, each entry -1 or +1");
    let rows: Vec<&[f64]> = signs.chunks(signs.len() / classes).collect();
    let are_distinct = (0..classes).all(|class| !rows[..class].contains(&rows[class]));
    ensure!(are_distinct, BadValue, "class-codes gives two classes the same code");
    Ok(Array2::from_shape_vec((classes, signs.len() / classes), signs.to_vec()).expect("the length was checked"))
}

/// The weight of the errors at each budget, over all folds; `None` if time ran out first.
fn fold_errors(
    job: &Job,
    components: &Components,
    codes: &Array2<f64>,
    budgets: usize,
    context: &Context,
) -> Result<Option<Vec<f64>>> {
    let folds = FOLDS.min(job.len());
    let fold_of = assign_folds(job.len(), Some(&job.targets), folds, &mut job.random(FOLD_STREAM));
    let by_fold = context.fit_each(&vec![(job.rows.width() as f64 + 1.0).powi(3); folds], |fold, context| {
        let held_out: Vec<usize> = (0..job.len()).filter(|&row| fold_of[row] == fold).collect();
        let mut weights = components.shares.clone();
        held_out.iter().for_each(|&row| weights[row] = 0.0);
        weights /= weights.sum();
        let path = Path::fit(job, components, codes, &weights, context)?;
        context.interruption().is_none().then(|| path.errors(&held_out, false, context)).transpose()
    })?;
    let total = |folds: &[Vec<f64>], budget: usize| folds.iter().map(|fold| fold.get(budget).unwrap_or(&0.0)).sum();
    let by_fold: Option<Vec<Vec<f64>>> = by_fold.into_iter().collect();
    Ok(by_fold.map(|folds| (0..budgets).map(|budget| total(&folds, budget)).collect()))
}
