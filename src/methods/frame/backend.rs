//! Where the one dual problem of a method is solved: in this process or across ranks, on the kernel or on a map.

use super::fit::Fit;
use super::job::Job;
use crate::error::Result;
use crate::model::Scorer;
use crate::runtime::{Context, Ranks};
use crate::solver::dual::{Dual, Solution};

/// A method that states one dual, and leaves the rest to any backend.
pub type TrainOn = fn(&Job, &dyn Backend, &Context) -> Result<Fit>;

pub trait Backend {
    /// The ranks over which the job's rows are spread.
    fn ranks(&self) -> &Ranks<'_>;

    /// The solution, and the coefficients of its function. Multiplying them by a number multiplies the function.
    fn solve(&self, job: &Job, dual: Dual, context: &Context) -> Result<(Solution, Vec<f64>)>;

    /// The function with these coefficients, which is the same on all ranks.
    fn scorer(&self, job: &Job, coefficients: &[f64], intercept: f64) -> Result<Scorer>;

    /// For a problem of one group.
    fn fit(&self, job: &Job, dual: Dual, context: &Context) -> Result<Fit> {
        let (solution, coefficients) = self.solve(job, dual, context)?;
        Ok(Fit::new(self.scorer(job, &coefficients, solution.intercept())?, solution.report))
    }
}

/// The job's own kernel, in this process.
#[derive(Default)]
pub struct Exact(Ranks<'static>);

impl Backend for Exact {
    fn ranks(&self) -> &Ranks<'_> {
        &self.0
    }

    fn solve(&self, job: &Job, dual: Dual, context: &Context) -> Result<(Solution, Vec<f64>)> {
        let mut variables = Vec::from_iter(dual.iter());
        job.earlier.iter().for_each(|earlier| earlier.move_start(&mut variables, &job.numbers));
        let solution = job.solve_dual(&variables, context)?;
        let coefficients = solution.by_row(&variables, job.len());
        Ok((solution, coefficients))
    }

    fn scorer(&self, job: &Job, coefficients: &[f64], intercept: f64) -> Result<Scorer> {
        Ok(job.expansion(coefficients, intercept)?.into())
    }
}
