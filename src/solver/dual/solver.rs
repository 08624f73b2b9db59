//! The solver's entry: it asks the plan for a route, and follows it.

use super::passes::{self, Cache};
use super::problem::{Options, Solution, Variable};
use super::setup::Setup;
use super::shape::Survey;
use super::{coordinate_descent, smoothed_newton};
use crate::error::Result;
use crate::kernel::Gram;
use crate::plan::Algorithm;
use crate::runtime::{Context, Phase, Ranks};

/// Solves any number of problems on one kernel matrix, keeping its cache from one to the next.
pub struct Solver<'a> {
    gram: &'a Gram,
    /// Under the linear kernel, the matrix with its far columns centred; `None` until needed, or if there are none.
    centred: Option<Gram>,
    pub options: Options,
    cache: Cache,
}

impl<'a> Solver<'a> {
    pub fn new(gram: &'a Gram, options: Options) -> Self {
        Self { gram, centred: None, options, cache: Cache::default() }
    }

    /// Minimises from the variables' present values, which must be feasible.
    pub fn solve(&mut self, variables: &[Variable], context: &Context) -> Result<Solution> {
        self.solve_across(variables, &Ranks::alone(), context)
    }

    /// As [`Self::solve`], with a cache that outlives this solver.
    pub fn solve_with_cache(
        &mut self,
        variables: &[Variable],
        cache: &mut Cache,
        context: &Context,
    ) -> Result<Solution> {
        std::mem::swap(&mut self.cache, cache);
        let solution = self.solve(variables, context);
        std::mem::swap(&mut self.cache, cache);
        solution
    }

    /// Minimises over the variables of all ranks, each of which has made its matrix with [`Gram::across`].
    pub fn solve_across(&mut self, variables: &[Variable], ranks: &Ranks, context: &Context) -> Result<Solution> {
        debug_assert!(variables.iter().all(Variable::is_within_bounds), "the start must be feasible");
        let preparing = context.time(Phase::Setup);
        let survey = Survey::of(variables, ranks, context)?;
        if survey.sums_to_zero() && self.centred.is_none() {
            self.centred = self.gram.with_far_columns_centred(ranks, context)?;
        }
        let gram = self.centred.as_ref().filter(|_| survey.sums_to_zero()).unwrap_or(self.gram);
        let setup = Setup::planned(gram, (variables, survey), self.options, false, ranks, context)?;
        context.log_route(&setup.route);
        drop(preparing);

        let approach = match setup.route.algorithm {
            Algorithm::Smo => None,
            Algorithm::CoordinateDescent => Some(coordinate_descent::approach(variables, &setup)?),
            Algorithm::Newton => Some(smoothed_newton::approach(variables, &setup)?),
        };
        passes::finish(variables, approach, &mut self.cache, &setup)
    }
}
