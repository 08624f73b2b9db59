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

use self::parameters::{BUDGET, BudgetRule, CHOOSE_BY, CLASS_CODES, LOSS, LossName};
use self::path::Path;
use super::parameters::LANDMARKS;
use crate::error::ensure;
use crate::kernel::Kernel;
use crate::methods::frame::prelude::*;
use crate::methods::frame::{LowRank, assign_folds};
use crate::model::{LinearBank, Report, first_greatest};

pub const METHOD: Method = Method {
    name: "projection-machine",
    summary: "A kernel classifier without a cost: it chooses how many principal components to use.",
    parameters: &[PARAMETERS, common::KERNEL],
    trainer: Trainer::Multiclass(train),
};

const PARAMETERS: Group = &[&BUDGET, &CHOOSE_BY, &LOSS, &CLASS_CODES, &LANDMARKS];

/// Each fold costs an eigendecomposition, and more would seldom change the choice.
const FOLDS: usize = 5;
const FOLD_STREAM: u64 = 0x9A7;
/// Neither an eigendecomposition nor a linear programme can be interrupted.
const MOST_FEATURES: usize = 10_000;
const MOST_ROWS_FOR_HINGE: usize = 2000;

fn train(job: &Job, context: &Context) -> Result<Fit> {
    if job.settings.get(LOSS) == LossName::Hinge {
        job.limit("rows with the loss hinge", job.len(), MOST_ROWS_FOR_HINGE)?;
    }
    if job.kernel() == Kernel::Linear && (job.rows.width() <= job.len() || job.is_mapped()) {
        return train_linear(job, context);
    }
    LowRank::nystrom(job, job.settings.get(LANDMARKS), context)?.train(job, train_linear, context)
}

fn train_linear(job: &Job, context: &Context) -> Result<Fit> {
    job.limit("features with the linear kernel", job.rows.width(), MOST_FEATURES)?;
    let codes = class_codes(job)?;
    let rule = job.settings.get(CHOOSE_BY);
    let validates = rule == BudgetRule::CrossValidation;
    let path = Path::fit(job, &codes, &context.part(if validates { 0.25 } else { 1.0 }))?;
    let budgets = path.splits.risks.len();
    let held_out = if validates { held_out_errors(job, &codes, budgets, &context.part(0.75))? } else { None };
    let errors = held_out.map_or_else(|| path.errors(job, context), Ok)?;
    let spent = match rule {
        BudgetRule::Budget => budgets - 1,
        BudgetRule::CrossValidation | BudgetRule::TrainingError => {
            1 + first_greatest(errors[1..].iter().map(|error| -error))
        }
    };

    let ending = path.ending().max(context.interruption().filter(|_| validates).unwrap_or_default());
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
    ensure!(is_table, Parameter, "class-codes must be {classes} rows of equal length, each entry -1 or +1");
    let mut rows: Vec<&[f64]> = signs.chunks(signs.len() / classes).collect();
    rows.sort_by(|a, b| a.partial_cmp(b).expect("signs are ordered"));
    ensure!(rows.windows(2).all(|pair| pair[0] != pair[1]), Parameter, "class-codes gives two classes the same code");
    Ok(Array2::from_shape_vec((classes, signs.len() / classes), signs.to_vec()).expect("the length was checked"))
}

/// The weight of the errors at each budget, over all folds; `None` if time ran out first.
fn held_out_errors(job: &Job, codes: &Array2<f64>, budgets: usize, context: &Context) -> Result<Option<Vec<f64>>> {
    let folds = FOLDS.min(job.len());
    let fold_of = assign_folds(job.len(), Some(&job.targets), folds, &mut job.random(FOLD_STREAM));
    let by_fold = context.fit_each(&vec![(job.rows.width() as f64 + 1.0).powi(3); folds], |fold, context| {
        let (held_out, rest): (Vec<usize>, Vec<usize>) = (0..job.len()).partition(|&row| fold_of[row] == fold);
        let errors = || Path::fit(&job.subset(&rest), codes, context)?.errors(&job.subset(&held_out), context);
        context.interruption().is_none().then(errors).transpose()
    })?;
    // Fewer rows have fewer components, and so a path that ends earlier.
    let total = |folds: &[Vec<f64>], budget: usize| folds.iter().map(|fold| fold[budget.min(fold.len() - 1)]).sum();
    let by_fold: Option<Vec<Vec<f64>>> = by_fold.into_iter().collect();
    Ok(by_fold.map(|folds| (0..budgets).map(|budget| total(&folds, budget)).collect()))
}
