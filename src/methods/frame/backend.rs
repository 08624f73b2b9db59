//! Where the one dual problem of a method is solved: in this process or across ranks, on the kernel or on a map.

use std::sync::Arc;

use super::common;
use super::earlier::Earlier;
use super::fit::Fit;
use super::job::Job;
use super::shared_kernel::SharedKernel;
use super::warm_start::WarmStart;
use crate::error::Result;
use crate::kernel::{ClassKernel, Coefficients, Gram, Kernel, linear};
use crate::model::{Expansion, LinearBank, Scorer};
use crate::runtime::{Context, Ranks};
use crate::solver::dual::{Approach, Dual, Solution};
use crate::solver::intercept::Intercept;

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
    /// Where sweeps that it shared with other problems have left it.
    Approached(Arc<Approach>),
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

/// A kernel matrix that outlives one solve.
#[derive(Clone)]
pub enum Shared {
    Pair(PairKernel),
    /// Of just the job's rows.
    Whole(Arc<SharedKernel>),
}

/// The job's own kernel, in this process.
#[derive(Default)]
pub struct Exact {
    ranks: Ranks<'static>,
    start: Start,
    shared: Option<Shared>,
}

impl Exact {
    pub fn new(start: Start, pair: Option<PairKernel>) -> Self {
        Self::sharing(start, pair.map(Shared::Pair))
    }

    pub fn sharing(start: Start, shared: Option<Shared>) -> Self {
        Self { ranks: Ranks::alone(), start, shared }
    }

    fn gram(&self, job: &Job, context: &Context) -> Result<Gram> {
        match &self.shared {
            Some(Shared::Pair(pair)) => pair.shared.of_pair(pair.classes, context),
            Some(Shared::Whole(shared)) => Ok(shared.gram.clone()),
            None => job.gram(context),
        }
    }

    /// A linear model keeps its support vectors if LIBSVM's does, or if many pairs' weights could outgrow the data.
    fn keeps_weights(&self, job: &Job, gram: &Gram) -> bool {
        let is_free = common::intercept(&job.settings) == Intercept::Free;
        match self.shared {
            Some(Shared::Whole(_)) => gram.kernel() == Kernel::Linear,
            Some(Shared::Pair(_)) => !is_free && (gram.has_large_entries() || gram.has_far_columns()),
            None => !is_free,
        }
    }

    fn solve_on(&self, gram: &Gram, job: &Job, dual: Dual, context: &Context) -> Result<(Solution, Vec<f64>)> {
        let mut variables = context.tabulate(dual.len, dual.variable);
        let mut solver = job.solver(gram);
        if let Some(Shared::Pair(pair)) = &self.shared {
            solver.options.cache_bytes = solver.options.cache_bytes.saturating_sub(pair.shared.bytes_of_budget());
        }
        if let Start::Earlier(earlier) = &self.start {
            earlier.move_start(&mut variables, &job.numbers);
        }
        let solution = match (&self.start, &self.shared) {
            (Start::LastCell(warm_start), _) => warm_start.solve(solver, &variables, context),
            (Start::Approached(approach), _) => {
                solver.solve_from(&variables, Some(Approach::clone(approach)), &self.ranks, context)
            }
            (_, Some(Shared::Whole(shared))) => {
                shared.with_cache(|cache| solver.solve_with_cache(&variables, cache, context))
            }
            _ => solver.solve(&variables, context),
        }?;
        let coefficients = solution.by_row(&variables, job.len());
        Ok((solution, coefficients))
    }
}

impl Backend for Exact {
    fn ranks(&self) -> &Ranks<'_> {
        &self.ranks
    }

    fn solve(&self, job: &Job, dual: Dual, context: &Context) -> Result<(Solution, Vec<f64>)> {
        self.solve_on(&self.gram(job, context)?, job, dual, context)
    }

    fn scorer(&self, job: &Job, coefficients: &[f64], intercept: f64) -> Result<Scorer> {
        Ok(job.expansion(coefficients, intercept)?.into())
    }

    fn fit(&self, job: &Job, dual: Dual, context: &Context) -> Result<Fit> {
        let gram = self.gram(job, context)?;
        let (solution, coefficients) = self.solve_on(&gram, job, dual, context)?;
        let scorer = match self.keeps_weights(job, &gram) {
            true => weights_of(&gram, &coefficients, &solution, context)?.into(),
            false => self.scorer(job, &coefficients, solution.intercept())?,
        };
        Ok(Fit::new(scorer, solution.report))
    }
}

/// The linear function that the rows' `coefficients` make.
fn weights_of(gram: &Gram, coefficients: &[f64], solution: &Solution, context: &Context) -> Result<LinearBank> {
    let (mut indices, mut values): (Vec<u32>, Vec<f64>) = (0..).zip(coefficients).filter(|term| *term.1 != 0.0).unzip();
    if gram.has_large_entries() || gram.has_far_columns() {
        // Their weights must be summed just as the check summed them.
        indices.push(coefficients.len() as u32);
        values.push(solution.at_origin);
        let outputs = vec![Coefficients { indices, values }];
        let rows = gram.given_rows().with_origin();
        let expansion = Expansion::new(gram.kernel(), rows, Vec::new(), outputs, vec![solution.intercept()]);
        return expansion.as_linear().expect("the kernel is linear").cloned();
    }
    let rows = gram.packed_rows().0;
    let weights = linear::combination(rows, &indices, &values, rows.width(), context)?;
    Ok(LinearBank::single_on(gram.used_columns(), weights, solution.intercept()))
}
