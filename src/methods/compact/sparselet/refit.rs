//! Trains the codes again on the rows' responses to a dictionary that stays as it is.

use ndarray::{Array1, Array2, Axis};

use crate::data::{Rows, dot};
use crate::methods::classic::c_svc;
use crate::methods::compact::keep_largest;
use crate::methods::compact::sparse_hinge::{self, Codes, Penalty};
use crate::methods::frame::prelude::*;
use crate::methods::per_class::against_rest;
use crate::model::{Report, Scorer};

/// `supported` has a row for each class, and a column for each block and then each of `atoms` atoms.
pub fn refit(
    responses: &Array2<f64>,
    supported: Array2<f64>,
    atoms: usize,
    job: &Job,
    context: &Context,
) -> Result<Codes> {
    let ratio = job.settings.real("l1-ratio");
    let lasso = |context: &Context| sparse_hinge::solve(responses.view(), &penalty(job, ratio), job, context);
    match job.settings.choice("coding") {
        "lasso" => lasso(context),
        "threshold" => {
            let Codes { mut table, report, .. } = lasso(&context.part(0.7))?;
            for mut code in table.rows_mut() {
                code.axis_chunks_iter_mut(Axis(0), atoms)
                    .for_each(|block| keep_largest(block, job.settings.count("nonzeros")));
            }
            let codes = on_support(responses, table, job, &context.part(0.3))?;
            Ok(Codes { report: Report { objective: codes.report.objective, ..report.and(codes.report) }, ..codes })
        }
        _ => on_support(responses, supported, job, context),
    }
}

/// `ratio |z|_1 + (1 - ratio)/2 |z|^2 + cost (sum of the losses)`, divided by the cost of all rows.
fn penalty(job: &Job, ratio: f64) -> Penalty {
    let unit = (job.settings.real("cost") * job.weights.iter().sum::<f64>()).recip();
    let is_structural = job.settings.choice("loss") == "structural";
    Penalty { sizes: ratio * unit, squares: (1.0 - ratio) * unit / 2.0, is_structural, ..Penalty::default() }
}

/// The best codes that are zero wherever `support` is.
fn on_support(responses: &Array2<f64>, support: Array2<f64>, job: &Job, context: &Context) -> Result<Codes> {
    if job.settings.choice("loss") == "structural" {
        let penalty = Penalty { support: Some(support), ..penalty(job, 0.0) };
        return sparse_hinge::solve(responses.view(), &penalty, job, context);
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
    let linear = Job { settings: (*job.settings).clone().with_named("kernel", "linear").into(), ..job.clone() };
    let lines = context.fit_each(&vec![(job.len() as f64).powi(2); job.classes], |class, context| {
        let (rows, centre) = centred(rows(class)?)?;
        let own = against_rest(&linear, class).with_rows(rows);
        let Fit { scorer, report, .. } = c_svc::train(&own, context)?;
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
