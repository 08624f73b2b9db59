//! Where the one dual problem of a method is solved: in this process or across ranks, on the kernel or on a map.

use std::sync::Arc;

use super::earlier::Earlier;
use super::fit::Fit;
use super::job::Job;
use super::warm_start::WarmStart;
use crate::error::Result;
use crate::kernel::ClassKernel;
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

/// Where a solve begins.
#[derive(Clone, Default)]
pub enum Start {
    /// Where the method put its variables.
    #[default]
    Cold,
    /// During a search, at the solution for the last cost.
    LastCell(WarmStart),
    Earlier(Earlier),
}

/// One of many pairs of classes that share a kernel matrix. The job must have just their rows, in ascending order.
#[derive(Clone)]
pub struct PairKernel {
    shared: Arc<ClassKernel>,
    classes: [usize; 2],
}

impl PairKernel {
    pub fn new(shared: &Arc<ClassKernel>, classes: [usize; 2]) -> Self {
        Self { shared: Arc::clone(shared), classes }
    }
}

/// The job's own kernel, in this process.
#[derive(Default)]
pub struct Exact {
    ranks: Ranks<'static>,
    start: Start,
    pair: Option<PairKernel>,
}

impl Exact {
    pub fn new(start: Start, pair: Option<PairKernel>) -> Self {
        Self { ranks: Ranks::alone(), start, pair }
    }
}

impl Backend for Exact {
    fn ranks(&self) -> &Ranks<'_> {
        &self.ranks
    }

    fn solve(&self, job: &Job, dual: Dual, context: &Context) -> Result<(Solution, Vec<f64>)> {
        let mut variables = context.tabulate(dual.len, dual.variable);
        let gram = match &self.pair {
            Some(pair) => pair.shared.of_pair(pair.classes, context)?,
            None => job.gram(context)?,
        };
        let mut solver = job.solver(&gram);
        let shared_bytes = self.pair.as_ref().map_or(0, |pair| pair.shared.bytes_of_budget());
        solver.options.cache_bytes = solver.options.cache_bytes.saturating_sub(shared_bytes);
        if let Start::Earlier(earlier) = &self.start {
            earlier.move_start(&mut variables, &job.numbers);
        }
        let solution = match &self.start {
            Start::LastCell(warm_start) => warm_start.solve(solver, &variables, context)?,
            _ => solver.solve(&variables, context)?,
        };
        let coefficients = solution.by_row(&variables, job.len());
        Ok((solution, coefficients))
    }

    fn scorer(&self, job: &Job, coefficients: &[f64], intercept: f64) -> Result<Scorer> {
        Ok(job.expansion(coefficients, intercept)?.into())
    }
}
