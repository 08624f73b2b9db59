//! The two classifiers that regress on the labels, and so train by one linear solve.
//!
//! ```text
//! ls-svc:       minimise cost/2 sum w_i (y_i - f_i)^2 + 1/2 |w|^2
//! proximal-svc: minimise the same + 1/2 b^2; with a kernel, the features are a row's kernel values
//! ```

use ndarray::Axis;

use crate::data::Rows;
use crate::kernel::{Gram, Kernel};
use crate::methods::frame::collapsed;
use crate::methods::frame::prelude::*;
use crate::model::{LinearBank, Report};
use crate::runtime::Ending;
use crate::solver::squared_loss::kernel_ridge::{Features, Problem, Solution, direct, iterative};
use crate::solver::squared_loss::ridge::{self, Intercept, Line, Sample};
use crate::solver::stop::Stopper;

pub const LS_SVC: Method = Method {
    name: "ls-svc",
    summary: "The least-squares classifier, which trains by one linear solve.",
    parameters: &[&[&common::COST], common::KERNEL, STEPS],
    search: ladders::PLAIN,
    trainer: Trainer::Binary(train_ls),
};

pub const PROXIMAL_SVC: Method = Method {
    name: "proximal-svc",
    summary: "The least-squares classifier with a penalty on its intercept, and optionally a reduced kernel.",
    parameters: &[&[&common::COST, &LANDMARKS], common::KERNEL, STEPS],
    search: ladders::PLAIN,
    trainer: Trainer::Binary(train_proximal),
};

const LANDMARKS: Declaration<Option<usize>> = Declaration::integer(
    "landmarks",
    "With a kernel, the number of random rows that the model keeps. By default, all.",
)
.at_least(1.0);

const TOLERANCE: Declaration<f64> = common::TOLERANCE
    .with_help("A system of thousands of rows is solved by steps, until no equation is wrong by more than this.");

const MAX_ITERATIONS: Declaration<usize> = common::MAX_ITERATIONS.or("2000");

const STEPS: Group = &[&TOLERANCE, &MAX_ITERATIONS];

/// The largest system that is factorised: its matrix takes 800 MB.
const MOST_UNKNOWNS: usize = 10_000;
/// Steps cost more than a factorisation up to this many rows for each term of a kernel value...
const ROWS_PER_TERM: usize = 90;
/// ...counting this many terms for the kernel's function.
const TERMS_OF_FUNCTION: usize = 20;
const LANDMARK_STREAM: u64 = 0x15_5C;

fn train_ls(job: &Job, context: &Context) -> Result<Fit> {
    if job.kernel() == Kernel::Linear {
        return train_linear(job, Intercept::Free, context);
    }
    solve_for_rows(job, Features::KernelSpace, Intercept::Free, context)
}

fn train_proximal(job: &Job, context: &Context) -> Result<Fit> {
    if job.kernel() == Kernel::Linear {
        return train_linear(job, Intercept::Penalised, context);
    }
    match job.settings.get(LANDMARKS).filter(|&count| count < job.len()) {
        Some(count) => expansion(job, on_landmarks(job, count, context)?),
        None => solve_for_rows(job, Features::KernelValues, Intercept::Penalised, context),
    }
}

/// Solves for the weights or for the rows' coefficients, whichever are fewer.
fn train_linear(job: &Job, intercept: Intercept, context: &Context) -> Result<Fit> {
    let used = job.rows.is_sparse().then(|| job.rows.used_columns()).transpose()?;
    let width = used.as_ref().map_or(job.rows.width(), Vec::len);
    if width > job.len().min(MOST_UNKNOWNS) {
        let fit = solve_for_rows(job, Features::KernelSpace, intercept, context)?;
        return Ok(Fit { scorer: collapsed(fit.scorer)?, ..fit });
    }
    let line = match &used {
        Some(used) => regress(job, &job.rows.select_columns(used)?, intercept, context)?,
        None => regress(job, &job.rows, intercept, context)?,
    };
    let report = report(&line);
    Ok(Fit::new(LinearBank::on_columns(used, line.weights.insert_axis(Axis(1)), vec![line.intercept]), report))
}

/// Ridge regression of the job's labels on these features of its rows.
fn regress(job: &Job, features: &Rows, intercept: Intercept, context: &Context) -> Result<Line> {
    let sample = Sample { rows: features, targets: &job.targets, weights: &job.weights };
    ridge::solve(sample, job.settings.get(common::COST), intercept, context)
}

/// Regresses on the kernel values against `count` random rows.
fn on_landmarks(job: &Job, count: usize, context: &Context) -> Result<Solution> {
    job.limit("landmarks", count, MOST_UNKNOWNS)?;
    let kernel = job.kernel();
    let landmarks = rand::seq::index::sample(&mut job.random(0), job.len(), count);
    let support_vectors = kernel.support_vectors(&job.rows.select(landmarks.iter()))?;
    let features = Rows::from_array(kernel.matrix(&job.rows, &support_vectors, context)?)?;
    let line = regress(job, &features, Intercept::Penalised, context)?;
    let mut coefficients = vec![0.0; job.len()];
    landmarks.iter().zip(&line.weights).for_each(|(row, &weight)| coefficients[row] = weight);
    Ok(Solution { coefficients, intercept: line.intercept, report: report(&line) })
}

fn solve_for_rows(job: &Job, features: Features, intercept: Intercept, context: &Context) -> Result<Fit> {
    let gram = Gram::new(job.kernel(), &job.rows, context)?;
    let problem = Problem { gram: &gram, targets: &job.targets, shifts: job.diagonal_shifts()?, intercept };
    let can_factorise = job.len() <= MOST_UNKNOWNS;
    let rows_to_factorise = ROWS_PER_TERM * (gram.terms() + TERMS_OF_FUNCTION);
    if job.len() > rows_to_factorise || !can_factorise {
        let mut steps = job.settings.get(MAX_ITERATIONS);
        if can_factorise {
            // A large cost makes the steps many, and after these they have cost as much as the factorisation.
            const USUAL_STEPS: usize = 15;
            steps = steps.min(USUAL_STEPS * job.len() / rows_to_factorise);
        }
        let stopper = Stopper::new(context, job.settings.get(TOLERANCE)).at_most(steps as u64);
        let solution = iterative::solve(&problem, features, &mut job.random(LANDMARK_STREAM), stopper, context)?;
        let has_given_up = matches!(solution.report.ending, Ending::Stalled | Ending::IterationLimit);
        if !(has_given_up && can_factorise) {
            return expansion(job, solution);
        }
    }
    match features {
        Features::KernelSpace => expansion(job, direct::solve(&problem, context)?),
        Features::KernelValues => expansion(job, on_landmarks(job, job.len(), context)?),
    }
}

fn expansion(job: &Job, solution: Solution) -> Result<Fit> {
    Ok(Fit::new(job.expansion(&solution.coefficients, solution.intercept)?, solution.report))
}

fn report(line: &Line) -> Report {
    Report { objective: line.objective, iterations: 1, ..Report::default() }
}
