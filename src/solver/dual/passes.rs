//! The end of every route: check the gap in `f64`, and make passes of SMO until that check is satisfied.
//!
//! Nothing changes the coefficients or their gradient after the last check.

use super::check::{Iterate, Pass};
use super::kkt::Kkt;
use super::merge::Merged;
use super::problem::{Approach, Solution, Variable};
use super::setup::Setup;
use super::smo::{ActiveSet, OuterLoop};
use crate::data::first_equal_rows;
use crate::error::Result;
use crate::kernel::{Gram, RowCache};
use crate::plan::{Precision, Source};
use crate::runtime::{Ending, Phase};
use crate::simd::Real;
use crate::solver::stop::Stopper;

/// Rounds with neither a better gap nor a measurably lower objective, before the outer loop gives up.
const PATIENCE: u32 = 30;
/// A pass in `f64` aims at this share of the tolerance, which leaves the rest for rounding.
const TARGET_IN_F64: f64 = 0.85;
/// One or two passes are usual. If this many do not settle the gap, the precision cannot.
const MOST_PASSES: usize = 6;

/// What a solver has learnt of its kernel matrix. It may be moved to another solver of the same matrix.
#[derive(Default)]
pub struct Cache {
    single: Option<RowCache<f32>>,
    double: Option<RowCache<f64>>,
    /// The matrix with all its values at hand.
    whole: Option<Gram>,
    /// For each row, the first that equals it.
    first_equal: Option<Vec<u32>>,
}

impl Cache {
    pub fn bytes(&self) -> usize {
        self.single.as_ref().map_or(0, RowCache::bytes)
            + self.double.as_ref().map_or(0, RowCache::bytes)
            + self.whole.as_ref().map_or(0, Gram::bytes_of_table)
    }
}

/// Minimises from where another algorithm's `approach` has ended, or else from the variables' own values.
pub fn finish(
    variables: &[Variable],
    approach: Option<Approach>,
    cache: &mut Cache,
    setup: &Setup,
) -> Result<Solution> {
    let Setup { route, options, ranks, context, .. } = *setup;
    let Cache { single, double, whole, first_equal } = cache;
    let mut gram = setup.gram;
    // A linear kernel's matrix may be centred in one solve and not in the next.
    if route.source == Source::WholeMatrix && !gram.has_whole_matrix() {
        let known = whole.take().filter(|whole| whole.has_large_entries() == gram.has_large_entries());
        gram = whole.insert(known.map_or_else(|| gram.with_whole_matrix(context), Ok)?);
    }
    // Bringing every gradient up to date can take many times as long as the time limit allows.
    let hurried = context.part(0.0).cancelled_when_overdue();
    let in_passes = Setup { gram, context: &hurried, ..*setup };

    let preparing = context.time(Phase::Setup);
    let first_equal = match route.merges_equal_rows {
        true => &first_equal.get_or_insert_with(|| first_equal_rows(gram.given_rows(), context))[..],
        false => &[],
    };
    let (merged, distinct) = Merged::new(variables, first_equal, approach.is_none(), context);
    let limit = options.iteration_limit(ranks.count(distinct.len())?.1);
    let mut stopper = Stopper::new(context, options.tolerance).at_most(limit).with_patience(PATIENCE);
    stopper.count(approach.as_ref().map_or(0, |approach| approach.iterations));
    let start = approach.is_none().then(|| context.tabulate(distinct.len(), |index| distinct[index].value));
    let mut iterate = Iterate::new(distinct, approach.map(|approach| merged.reordered(approach)), &in_passes)?;
    drop(preparing);

    let mut passes = Passes { iterate: &mut iterate, start, single, double, precision: route.precision, made: 0 };
    let mut ending = passes.run(&mut stopper, &in_passes)?;

    let is_overdue = ending != Ending::Converged
        && context.seconds_left().is_finite()
        && ranks.reduce(hurried.cancelled() && !context.cancelled(), |one, other| one || other)?;
    ending = if is_overdue { Ending::TimeLimit } else { ending };
    let (kkt, objective) = iterate.summary(ending, is_overdue, &Setup { context, ..in_passes })?;
    let (solved, gradient, offset) = iterate.into_parts();
    let gradient = merged.for_originals(gradient).into_iter().map(|gradient| gradient + offset).collect();
    let multipliers = kkt.multipliers().map(|multiplier| multiplier + offset);
    Solution::new(
        merged.spread(&solved, variables),
        gradient,
        multipliers,
        stopper.report_at(kkt.gap(), ending, objective),
    )
}

struct Passes<'a> {
    iterate: &'a mut Iterate,
    /// The values that the first pass moves to, if the iterate is still at zero.
    start: Option<Vec<f64>>,
    single: &'a mut Option<RowCache<f32>>,
    double: &'a mut Option<RowCache<f64>>,
    precision: Precision,
    /// The passes made in this precision.
    made: usize,
}

impl Passes<'_> {
    fn run(&mut self, stopper: &mut Stopper, setup: &Setup) -> Result<Ending> {
        // If `f32` goes astray, half the iterations are left for `f64`.
        let limit_of_f32 = stopper.iterations() + stopper.iterations_left().div_ceil(2);
        let mut has_done_its_best = false;
        loop {
            let mut members = None;
            if self.start.is_none() {
                let kkt = self.iterate.check(stopper.tolerance(), setup)?;
                if has_done_its_best && self.precision == Precision::Double {
                    stopper.note_stuck();
                }
                stopper.describe(kkt.variables, None);
                if let Some(ending) = stopper.check_across(kkt.gap(), setup.ranks)? {
                    return Ok(ending);
                }
                members = self.prepare_next(&kkt, has_done_its_best, setup)?;
            }
            let members = members.unwrap_or_else(|| (0..self.iterate.variables.len()).collect());
            let start = self.start.take();
            let (ending, in_pass) = match self.precision {
                Precision::Single { reach } => {
                    *self.double = None;
                    let target = setup.route.target_in_f32 * stopper.tolerance().max(reach);
                    let mut in_pass = stopper.nested(target).at_most(limit_of_f32);
                    (pass(self.iterate, &members, start, self.single, &mut in_pass, setup)?, in_pass)
                }
                Precision::Double => {
                    *self.single = None;
                    let mut in_pass = stopper.nested(TARGET_IN_F64 * stopper.tolerance());
                    (pass(self.iterate, &members, start, self.double, &mut in_pass, setup)?, in_pass)
                }
            };
            stopper.resume(&in_pass);
            if ending >= Ending::TimeLimit {
                return Ok(ending);
            }
            self.made += 1;
            has_done_its_best = ending != Ending::Converged || self.made == MOST_PASSES;
        }
    }

    /// Goes over to `f64` if `f32` can do no more. Returns the next pass's variables, unless that is all of them.
    fn prepare_next(&mut self, kkt: &Kkt, has_done_its_best: bool, setup: &Setup) -> Result<Option<Vec<usize>>> {
        if matches!(self.precision, Precision::Single { reach } if has_done_its_best || kkt.gap() <= reach) {
            self.precision = Precision::Double;
            self.made = 0;
            self.iterate.make_accurate_to(0.0, setup)?;
            return Ok(None);
        }
        // A later pass moves so little that, without a cache to make them cheap, far variables are left out.
        Ok((!setup.route.reuses_rows).then(|| self.iterate.near_margin(kkt, setup.context)))
    }
}

/// Runs the outer loop in `T` on the ascending `members`, having moved them to the values `start`, if any.
fn pass<T: Real>(
    iterate: &mut Iterate,
    members: &[usize],
    start: Option<Vec<f64>>,
    cache: &mut Option<RowCache<T>>,
    stopper: &mut Stopper,
    setup: &Setup,
) -> Result<Ending> {
    let mut outer_loop = OuterLoop::<T>::new(*setup);
    let variables = setup.context.tabulate(members.len(), |place| iterate.variables[members[place]]);
    let gradient = setup.context.tabulate(members.len(), |place| iterate.gradient[members[place]]);
    let mut active = ActiveSet::new(variables, gradient, cache.take(), setup);
    if let Some(start) = start.filter(|start| setup.ranks.size() > 1 || start.iter().any(|&value| value != 0.0)) {
        let moves = active.set_values(members, &start);
        active.apply(&moves, &mut outer_loop.tally, setup)?;
    }
    let ending = outer_loop.minimise(&mut active, stopper)?;
    let path_length = outer_loop.tally.path_length;
    iterate
        .absorb::<T>(Pass { members, variables: active.variables, gradient: active.gradient, path_length }, setup)?;
    *cache = Some(active.cache);
    Ok(ending)
}
