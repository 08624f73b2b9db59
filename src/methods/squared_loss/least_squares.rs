//! The two classifiers that regress on the labels, and so train by one linear solve.
//!
//! ```text
//! ls-svc:       minimise cost/2 sum w_i (y_i - f_i)^2 + 1/2 |w|^2
//! proximal-svc: minimise the same + 1/2 b^2; with a kernel, the features are a row's kernel values
//! ```

use ndarray::{Array2, Axis};

use crate::data::{Rows, dot};
use crate::error::Error;
use crate::kernel::Kernel;
use crate::linalg::{self, Cholesky};
use crate::methods::frame::prelude::*;
use crate::model::{Expansion, LinearBank, Report};
use crate::solver::ridge::{self, Intercept, Line, Sample};

pub const LS_SVC: Method = Method {
    name: "ls-svc",
    summary: "The least-squares classifier, which trains by one linear solve.",
    parameters: &[&[&common::COST], common::KERNEL],
    trainer: Trainer::Binary(train_ls),
};

pub const PROXIMAL_SVC: Method = Method {
    name: "proximal-svc",
    summary: "The least-squares classifier with a penalty on its intercept, and optionally a reduced kernel.",
    parameters: &[&[&common::COST, &LANDMARKS], common::KERNEL],
    trainer: Trainer::Binary(train_proximal),
};

const LANDMARKS: Declaration<Option<usize>> = Declaration::integer(
    "landmarks",
    "With a kernel, the number of random rows that the model keeps. By default, all.",
)
.at_least(1.0);

/// The largest system: its matrix takes 800 MB, and its factorisation cannot be interrupted.
const MOST_UNKNOWNS: usize = 10_000;

fn train_ls(job: &Job, context: &Context) -> Result<Fit> {
    if job.kernel() == Kernel::Linear {
        return train_linear(job, Intercept::Free, context);
    }
    job.limit("rows with a kernel", job.len(), MOST_UNKNOWNS)?;
    let (expansion, objective) = solve_for_rows(job, Intercept::Free, context)?;
    Ok(Fit::new(expansion, direct(objective)))
}

fn train_proximal(job: &Job, context: &Context) -> Result<Fit> {
    let kernel = job.kernel();
    if kernel == Kernel::Linear {
        return train_linear(job, Intercept::Penalised, context);
    }
    let count = job.settings.get(LANDMARKS).map_or(job.len(), |count| count.min(job.len()));
    job.limit("landmarks", count, MOST_UNKNOWNS)?;
    let landmarks = rand::seq::index::sample(&mut job.random(0), job.len(), count);
    let support_vectors = kernel.support_vectors(&job.rows.select(landmarks.iter()))?;
    let features = Rows::from_array(kernel.matrix(&job.rows, &support_vectors, context)?)?;
    let line = regress(job, &features, Intercept::Penalised, context)?;
    let mut coefficients = vec![0.0; job.len()];
    landmarks.iter().zip(line.weights).for_each(|(row, weight)| coefficients[row] = weight);
    Ok(Fit::new(job.expansion(&coefficients, line.intercept)?, direct(line.objective)))
}

/// Solves for the weights or for the rows' coefficients, whichever are fewer.
fn train_linear(job: &Job, intercept: Intercept, context: &Context) -> Result<Fit> {
    let used = job.rows.is_sparse().then(|| job.rows.used_columns()).transpose()?;
    let width = used.as_ref().map_or(job.rows.width(), Vec::len);
    job.limit("rows or features, whichever are fewer", width.min(job.len()), MOST_UNKNOWNS)?;
    if width > job.len() {
        let (expansion, objective) = solve_for_rows(job, intercept, context)?;
        return Ok(Fit::new(expansion.as_linear().expect("the kernel is linear")?.clone(), direct(objective)));
    }
    let line = match &used {
        Some(used) => regress(job, &job.rows.select_columns(used)?, intercept, context)?,
        None => regress(job, &job.rows, intercept, context)?,
    };
    let bank = LinearBank::on_columns(used, line.weights.insert_axis(Axis(1)), vec![line.intercept]);
    Ok(Fit::new(bank, direct(line.objective)))
}

/// Ridge regression of the job's labels on these features of its rows.
fn regress(job: &Job, features: &Rows, intercept: Intercept, context: &Context) -> Result<Line> {
    let sample = Sample { rows: features, targets: &job.targets, weights: &job.weights };
    ridge::solve(sample, job.settings.get(common::COST), intercept, context)
}

/// With `M = K + diag(1 / (cost w))`, solves `M c + b = y`, where `sum c` is 0 for a free `b` and otherwise is `b`.
fn solve_for_rows(job: &Job, intercept: Intercept, context: &Context) -> Result<(Expansion, f64)> {
    let mut matrix = job.gram(context)?.matrix(context)?;
    matrix.diag_mut().iter_mut().zip(job.diagonal_shifts()?).for_each(|(entry, shift)| *entry += shift);
    context.advance(0.2);
    context.check()?;
    let sides = Array2::from_shape_fn((job.len(), 2), |(row, side)| [job.targets[row], 1.0][side]);
    let solved = match Cholesky::new(matrix.view()) {
        Ok(factor) => factor.solve(sides.view()),
        // The kernel is indefinite.
        Err(Error::Numerical(_)) => linalg::solve(matrix.view(), sides.view())?,
        Err(error) => return Err(error),
    };
    let for_labels = solved.column(0);
    let for_ones = solved.column(1);
    let offset = for_labels.sum() / (for_ones.sum() + f64::from(intercept == Intercept::Penalised));
    let coefficients = (&for_labels - &for_ones * offset).to_vec();
    Ok((job.expansion(&coefficients, offset)?, dot(&coefficients, &job.targets) / 2.0))
}

fn direct(objective: f64) -> Report {
    Report { objective, iterations: 1, ..Report::default() }
}
