//! Far columns, such as timestamps, for linear methods with a solver of their own.

use super::{Fit, Job};
use crate::data::{FarColumns, Row};
use crate::error::{Result, fail};
use crate::model::Scorer;

const ROWS_FOR_CENTRES: usize = 64;

/// Trains on rows whose far columns are centred, and moves the intercepts back. `train` must give linear functions with
/// free intercepts, so that this changes nothing but the rounding.
pub fn train_centred(job: &Job, train: impl FnOnce(&Job) -> Result<Fit>) -> Result<Fit> {
    let sample = job.rows.select((0..job.len()).step_by(job.len().div_ceil(ROWS_FOR_CENTRES)));
    let far = FarColumns::of(&sample, 1.0);
    if far.is_empty() {
        return train(job);
    }
    let mut fit = train(&job.with_rows(far.centred(&job.rows)?))?;
    move_back(&mut fit.scorer, &far)?;
    Ok(fit)
}

fn move_back(scorer: &mut Scorer, far: &FarColumns) -> Result<()> {
    match scorer {
        Scorer::Linear(bank) => {
            let (columns, values): (Vec<u32>, Vec<f64>) =
                far.centres().iter().map(|&(column, centre)| (column as u32, -centre)).unzip();
            // The old origin's scores are the intercepts.
            let mut intercepts = bank.intercepts.clone();
            bank.score_row(Row::Sparse { columns: &columns, values: &values }, &mut intercepts);
            bank.intercepts = intercepts;
            Ok(())
        }
        Scorer::Stack(stack) => stack.0.iter_mut().try_for_each(|scorer| move_back(scorer, far)),
        _ => fail!(Internal, "a bug in svmo: only linear functions can be moved"),
    }
}
