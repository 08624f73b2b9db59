//! The solver's entry: passes of the outer loop in `f32` as far as that reaches, and then in `f64`.

use super::active_set::ActiveSet;
use super::merge::Merged;
use super::outer_loop::OuterLoop;
use super::precise_check::{Iterate, Pass, TYPICAL_ERROR};
use super::problem::{Options, Solution, Variable};
use super::setup::Setup;
use crate::data::first_equal_rows;
use crate::error::{Result, ensure};
use crate::kernel::{Gram, Kernel, RowCache};
use crate::runtime::{Context, Ending, Phase, Ranks};
use crate::simd::Real;
use crate::solver::stop::{Report, Stopper};

/// Whoever asks for this tolerance wants an objective and a whole gradient to match, and will pay a pass for them.
const PRECISE_TOLERANCE: f64 = 1e-5;
/// Below this many rows, looking for duplicates costs more than it can save.
const FEWEST_TO_MERGE: usize = 2048;
/// Rounds with neither a better gap nor a measurably lower objective, before the outer loop gives up.
const PATIENCE: u32 = 30;
/// A pass aims at this share of the tolerance, which leaves the rest for rounding.
const PASS_TARGET: f64 = 0.85;
/// With a table, further steps cost far less than recomputing any gradient, so a pass leaves more.
const PASS_TARGET_WITH_TABLE: f64 = 0.5;
/// One or two passes are usual. If this many do not settle the gap, the precision cannot.
const MOST_PASSES: usize = 6;

/// Solves any number of problems on one kernel matrix, keeping its cache from one to the next.
pub struct Solver<'a> {
    gram: &'a Gram,
    pub options: Options,
    /// For each row, the first that equals it; `None` until needed.
    first_equal: Option<Vec<u32>>,
    cache: Cache,
}

/// A solver's kernel rows. They may be moved to another solver of the same kernel matrix.
#[derive(Default)]
pub struct Cache {
    single: Option<RowCache<f32>>,
    double: Option<RowCache<f64>>,
}

impl Cache {
    pub fn bytes(&self) -> usize {
        self.single.as_ref().map_or(0, RowCache::bytes) + self.double.as_ref().map_or(0, RowCache::bytes)
    }
}

impl<'a> Solver<'a> {
    pub fn new(gram: &'a Gram, options: Options) -> Self {
        Self { gram, options, first_equal: None, cache: Cache::default() }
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
        // Bringing every gradient up to date can take many times as long as the time limit allows.
        let hurried = context.part(1.0).cancelled_when_overdue();
        let setup = Setup { gram: self.gram, options: self.options, ranks, context: &hurried };
        let preparing = context.time(Phase::Setup);
        let rows = self.gram.rows();
        let merges = rows.len() >= FEWEST_TO_MERGE && self.gram.kernel() != Kernel::Precomputed;
        let find_equal_rows = || if merges { first_equal_rows(rows, context) } else { Vec::new() };
        let mut merged = Merged::new(variables, self.first_equal.get_or_insert_with(find_equal_rows));
        let mut iterate = Iterate::at_zero(&merged.variables);
        let start: Vec<f64> = merged.variables.iter().map(|variable| variable.value).collect();
        let mut start = Some(&start[..]);
        let reach = reach_of_f32(variables, &setup)?;
        drop(preparing);

        let tolerance = self.options.tolerance;
        let limit = self.options.iteration_limit(ranks.count(merged.variables.len())?.1);
        let mut stopper = Stopper::new(context, tolerance).at_most(limit).with_patience(PATIENCE);
        let mut ending = Ending::Stalled;
        if let Some(reach) = reach {
            self.cache.double = None;
            // If `f32` goes astray, half the iterations are left for `f64`.
            let mut in_f32 = stopper.nested(tolerance.max(reach)).at_most(limit.div_ceil(2));
            ending = make_passes(&mut iterate, start.take(), &mut self.cache.single, &mut in_f32, &setup)?;
            stopper.resume(&in_f32);
        }
        if ending < Ending::TimeLimit && (reach.is_none() || iterate.kkt(&setup)?.gap() > tolerance) {
            self.cache.single = None;
            iterate.make_accurate_to(0.0, &setup)?;
            ending = make_passes(&mut iterate, start, &mut self.cache.double, &mut stopper, &setup)?;
        }
        if tolerance <= PRECISE_TOLERANCE && ending == Ending::Converged {
            iterate.make_accurate_to(tolerance, &setup)?;
        }

        let is_overdue = context.seconds_left().is_finite()
            && ranks.reduce(hurried.cancelled() && !context.cancelled(), |one, other| one || other)?;
        let (kkt, objective) = if is_overdue {
            ending = Ending::TimeLimit;
            iterate.estimate(&Setup { context, ..setup })?
        } else {
            (iterate.kkt(&setup)?, ranks.total(iterate.objective(0..iterate.variables.len()))?)
        };
        let multipliers = kkt.multipliers();
        let is_finite = objective.is_finite() && multipliers.iter().all(|multiplier| multiplier.is_finite());
        ensure!(is_finite, Numerical, "the solver overflowed; scale the data, or lower the cost");
        merged.variables = iterate.variables;
        Ok(Solution {
            values: merged.spread(variables),
            gradient: merged.of_original.iter().map(|&index| iterate.gradient[index as usize]).collect(),
            multipliers,
            report: Report { gap: kkt.gap(), ..stopper.report(ending, objective) },
        })
    }
}

/// Runs the outer loop in `T` and then the precise check, until that confirms the gap.
///
/// The first pass moves to the values `start`, if any. `Stalled` means that `T` can do no better.
fn make_passes<T: Real>(
    iterate: &mut Iterate,
    mut start: Option<&[f64]>,
    cache: &mut Option<RowCache<T>>,
    stopper: &mut Stopper,
    setup: &Setup,
) -> Result<Ending> {
    let mut outer_loop = OuterLoop::<T>::new(*setup);
    let mut members: Vec<usize> = (0..iterate.variables.len()).collect();
    let mut passes = 0;
    loop {
        let variables = members.iter().map(|&index| iterate.variables[index]).collect();
        let gradient = members.iter().map(|&index| iterate.gradient[index]).collect();
        let mut active = ActiveSet::new(variables, gradient, cache.take(), setup);
        if let Some(start) = start.take() {
            let moves = active.set_values(&members, start);
            active.apply(&moves, &mut outer_loop.tally, setup)?;
        }
        let target =
            if setup.gram.has_table() && T::ROUNDOFF > f64::ROUNDOFF { PASS_TARGET_WITH_TABLE } else { PASS_TARGET };
        let mut in_pass = stopper.nested(target * stopper.tolerance());
        let ending_of_pass = outer_loop.minimise(&mut active, &mut in_pass)?;
        stopper.resume(&in_pass);
        passes += 1;

        let path_length = std::mem::take(&mut outer_loop.tally.path_length);
        let pass = Pass { members: &members, variables: active.variables, gradient: active.gradient, path_length };
        iterate.absorb::<T>(pass, setup)?;
        *cache = Some(active.cache);
        if ending_of_pass >= Ending::TimeLimit {
            return Ok(ending_of_pass);
        }

        let kkt = iterate.check(stopper.tolerance(), setup)?;
        if ending_of_pass != Ending::Converged || passes == MOST_PASSES {
            stopper.note_stuck();
        }
        stopper.describe(kkt.variables, outer_loop.tally.cache_hit_share());
        if let Some(ending) = stopper.check_across(kkt.gap(), setup.ranks)? {
            return Ok(ending);
        }
        // A later pass moves so little that, without a cache to make them cheap, far variables are left out.
        if !setup.caches_rows() {
            members = iterate.near_margin(&kkt);
        }
    }
}

/// The gap below which SMO in `f32` would chase rounding errors; `None` if `f32` is of no use.
///
/// Those errors make flat directions slightly curved, by what one variable feels in crossing its whole range.
fn reach_of_f32(variables: &[Variable], setup: &Setup) -> Result<Option<f64>> {
    /// With a shift, a variable moves at most a few times the gradient over the shift, however wide its bounds.
    const RANGE_PER_SHIFT: f64 = 4.0;
    /// Gradients and shifts whose squares and products stay far inside the range of `f32`.
    const MODERATE_GRADIENTS: std::ops::Range<f64> = 1e-9..1e9;
    const LARGEST_SHIFT: f64 = 1e12;
    /// `f32` must close the gap to this share of the gradient's size, or it saves too little.
    const USEFUL_REACH: f64 = 0.01;

    /// With so few variables, `f32` saves nothing on values that are only looked up, or are sums of so few products.
    const FEW_VARIABLES: usize = 128;
    const FEW_TERMS: usize = 16;

    let Setup { gram, ranks, .. } = *setup;
    let is_cheap =
        gram.kernel() == Kernel::Precomputed || (gram.kernel() == Kernel::Linear && gram.terms() <= FEW_TERMS);
    if is_cheap && ranks.count(variables.len())?.1 <= FEW_VARIABLES {
        return Ok(None);
    }
    let largest = |size: &dyn Fn(&Variable) -> f64| ranks.largest(variables.iter().map(size).fold(0.0, f64::max));
    let kernel_bound = gram.largest_value();
    let gradient_size = largest(&|variable| variable.linear.abs().max(variable.value.abs() * kernel_bound))?;
    let range =
        largest(&|variable| (variable.high - variable.low).min(RANGE_PER_SHIFT * gradient_size / variable.shift))?;
    let shift = largest(&|variable| variable.shift)?;
    let reach = TYPICAL_ERROR * gram.rounding_error::<f32>() * range;
    let is_in_range = gram.suits_f32() && MODERATE_GRADIENTS.contains(&gradient_size) && shift < LARGEST_SHIFT;
    Ok((is_in_range && reach < USEFUL_REACH * gradient_size).then_some(reach))
}
