//! The outer loop, for one process and for many ranks.
//!
//! A round solves a small working set by SMO, and then updates every active gradient in one parallel pass. Where only
//! some variables matter for now, the loop calls itself on those. The others then catch up with the net movement, which
//! is far less than the sum of the rounds.

use super::active_set::{ActiveSet, Move, Tally};

use super::shrinking::{self, Subset};
use super::working_set::WorkingSet;
use super::{classic_rules, inner_loop, regions, selection};
use crate::error::Result;
use crate::kernel::Kernel;
use crate::runtime::{Ending, Phase};
use crate::simd::Real;
use crate::solver::dual::kkt::Kkt;
use crate::solver::dual::problem::Selection;
use crate::solver::dual::setup::Setup;
use crate::solver::stop::Stopper;

/// A subproblem that lacks variables which matter is solved only until this share of the gap is left.
const ROUGH_TARGET: f64 = 0.1;
/// A working set is solved to this share of its target, which leaves room for its own rounding.
const OVERSHOOT: f64 = 0.9;
/// In roundoffs of the gap that a round starts from: the least gap that a working set's gradient can still resolve.
const RESOLUTION: f64 = 1024.0;
/// Keeps a round short, so that rounding errors stay small and a request to stop is seen.
const STEPS_PER_MEMBER: u64 = 100;
/// A fall of the objective by less than this share of its whole fall is rounding.
const LEAST_DESCENT: f64 = 1e-13;

pub struct OuterLoop<'a, T> {
    setup: Setup<'a>,
    /// Kept from round to round for its buffers.
    working_set: WorkingSet<T>,
    /// Counts the rounds, so that each draws another chunk.
    round: u32,
    /// How far the moves have lowered the objective.
    descent: f64,
    pub tally: Tally,
}

impl<'a, T: Real> OuterLoop<'a, T> {
    pub fn new(setup: Setup<'a>) -> Self {
        Self { setup, working_set: WorkingSet::default(), round: 0, descent: 0.0, tally: Tally::default() }
    }

    /// Minimises over the active variables, until the stopper ends it.
    pub fn minimise(&mut self, active: &mut ActiveSet<T>, stopper: &mut Stopper) -> Result<Ending> {
        let Setup { ranks, context, .. } = self.setup;
        let mut members = Vec::new();
        let mut deepest_descent = f64::NEG_INFINITY;
        let mut has_moved = false;
        let mut last_moves = 0;
        loop {
            let selecting = context.time(Phase::Selection);
            let kkt = active.kkt(ranks)?;
            self.inform(stopper, active, &kkt, &mut deepest_descent)?;
            if let Some(ending) = stopper.check_across(kkt.gap(), ranks)? {
                return Ok(ending);
            }

            self.round = self.round.wrapping_add(1);
            let size = selection::size(&kkt);
            if let Some(subset) = shrinking::choose(active, &kkt, size, has_moved, self.round, &self.setup)? {
                drop(selecting);
                let ending = self.minimise_subset(active, &subset, &kkt, stopper)?;
                if ending != Ending::Converged {
                    return Ok(ending);
                }
                members.clear();
            } else {
                let size = selection::trimmed(size, &kkt, last_moves);
                members = selection::members(&active.standings, &active.gradient, &kkt, &members, size, context);
                drop(selecting);
                let is_everything = size == kkt.variables;
                let target = if is_everything { stopper.tolerance() } else { rough_target(&kkt, stopper) };
                let moves = self.solve_working_set(active, &members, &kkt, target, stopper)?;
                last_moves = ranks.count(moves.len())?.1;
                self.update_gradient(active, &moves, &kkt, is_everything)?;
            }
            has_moved = true;
        }
    }

    /// Shrinks to the subset, minimises there, and brings the other gradients up to date.
    fn minimise_subset(
        &mut self,
        active: &mut ActiveSet<T>,
        subset: &Subset,
        kkt: &Kkt,
        stopper: &mut Stopper,
    ) -> Result<Ending> {
        let mut nested = match subset.is_chunk {
            true => stopper.nested(rough_target(kkt, stopper)).without_progress(),
            false => stopper.nested(stopper.tolerance()),
        };
        let mut shrunk = active.shrunk_to(&subset.members, &self.setup)?;
        let ending = self.minimise(&mut shrunk, &mut nested)?;
        stopper.resume(&nested);
        active.unshrink(shrunk, &subset.members, &mut self.tally, &self.setup)?;
        Ok(ending)
    }

    /// Lowers the gap among the members of all ranks to `target`, and returns this rank's moves.
    fn solve_working_set(
        &mut self,
        active: &mut ActiveSet<T>,
        members: &[usize],
        kkt: &Kkt,
        target: f64,
        stopper: &mut Stopper,
    ) -> Result<Vec<Move>> {
        let Setup { ranks, context, options, .. } = self.setup;
        let filling = context.time(Phase::KernelBlock);
        let members = ascending(members, active.variables.len());
        let first_own = active.load(&members, kkt, self.round, &mut self.working_set, &self.setup)?;
        drop(filling);

        let _stepping = context.time(Phase::PairSteps);
        let set = &mut self.working_set;
        let (values, steps) = ranks.broadcast(|| {
            let target = (OVERSHOOT * target).max(kkt.gap() * T::ROUNDOFF * RESOLUTION);
            let most_steps = stopper.iterations_left().min(STEPS_PER_MEMBER * set.len() as u64);
            let steps = match options.selection {
                Selection::SecondOrder if set.regions.len() > set.groups.len() => {
                    regions::solve(set, target, most_steps, options.accelerate, context)
                }
                Selection::SecondOrder => inner_loop::solve(set, target, most_steps, options.accelerate),
                rule => classic_rules::solve(set, rule, target, most_steps),
            };
            Ok((set.values(), steps))
        })?;
        stopper.count(steps);
        Ok(active.set_values(&members, &values[first_own..]))
    }

    fn update_gradient(
        &mut self,
        active: &mut ActiveSet<T>,
        moves: &[Move],

        kkt: &Kkt,
        is_everything: bool,
    ) -> Result<()> {
        let Setup { gram, ranks, context, .. } = self.setup;
        // The block holds every value that is needed, unless a shift has blurred it or weights would be more precise.
        let is_in_block = is_everything
            && ranks.size() == 1
            && gram.kernel() != Kernel::Linear
            && active.variables.iter().all(|variable| variable.shift == 0.0);
        let changes = match is_in_block {
            true => active.changes_in(&self.working_set, moves),
            false => active.changes(moves, &mut self.tally, &self.setup)?,
        };
        let [slope, curvature] =
            ranks.totals([active.slope_along(moves, kkt), active.curvature_along(moves, &changes)])?;

        active.add_changes(moves, &changes, &mut self.tally, context);
        self.descent -= slope + curvature / 2.0;
        Ok(())
    }

    /// Tells the stopper what the gap alone does not show.
    fn inform(&self, stopper: &mut Stopper, active: &ActiveSet<T>, kkt: &Kkt, deepest_descent: &mut f64) -> Result<()> {
        stopper.describe(kkt.variables, self.tally.cache_hit_share());
        if !kkt.gap().is_finite() {
            stopper.note_stuck();
        }
        // Where rounding makes rounds rise and fall in turn, only a new low of the objective is progress.
        let descent = self.descent;

        let is_new_low = descent - *deepest_descent > LEAST_DESCENT * descent.abs();
        *deepest_descent = deepest_descent.max(descent);
        // Even in `f64` a gradient is this uncertain, and with a smaller gap a falling objective is an illusion.
        let noise =
            self.setup.gram.rounding_error::<f64>() * self.setup.ranks.total(active.squared_length)?.max(0.0).sqrt();
        if is_new_low && kkt.gap() > noise {
            stopper.note_progress();
        }
        Ok(())
    }
}

fn rough_target(kkt: &Kkt, stopper: &Stopper) -> f64 {
    stopper.tolerance().max(ROUGH_TARGET * kkt.gap())
}

/// Distinct numbers below `bound`, in order. Marking them in a table of bits is quicker than sorting.
fn ascending(numbers: &[usize], bound: usize) -> Vec<usize> {
    let mut words = vec![0u64; bound.div_ceil(64)];
    numbers.iter().for_each(|number| words[number / 64] |= 1 << (number % 64));
    let mut sorted = Vec::with_capacity(numbers.len());
    for (place, mut word) in words.into_iter().enumerate() {
        while word != 0 {
            sorted.push(64 * place + word.trailing_zeros() as usize);
            word &= word - 1;
        }
    }
    sorted
}
