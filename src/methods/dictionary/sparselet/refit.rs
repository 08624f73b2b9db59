//! Trains the codes again on the rows' responses to a dictionary that stays as it is.

use ndarray::{Array1, Array2, Axis};

use super::latent::{self, Start};
use super::parameters::{LOSS, LossName, NONZEROS};
use super::windows::Windows;
use crate::data::{Rows, dot};
use crate::methods::dictionary::coding::{L1_RATIO, best_codes, keep_largest};
use crate::methods::frame::multiclass::{against_rest, soft_margin};
use crate::methods::frame::prelude::*;
use crate::model::{Report, Scorer};
use crate::solver::sparsity::code_objective::{Codes, Penalty};

/// The rows' responses, with a column for each block and then each atom.
pub struct Responses {
    pub table: Array2<f64>,
    /// Over those columns.
    pub windows: Option<Windows>,
}

/// Codes on all the atoms. The `matched` ones choose the first windows.
pub fn lasso(responses: &Responses, matched: &Array2<f64>, job: &Job, context: &Context) -> Result<Codes> {
    let ratio = job.settings.get(L1_RATIO);
    match responses.windows {
        Some(windows) => latent::train(responses.table.view(), windows, Start::Lasso(matched, ratio), job, context),
        None => best_codes(responses.table.view(), &penalty(job, ratio), job, context),
    }
}

/// The best codes on the lasso's largest entries in each block of `atoms` responses.
pub fn thresholded(
    responses: &Responses,
    matched: &Array2<f64>,
    atoms: usize,
    job: &Job,
    context: &Context,
) -> Result<Codes> {
    let Codes { mut table, report, .. } = lasso(responses, matched, job, &context.part(0.7))?;
    let nonzeros = job.settings.get(NONZEROS);
    for mut code in table.rows_mut() {
        code.axis_chunks_iter_mut(Axis(0), atoms).for_each(|block| keep_largest(block, nonzeros));
    }
    let codes = on_support(responses, table, job, &context.part(0.3))?;
    Ok(Codes { report: Report { objective: codes.report.objective, ..report.and(codes.report) }, ..codes })
}

/// `ratio |z|_1 + (1 - ratio)/2 |z|^2 + cost (sum of the losses)`, divided by the cost of all rows.
fn penalty(job: &Job, ratio: f64) -> Penalty {
    let unit = (job.settings.get(common::COST) * job.weights.iter().sum::<f64>()).recip();
    let is_structural = job.settings.get(LOSS) == LossName::Structural;
    Penalty { sizes: ratio * unit, squares: (1.0 - ratio) * unit / 2.0, is_structural, ..Penalty::default() }
}

/// The best codes that are zero wherever `support` is.
pub fn on_support(responses: &Responses, support: Array2<f64>, job: &Job, context: &Context) -> Result<Codes> {
    let Responses { table: responses, windows } = responses;
    if let Some(windows) = *windows {
        return latent::train(responses.view(), windows, Start::Support(&support), job, context);
    }
    if job.settings.get(LOSS) == LossName::Structural {
        let penalty = Penalty { support: Some(support), ..penalty(job, 0.0) };
        return best_codes(responses.view(), &penalty, job, context);
    }
    let used = |class: usize| (0..support.ncols()).filter(|&at| support[(class, at)] != 0.0).collect::<Vec<_>>();
    let rows = |class: usize| Rows::from_array(responses.select(Axis(1), &used(class)));
    let Codes { table: packed, intercepts, report } = one_against_rest(job, rows, context)?;
    let mut table = Array2::zeros(support.dim());
    for (class, packed) in packed.rows().into_iter().enumerate() {
        used(class).into_iter().zip(packed).for_each(|(at, &factor)| table[(class, at)] = factor);
    }
    Ok(Codes { table, intercepts, report })
}

/// A linear `c-svc` for each class, on rows of its own. The table is as wide as the widest of them, and at least 1.
pub fn one_against_rest(job: &Job, rows: impl Fn(usize) -> Result<Rows> + Sync, context: &Context) -> Result<Codes> {
    let settings = (*job.settings).clone().with(common::KERNEL_NAME, common::KernelName::Linear);
    let linear = Job { settings: settings.into(), ..job.clone() };
    let lines = context.fit_each(&vec![(job.len() as f64).powi(2); job.classes], |class, context| {
        let (rows, centre) = centred(rows(class)?)?;
        let own = against_rest(&linear, class).with_rows(rows);
        let Fit { scorer, report, .. } = soft_margin(&own, context)?;
        let Scorer::Expansion(expansion) = scorer else { unreachable!("c-svc gives an expansion") };
        let mut weights = vec![0.0; own.rows.width()];
        for (&vector, &factor) in expansion.outputs[0].indices.iter().zip(&expansion.outputs[0].values) {
            expansion.support_vectors.row(vector as usize).add_to(&mut weights, factor);
        }
        let intercept = expansion.intercepts[0] - dot(&weights, &centre);
        Ok((weights, intercept, report))
    })?;
    let width = lines.iter().map(|line| line.0.len()).fold(1, usize::max);
    Ok(Codes {
        table: Array2::from_shape_fn((job.classes, width), |(class, at)| lines[class].0.get(at).map_or(0.0, |&x| x)),
        intercepts: Array1::from_iter(lines.iter().map(|line| line.1)),
        report: lines.iter().map(|line| line.2).fold(Report::default(), Report::and),
    })
}

/// Dense rows less their mean, and that mean: far from the origin, dot products would lose their digits.
fn centred(rows: Rows) -> Result<(Rows, Vec<f64>)> {
    if rows.is_sparse() {
        return Ok((rows, Vec::new()));
    }
    let table = rows.to_array(rows.width())?;
    let centre = table.sum_axis(Axis(0)) / rows.len() as f64;
    Ok((Rows::from_array(table - &centre)?, centre.to_vec()))
}
