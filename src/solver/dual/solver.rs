//! The solver's entry: it asks the plan for a route, and follows it.

use super::kkt::Kkt;
use super::passes::{self, Cache};
use super::problem::{Approach, Options, Solution, Variable};
use super::setup::Setup;
use super::shape::Survey;
use super::{coordinate_descent, duality, finite_newton, origin, smoothed_newton};
use crate::error::Result;
use crate::kernel::Gram;
use crate::plan::Algorithm;
use crate::runtime::{Context, Ending, Phase, Ranks};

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
        self.solve_from(variables, None, ranks, context)
    }

    /// Approaches up to [`LANES`](super::LANES) problems at once, in passes over the rows that they share. If the plan
    /// has no such route for them, the result is empty.
    pub fn approach_together(
        &self,
        problems: &mut dyn ExactSizeIterator<Item = Result<Vec<Variable>>>,
        context: &Context,
    ) -> Result<Vec<Approach>> {
        let (Some(first), alone) = (problems.next().transpose()?, &Ranks::alone()) else { return Ok(Vec::new()) };
        let survey = Survey::of(&first, alone, context)?;
        let mut setup = Setup::planned(self.gram, (&first, survey), self.options, false, alone, context)?;
        if !setup.route.suits_lanes || problems.len() == 0 || self.gram.has_far_columns() {
            return Ok(Vec::new());
        }
        setup.route = setup.route.in_lanes();
        context.log_route(&setup.route);
        coordinate_descent::approach_together(first, problems, &setup)
    }

    /// Minimises from an `approach`, if there is one, until the KKT gap and any duality gap are both reached.
    pub fn solve_from(
        &mut self,
        variables: &[Variable],
        approach: Option<Approach>,
        ranks: &Ranks,
        context: &Context,
    ) -> Result<Solution> {
        let mut solution = self.solve_with_intercept(variables, approach, self.options, ranks, context)?;
        while let Some(wanted) = self.options.duality_gap.filter(|_| solution.report.ending == Ending::Converged) {
            let excess = duality::relative_gap(variables, &solution, ranks)? / wanted;
            if excess <= 1.0 || solution.report.gap == 0.0 {
                break;
            }
            let is_smooth = ranks.reduce(variables.iter().all(|variable| variable.shift > 0.0), |a, b| a && b)?;
            let tolerance = duality::narrowed(solution.report.gap, excess, is_smooth);
            let iterations = solution.report.iterations;
            let approach =
                Approach { values: solution.values, gradient: solution.gradient, error: f64::INFINITY, iterations };
            let options = Options { tolerance, ..self.options };
            solution = self.solve_with_intercept(variables, Some(approach), options, ranks, context)?;
        }
        Ok(solution)
    }

    fn solve_with_intercept(
        &mut self,
        variables: &[Variable],
        approach: Option<Approach>,
        options: Options,
        ranks: &Ranks,
        context: &Context,
    ) -> Result<Solution> {
        let Some(squared_constant) = options.intercept.squared_constant() else {
            return self.follow_route(self.gram, variables, approach, options, ranks, context);
        };
        let variables = origin::appended(variables, squared_constant, self.gram.given_rows().len());
        let approach = approach.map(|approach| approach.with_origin(&variables[variables.len() - 1]));
        let solution = self.follow_route(&self.gram.with_origin(), &variables, approach, options, ranks, context)?;
        Ok(solution.without_origin(squared_constant))
    }

    fn follow_route(
        &mut self,
        gram: &Gram,
        variables: &[Variable],
        approach: Option<Approach>,
        mut options: Options,
        ranks: &Ranks,
        context: &Context,
    ) -> Result<Solution> {
        debug_assert!(variables.iter().all(Variable::is_within_bounds), "the start must be feasible");
        let preparing = context.time(Phase::Setup);
        // An approach that is close enough only needs its check. Any other is where the route starts.
        let is_final = |approach: &Approach| {
            let gap = Kkt::of_each(approach.variables(variables), &approach.gradient).gap();
            approach.error.is_finite() && (gap <= options.tolerance || context.interruption().is_some())
        };
        let (mut approach, start) =
            if approach.as_ref().is_some_and(is_final) { (approach, None) } else { (None, approach) };
        let moved = start.as_ref().map(|start| Vec::from_iter(start.variables(variables)));
        let variables = moved.as_deref().unwrap_or(variables);
        let iterations_before = start.map_or(0, |start| start.iterations);
        options.max_iterations = options.max_iterations.map(|most| most.saturating_sub(iterations_before));

        let survey = Survey::of(variables, ranks, context)?;
        if survey.sums_to_zero() && self.centred.is_none() {
            self.centred = gram.with_far_columns_centred(ranks, context)?;
        }
        let gram = self.centred.as_ref().filter(|_| survey.sums_to_zero()).unwrap_or(gram);
        let setup = Setup::planned(gram, (variables, survey), options, false, ranks, context)?;
        drop(preparing);

        if approach.is_none() {
            context.log_route(&setup.route);
            approach = match setup.route.algorithm {
                Algorithm::Smo => None,
                Algorithm::CoordinateDescent => Some(coordinate_descent::approach(variables, &setup)?),
                Algorithm::FiniteNewton => Some(finite_newton::approach(variables, &setup)?),
                Algorithm::Newton => Some(smoothed_newton::approach(variables, &setup)?),
            };
        }
        let mut solution = passes::finish(variables, approach, &mut self.cache, &setup)?;
        solution.report.iterations += iterations_before;
        Ok(solution)
    }
}
