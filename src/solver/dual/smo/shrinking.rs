//! Which variables stay active while the others wait.
//!
//! Late in a solve, most variables are so far from violating that they can be set aside with confidence, as LIBSVM
//! does. Before that it pays to solve a *chunk*. The worst violators crowd together, and fixing them only moves the
//! trouble elsewhere; a random sample of the violators shows the whole shape of the solution at a fraction of the cost.
//!
//! No choice here affects correctness: the outer loop checks every variable again afterwards.

use super::active_set::ActiveSet;
use super::selection::most_violating_pairs;
use crate::error::Result;
use crate::simd::Real;
use crate::solver::dual::kkt::Kkt;
use crate::solver::dual::problem::Standing;
use crate::solver::dual::setup::Setup;

/// A variable whose violation is below this, in gaps, is unlikely to move again.
const SETTLED: f32 = -0.5;
/// Shrinking repays copying the variables once less than this share is unsettled.
const MOST_UNSETTLED: f64 = 0.7;
/// Cached rows must be copied too, and those that the subset adds are computed twice.
const MOST_UNSETTLED_WITH_CACHE: f64 = 0.5;
/// In working sets: with fewer variables, there is nothing to gain from setting some aside.
const FEWEST_TO_SHRINK: f64 = 1.5;
/// In working sets: fewer variables gain nothing from a chunk.
const FEWEST_TO_CHUNK: f64 = 6.0;
/// Cached rows make a full pass cheap, so then only this many variables gain from a chunk.
const FEWEST_TO_CHUNK_WITH_CACHE: usize = 32_768;
/// When more than this share is free or violating, a chunk takes the free ones and a random sample.
const CROWDED: f64 = 0.3;
/// The share of all variables in that sample.
const SAMPLE_SHARE: f64 = 0.2;
/// Otherwise it takes them all, and the nearest others up to this multiple of their number,
const WIDENING: f64 = 2.5;
/// but no more than this share of all.
const WIDEST_CHUNK: f64 = 0.6;
/// Shares are judged from about this many variables, which makes them good to a percent or two.
const JUDGED_FROM: usize = 1024;
/// A subset that turns out larger than this share of the variables saves nothing.
const LARGEST_SUBSET: f64 = 0.75;

pub struct Subset {
    /// This rank's, ascending.
    pub members: Vec<usize>,
    /// Whether variables outside it are likely to matter.
    pub is_chunk: bool,
}

/// The variables to go on with, unless that is all of them.
///
/// `size` is the working set's. Until the active set `has_moved` there is nothing new to shrink by.
pub fn choose<T: Real>(
    active: &ActiveSet<T>,
    kkt: &Kkt,
    size: usize,
    has_moved: bool,
    round: u32,
    setup: &Setup,
) -> Result<Option<Subset>> {
    let working_sets = kkt.variables as f64 / size as f64;
    let may_shrink = has_moved && working_sets > FEWEST_TO_SHRINK;
    let may_chunk =
        working_sets > FEWEST_TO_CHUNK && (!setup.route.reuses_rows || kkt.variables >= FEWEST_TO_CHUNK_WITH_CACHE);
    if !may_shrink && !may_chunk {
        return Ok(None);
    }
    let most_unsettled = match setup.route.reuses_rows {
        _ if !may_shrink => 0.0,
        true => MOST_UNSETTLED_WITH_CACHE,
        false => MOST_UNSETTLED,
    };
    let violations = Violations::new(&active.standings, &active.gradient, kkt);
    let count = active.variables.len();
    // An odd stride sees both variables of a regression's rows.
    let stride = (kkt.variables / JUDGED_FROM) | 1;
    let sample = setup.ranks.concatenate((0..count).step_by(stride).map(|index| violations.of(index)).collect())?;
    let Some(cut) = Cut::choose(sample, 1.0 / working_sets, most_unsettled, may_chunk) else { return Ok(None) };
    let violation =
        |index| if cut.is_random { shuffled(violations.of(index), index, round) } else { violations.of(index) };
    let mut members = setup.context.filter(count, |index| violation(index) > cut.floor);
    for index in most_violating_pairs(&active.standings, &active.gradient, kkt) {
        if let Err(place) = members.binary_search(&index) {
            members.insert(place, index);
        }
    }
    let (_, count) = setup.ranks.count(members.len())?;
    Ok(((count as f64) < LARGEST_SUBSET * kkt.variables as f64).then_some(Subset { members, is_chunk: cut.is_chunk }))
}

/// A subset is the variables whose violation is above a floor.
#[derive(Debug, PartialEq)]
struct Cut {
    /// Finite, so that the free variables always stay.
    floor: f32,
    is_chunk: bool,
    /// Whether the floor applies to the [`shuffled`] violations.
    is_random: bool,
}

impl Cut {
    /// A chunk takes at least `least_share` of the variables.
    fn choose(mut sample: Vec<f32>, least_share: f64, most_unsettled: f64, may_chunk: bool) -> Option<Self> {
        let count = sample.len() as f64;
        let share_above = |floor: f32| sample.iter().filter(|&&violation| violation > floor).count() as f64 / count;
        if share_above(SETTLED) < most_unsettled {
            return Some(Self { floor: SETTLED, is_chunk: false, is_random: false });
        }
        let free = share_above(f32::MAX);
        let free_or_violating = share_above(0.0);
        if !may_chunk || free > CROWDED {
            return None;
        }
        if free_or_violating > CROWDED {
            // Shuffled violations are uniform between 0 and 1.
            let sampled_share_of_violators = SAMPLE_SHARE / (free_or_violating - free);
            let floor = (1.0 - sampled_share_of_violators).max(0.0) as f32;
            return Some(Self { floor, is_chunk: true, is_random: true });
        }
        let share = (WIDENING * free_or_violating).clamp(least_share, WIDEST_CHUNK);
        let (_, &mut floor, _) = sample.select_nth_unstable_by((share * count) as usize, |a, b| b.total_cmp(a));
        Some(Self { floor: floor.min(f32::MAX), is_chunk: true, is_random: false })
    }
}

struct Violations<'a> {
    standings: &'a [Standing],
    gradient: &'a [f64],
    multipliers: [f64; 2],
    per_gap: f64,
}

impl<'a> Violations<'a> {
    fn new(standings: &'a [Standing], gradient: &'a [f64], kkt: &Kkt) -> Self {
        Self { standings, gradient, multipliers: kkt.multipliers(), per_gap: 1.0 / kkt.gap() }
    }

    /// How far, in gaps, a variable's gradient is on the wrong side of its group's multiplier; infinite if it is free.
    #[inline(always)]
    fn of(&self, index: usize) -> f32 {
        let standing = self.standings[index];
        let offset = ((self.gradient[index] - self.multipliers[standing.group_index()]) * self.per_gap) as f32;
        // For a variable that is fixed, can only fall, can only rise, or is free. A table avoids branches.
        let by_freedom = [f32::NEG_INFINITY, offset, -offset, f32::INFINITY];
        by_freedom[2 * usize::from(standing.can_rise()) + usize::from(standing.can_fall())]
    }
}

/// In place of a positive, finite violation, a number between 0 and 1 that looks random.
#[inline(always)]
fn shuffled(violation: f32, index: usize, round: u32) -> f32 {
    const BITS: u32 = 24;
    let mixed = (index as u32).wrapping_add(round.wrapping_mul(0x85EB_CA6B)).wrapping_mul(0x9E37_79B1);
    let hash = (mixed ^ (mixed >> 15)).wrapping_mul(0x2C1B_3C6D);
    let drawn = ((hash >> (32 - BITS)) + 1) as f32 / (1 << BITS) as f32;
    if violation.is_finite() & (violation > 0.0) { drawn } else { violation }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solver::dual::problem::Variable;

    #[test]
    fn violations_are_measured_in_gaps_and_spare_the_worst_pair_and_the_free() {
        let at = |value| Variable { value, ..Variable::towards(0, 1.0, 0.0) };
        let variables = [at(0.0), at(1.0), at(0.5), at(0.0), at(1.0), at(0.0)];
        let gradient = [-2.0, 2.0, 0.0, -1.0, -8.0, -2.0];
        let standings = variables.each_ref().map(Variable::standing);
        let kkt = Kkt::of(&variables, &gradient);
        let violations = Violations::new(&standings, &gradient, &kkt);
        assert_eq!([0, 1, 2, 3, 4, 5].map(|index| violations.of(index)), [0.5, 0.5, f32::INFINITY, 0.25, -2.0, 0.5]);
        assert_eq!(most_violating_pairs(&standings, &gradient, &kkt), [0, 1]);
    }

    #[test]
    fn settled_variables_are_shrunk_away_once_they_are_most() {
        let sample = |settled: usize| [vec![-1.0; settled], vec![-0.1; 100 - settled]].concat();
        let shrinks = Cut { floor: SETTLED, is_chunk: false, is_random: false };
        assert_eq!(Cut::choose(sample(60), 0.1, 0.5, false), Some(shrinks));
        assert_eq!(Cut::choose(sample(40), 0.1, 0.5, false), None);
    }

    #[test]
    fn a_crowd_of_violators_is_sampled_afresh_each_round() {
        let chunk = |round| {
            let cut = Cut::choose(vec![0.5; 10_000], 0.1, 0.0, true).unwrap();
            Vec::from_iter((0..10_000).filter(|&index| shuffled(0.5, index, round) > cut.floor))
        };
        assert!((1900..2100).contains(&chunk(1).len()));
        assert_ne!(chunk(1), chunk(2));
    }
}
