//! The default solver: descents from many starts and variations, on a sample if there are many rows.

use std::collections::HashSet;

use super::choices::{Candidate, Choices};
use super::descent::{descend, polish};
use super::seeds::Seeds;
use super::space::{self, Space};
use super::{exact, features};
use crate::error::{Result, ensure};
use crate::kernel::{Gram, Kernel};
use crate::methods::frame::{Fit, Job, assign_folds};
use crate::model::{Report, Scorer};
use crate::runtime::{Context, memory};

/// Beyond this, starts are compared on a sample of about this size.
const SAMPLE_ROWS: usize = 700;
/// A sampled row stands for the rows left out, but for no more than this many: large costs are slow.
const MOST_REPRESENTED: f64 = 10.0;
/// A solve's most steps for each row while starts are compared, and by default in the last descent.
const ROUGH_STEPS: u64 = 30;
const FINE_STEPS: u64 = 1000;
/// The least relative gain that counts while starts are compared, and in the last descent.
const ROUGH_GAIN: f64 = 2e-3;
const FINE_GAIN: f64 = 1e-4;
const MOST_SWEEPS: usize = 3;

/// A problem with its best candidate.
pub struct Solved<Problem> {
    pub problem: Problem,
    pub best: Candidate,
    pub report: Report,
    /// From the exact mode.
    pub bound: Option<f64>,
}

impl<Problem: Choices> Solved<Problem> {
    pub fn planes(&self, job: &Job) -> Result<Scorer> {
        space::scorer(job, self.problem.penalty(), &self.best.planes)
    }

    pub fn fit(&self, scorer: impl Into<Scorer>) -> Result<Fit> {
        ensure!(self.best.objective.is_finite(), Numerical, "the objective overflows; lower the costs");
        let fit = Fit::new(scorer, Report { objective: self.best.objective, ..self.report });
        Ok(self.bound.iter().fold(fit, |fit, &bound| fit.with_list("bound", [bound])))
    }
}

/// The local search, and then the exact mode if the job asks for it.
pub fn solve<Problem: Choices>(job: &Job, context: &Context) -> Result<Solved<Problem>> {
    let share = exact::share_of_search(job)?;
    let solved = search(job, &context.part(share))?;
    exact::prove(solved, job, &context.part(1.0 - share))
}

pub fn search<Problem: Choices>(job: &Job, context: &Context) -> Result<Solved<Problem>> {
    let problem = Problem::new(job)?;
    let is_linear = features::kernel(job) == Kernel::Linear;
    ensure!(is_linear || problem.penalty().p() == 2.0, Parameter, "a norm other than 2 needs the linear kernel");
    memory::require(job.len() * problem.planes() * 64, "the planes' values")?;
    let gram = Gram::new(features::kernel(job), &job.rows, context)?;
    let mut space = Space::new(job, &gram, problem.penalty());
    space.solver.options.max_iterations.get_or_insert(FINE_STEPS * (job.len() as u64 + 30));
    if problem.penalty().p() != 2.0 {
        space.features(context)?;
    }

    let sample = sample(job);
    let (rough, steps) = explore(&Problem::new(&sample)?, &sample, &context.part(0.6))?;
    let mut best = if sample.len() == job.len() {
        let mut fine = descend(&problem, &mut space, &rough.options, Some(&rough.planes), FINE_GAIN, context)?;
        // Between equals, the one whose solves ran to their end has the truer report.
        if rough.objective < fine.objective * (1.0 - job.settings.real("tolerance")) {
            fine = rough;
        }
        fine
    } else {
        let scores = space::scorer(&sample, problem.penalty(), &rough.planes)?.scores(&job.rows, context)?;
        let options = problem.assign(&scores.columns().into_iter().map(|plane| plane.to_vec()).collect::<Vec<_>>());
        let mut best = descend(&problem, &mut space, &options, None, ROUGH_GAIN, context)?;
        if Problem::HAS_PLAIN_START && context.advance(0.8).is_none() {
            best.improve(descend(&problem, &mut space, &vec![0; job.len()], None, ROUGH_GAIN, context)?);
        }
        best
    };
    polish(&problem, &mut space, &mut best, context)?;
    let ending = best.planes.report.ending.max(context.interruption().unwrap_or_default());
    let report = Report { ending, iterations: steps + space.iterations, ..best.planes.report };
    Ok(Solved { problem, best, report, bound: None })
}

/// The job on a share of the rows of each class.
fn sample(job: &Job) -> Job {
    let folds = job.len().div_ceil(SAMPLE_ROWS);
    let fold_of = assign_folds(job.len(), Some(&job.targets), folds, &mut job.random(0));
    let mut classes = HashSet::new();
    let is_taken = |&row: &usize| classes.insert(job.targets[row].to_bits()) | (fold_of[row] == 0);
    let mut sample = job.subset(&(0..job.len()).filter(is_taken).collect::<Vec<_>>());
    sample.weights.iter_mut().for_each(|weight| *weight *= MOST_REPRESENTED.min(folds as f64));
    sample
}

/// The best local optimum from all starts and then from its variations, and the solver's steps.
fn explore(problem: &impl Choices, job: &Job, context: &Context) -> Result<(Candidate, u64)> {
    let gram = Gram::new(features::kernel(job), &job.rows, context)?;
    let mut seeds = Seeds::new(Space::new(job, &gram, problem.penalty()), context)?;
    let steps = &mut seeds.space.solver.options.max_iterations;
    *steps = Some(steps.unwrap_or(u64::MAX).min(ROUGH_STEPS * (job.len() as u64 + 30)));

    let first = problem.start(0, &mut seeds)?;
    let mut best = descend(problem, &mut seeds.space, &first, None, ROUGH_GAIN, context)?;
    let (mut tried, starts) = (HashSet::from([first]), job.settings.count("starts"));
    for attempt in (1..starts).take_while(|&attempt| context.advance(0.6 * attempt as f64 / starts as f64).is_none()) {
        let options = problem.start(attempt, &mut seeds)?;
        if tried.insert(options.clone()) {
            best.improve(descend(problem, &mut seeds.space, &options, None, ROUGH_GAIN, context)?);
        }
    }
    for sweep in 0..MOST_SWEEPS {
        let (mut gain, done) = (0.0, 0.6 + 0.4 * sweep as f64 / MOST_SWEEPS as f64);
        for turn in (0..problem.variations()).take_while(|_| context.advance(done).is_none()) {
            let options = problem.vary(turn, &best, &mut seeds)?;
            if options != best.options && tried.insert(options.clone()) {
                let varied = descend(problem, &mut seeds.space, &options, Some(&best.planes), ROUGH_GAIN, context)?;
                gain += best.improve(varied);
            }
        }
        if gain < ROUGH_GAIN {
            break;
        }
    }
    Ok((best, seeds.space.iterations))
}
