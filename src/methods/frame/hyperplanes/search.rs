//! The default solver: descents from many starts and variations, on a sample if there are many rows.

use std::collections::HashSet;

use super::parameters::{STARTS, SWEEPS, TOLERANCE};
use super::solved::{OfJob, Solved};
use super::{exact, features};
use crate::error::{Result, ensure, unless_cancelled};
use crate::kernel::Kernel;
use crate::methods::frame::folds::assign_folds;
use crate::methods::frame::job::Job;
use crate::model::Report;
use crate::runtime::{Context, memory};
use crate::solver::hyperplanes::alternation::local_optimum::{descend, polish};
use crate::solver::hyperplanes::alternation::multi_start::{self, ROUGH_GAIN};
use crate::solver::hyperplanes::alternation::{Candidate, Choices, Penalty, PlaneFitter, Planes, Seeds};

/// Beyond this, starts are compared on a sample of about this size.
const SAMPLE_ROWS: usize = 700;
/// A sampled row stands for the rows left out, but for no more than this many: large costs are slow.
const MOST_REPRESENTED: f64 = 10.0;
/// A solve's most steps for each row while starts are compared, and by default in the last descent.
const ROUGH_STEPS: u64 = 30;
const FINE_STEPS: u64 = 1000;
/// Steps are allowed as if there were this many more rows, so that tiny problems get enough.
const SPARE_ROWS: u64 = 30;
/// The least relative gain that counts in the last descent.
const FINE_GAIN: f64 = 1e-4;
/// The terms, values and coefficients that are held for each row and plane.
const BYTES_PER_VALUE: usize = 64;
/// The share of the progress that goes to comparing starts.
const SHARE_OF_STARTS: f64 = 0.6;

/// The local search, and then the exact mode if the job asks for it.
pub fn solve<Problem: OfJob>(job: &Job, context: &Context) -> Result<Solved<Problem>> {
    let share = exact::share_of_search(job)?;
    let solved = search(job, &context.part(share))?;
    exact::prove(solved, job, &context.part(1.0 - share))
}

pub fn search<Problem: OfJob>(job: &Job, context: &Context) -> Result<Solved<Problem>> {
    let problem = Problem::of(job)?;
    let is_linear = features::kernel(job) == Kernel::Linear;
    ensure!(
        is_linear || problem.penalty().p() == 2.0,
        ConflictingParameters,
        "a norm other than 2 needs the linear kernel"
    );
    memory::require(job.len() * problem.planes() * BYTES_PER_VALUE, "the planes' values")?;
    let gram = features::gram(job, context)?;
    let mut fitter = PlaneFitter::new(job, job.solver(&gram), problem.penalty());
    fitter.solver.options.max_iterations.get_or_insert(FINE_STEPS * (job.len() as u64 + SPARE_ROWS));
    if problem.penalty().p() != 2.0 {
        fitter.features(context)?;
    }

    let (sampled_rows, sample) = sample(job);
    let (rough, steps) = explore(&Problem::of(&sample)?, &sample, &context.part(SHARE_OF_STARTS))?;
    let mut best = if sample.len() == job.len() {
        let fine = descend(&problem, &mut fitter, &rough.options, Some(&rough.planes), FINE_GAIN, context);
        // Between equals, the one whose solves ran to their end has the truer report.
        let is_as_good = |fine: &Candidate| rough.objective >= fine.objective * (1.0 - job.settings.get(TOLERANCE));
        unless_cancelled(fine)?.filter(is_as_good).unwrap_or(rough)
    } else {
        let planes = on_all_rows(rough.planes, &sample, &sampled_rows, job, problem.penalty(), context)?;
        refined(&problem, &mut fitter, planes, context)?
    };
    polish(&problem, &mut fitter, &mut best, context)?;
    let ending = best.planes.report.ending.max(context.interruption().unwrap_or_default());
    let report = Report { ending, iterations: steps + fitter.iterations, ..best.planes.report };
    Ok(Solved { problem, best, report, bound: None })
}

/// Planes that were found on the sample, restated for the whole job. They are all that a fit has if its time runs out.
fn on_all_rows(
    mut planes: Planes,
    sample: &Job,
    sampled_rows: &[usize],
    job: &Job,
    penalty: Penalty,
    context: &Context,
) -> Result<Planes> {
    let scores =
        features::scorer(sample, penalty, &planes)?.scores(&job.rows, &context.part(0.0).without_time_limit())?;
    planes.values = scores.columns().into_iter().map(|plane| plane.to_vec()).collect();
    let (places, length) = if penalty.p() == 2.0 {
        (sampled_rows.to_vec(), job.len())
    } else {
        let (own, all) = (sample.rows.used_columns()?, job.rows.used_columns()?);
        (own.iter().map(|column| all.partition_point(|other| other < column)).collect(), all.len())
    };
    planes.normals.iter_mut().for_each(|normal| *normal = placed(normal, &places, length));
    Ok(planes)
}

/// A vector of this length with the values at these places, and zeros elsewhere.
fn placed(values: &[f64], places: &[usize], length: usize) -> Vec<f64> {
    let mut vector = vec![0.0; length];
    places.iter().zip(values).for_each(|(&place, &value)| vector[place] = value);
    vector
}

/// The descent on all rows from the sample's planes; or, if it is cut short of them, those planes themselves.
fn refined<Problem: OfJob>(
    problem: &Problem,
    fitter: &mut PlaneFitter,
    planes: Planes,
    context: &Context,
) -> Result<Candidate> {
    let options = problem.assign(&planes.values);
    let rows = options.len();
    let Some(mut best) = unless_cancelled(descend(problem, fitter, &options, None, ROUGH_GAIN, context))? else {
        return Candidate::new(problem, planes, options);
    };
    if Problem::HAS_PLAIN_START && context.advance(SHARE_OF_STARTS.midpoint(1.0)).is_none() {
        let plain = unless_cancelled(descend(problem, fitter, &vec![0; rows], None, ROUGH_GAIN, context))?;
        plain.map(|plain| best.improve(plain));
    }
    if context.interruption().is_some() {
        best.improve(Candidate::new(problem, planes, options)?);
    }
    Ok(best)
}

/// A share of the rows of each class, and the job on them.
fn sample(job: &Job) -> (Vec<usize>, Job) {
    let folds = job.len().div_ceil(SAMPLE_ROWS);
    let fold_of = assign_folds(job.len(), Some(&job.targets), folds, &mut job.random(0));
    let mut classes = HashSet::new();
    let is_taken = |&row: &usize| classes.insert(job.targets[row].to_bits()) | (fold_of[row] == 0);
    let rows: Vec<usize> = (0..job.len()).filter(is_taken).collect();
    let mut sample = job.subset(&rows);
    sample.weights.iter_mut().for_each(|weight| *weight *= MOST_REPRESENTED.min(folds as f64));
    (rows, sample)
}

/// The best local optimum from all starts and then from its variations, and the solver's steps.
fn explore(problem: &impl Choices, job: &Job, context: &Context) -> Result<(Candidate, u64)> {
    let gram = features::gram(job, context)?;
    let mut fitter = PlaneFitter::new(job, job.solver(&gram), problem.penalty());
    let steps = &mut fitter.solver.options.max_iterations;
    *steps = Some(steps.unwrap_or(u64::MAX).min(ROUGH_STEPS * (job.len() as u64 + SPARE_ROWS)));
    let kernel = features::kernel_matrix(job, context)?;
    let mut seeds = Seeds::new(fitter, kernel, &job.targets, &job.weights, job.random(1), context);
    let best = multi_start::explore(problem, &mut seeds, job.settings.get(STARTS), job.settings.get(SWEEPS), context)?;
    Ok((best, seeds.fitter.iterations))
}
