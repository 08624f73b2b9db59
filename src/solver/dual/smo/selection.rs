//! Which variables a round works on.

use crate::runtime::Context;

use crate::solver::dual::kkt::Kkt;
use crate::solver::dual::problem::Standing;
use std::ops::Range;

/// A smaller set does too little for the pass over a long gradient that follows it.
const SMALLEST_SET: usize = 256;
/// The set is solved from a kernel block that should stay in the last-level cache.
const LARGEST_SET: usize = 1024;
/// The free variables pull on each other, so a set tries to hold them all, with half as many places again.
const PLACES_PER_FREE: f64 = 1.5;
/// A set may exceed its size by this factor to take in every variable, which ends the solve in one round.
const STRETCH: f64 = 1.25;
/// Sizes are whole tiles of kernel values.
const GRANULE: usize = 64;
/// The share of a set that may carry over to the next, which keeps rounds from undoing each other.
const CARRIED: f64 = 0.6;
/// A rank always has room for its worst violators from each end.
const FEWEST_PLACES: usize = 8;
/// In gaps from the middle. Violating pairs lie within 1/2, and those a gap further out may soon violate.
const FURTHEST_CANDIDATE: f64 = 1.5;
/// A sample with about this many of the worst violators places them to within the margin below.
const SAMPLED_CANDIDATES: usize = 48;
const SAMPLE_MARGIN: f64 = 1.3;

/// The size of the next working set, over all ranks.
pub fn size(kkt: &Kkt) -> usize {
    let wanted = ((PLACES_PER_FREE * kkt.free() as f64) as usize).max(SMALLEST_SET).next_multiple_of(GRANULE);
    let size = if kkt.variables as f64 <= STRETCH * wanted as f64 { kkt.variables } else { wanted };
    size.min(LARGEST_SET)
}

/// A set's block costs its size squared, so a small problem takes no larger set than its `last_moves` show a use for.
pub fn trimmed(size: usize, kkt: &Kkt, last_moves: usize) -> usize {
    const VARIABLES_PER_PLACE: usize = 12;
    const PLACES_PER_MOVE: usize = 2;
    let for_free = (PLACES_PER_FREE * kkt.free() as f64) as usize;
    let wanted = (kkt.variables / VARIABLES_PER_PLACE).max(PLACES_PER_MOVE * last_moves).max(for_free);
    if size == kkt.variables { size } else { size.min(wanted.max(1).next_multiple_of(GRANULE)) }
}

/// This rank's share of a working set, newest first: the worst violators, then free members of the `previous` set.
pub fn members(
    standings: &[Standing],
    gradient: &[f64],
    kkt: &Kkt,
    previous: &[usize],
    size: usize,
    context: &Context,
) -> Vec<usize> {
    let places = (size * standings.len()).div_ceil(kkt.variables).max(FEWEST_PLACES);
    if standings.len() <= places {
        return (0..standings.len()).collect();
    }
    let still_free = previous.iter().copied().filter(|&index| standings[index].is_free());
    let carried: Vec<usize> = still_free.take((places as f64 * CARRIED) as usize).collect();
    // A variable that is taken counts as fixed from here on.
    let mut untaken = standings.to_vec();
    carried.iter().for_each(|&index| untaken[index] = Standing::FIXED);

    let room = places - carried.len();
    let [risers, fallers] = worst_violators(&untaken, gradient, kkt, room, context);
    let from_both_ends = (0..room).flat_map(|place| [risers.get(place), fallers.get(place)]).flatten();
    // With two groups, each one's tied violators can crowd the other's out of opposite ends.
    let has_two_groups = kkt.extremes[1].falling.is_finite();
    let pairs = if has_two_groups { most_violating_pairs(standings, gradient, kkt) } else { Vec::new() };
    let take = |&index: &usize| std::mem::replace(&mut untaken[index], Standing::FIXED) != Standing::FIXED;
    pairs.into_iter().chain(from_both_ends.map(|&key| index_of(key))).filter(take).take(room).chain(carried).collect()
}

/// One variable for each extreme that this rank has. At the start many share them.
pub fn most_violating_pairs(standings: &[Standing], gradient: &[f64], kkt: &Kkt) -> Vec<usize> {
    let first = |extreme: f64, can_move: &dyn Fn(Standing) -> bool| {
        let mut variables = gradient.iter().zip(standings);
        extreme.is_finite().then(|| variables.position(|(&own, &standing)| own == extreme && can_move(standing)))?
    };
    let pair_of = |group: usize| {
        let extremes = kkt.extremes[group];
        [
            first(extremes.rising, &|standing| standing.can_rise_in(group)),
            first(extremes.falling, &|standing| standing.can_fall_in(group)),
        ]
    };
    (0..2).flat_map(pair_of).flatten().collect()
}

/// The keys of some that can rise and of some that can fall, worst first: enough to fill the `room`, if there are.
fn worst_violators(
    standings: &[Standing],
    gradient: &[f64],
    kkt: &Kkt,
    room: usize,
    context: &Context,
) -> [Vec<u64>; 2] {
    let scan = Scan { standings, gradient, middles: kkt.middles(), gap: kkt.gap() };
    let mut limits = [key(FURTHEST_CANDIDATE, 0); 2];
    // A sample shows how far out the candidates must go. An odd stride sees both variables of a regression's rows.
    let stride = (room / SAMPLED_CANDIDATES).max(4) | 1;
    let mut sample = scan.keys_within(limits, 0..standings.len(), stride);
    for (end, wanted) in shares(&sample, room.div_ceil(stride)).into_iter().enumerate() {
        let place = (SAMPLE_MARGIN * wanted as f64) as usize + 2;
        if place < sample[end].len() {
            limits[end] = *sample[end].select_nth_unstable(place).1;
        }
    }
    let mut keys = [Vec::new(), Vec::new()];
    for of_run in context.map_runs(standings.len(), |run| scan.keys_within(limits, run, 1)) {
        keys.iter_mut().zip(of_run).for_each(|(keys, more)| keys.extend(more));
    }
    let wanted = shares(&keys, room);
    [0, 1].map(|end| least(std::mem::take(&mut keys[end]), wanted[end]))
}

/// How many each end gives to the `room`: half and a few to spare, or what the other end leaves.
fn shares(keys: &[Vec<u64>; 2], room: usize) -> [usize; 2] {
    [1, 0].map(|other| (room - keys[other].len().min(room / 2) + room / 16 + 1).min(room))
}

struct Scan<'a> {
    standings: &'a [Standing],
    gradient: &'a [f64],
    middles: [f64; 2],
    gap: f64,
}

impl Scan<'_> {
    /// The keys of those that can rise and of those that can fall. A lower key is a worse violator.
    fn keys_within(&self, limits: [u64; 2], run: Range<usize>, stride: usize) -> [Vec<u64>; 2] {
        let [highest_riser, lowest_faller] = limits.map(|limit| offset_beyond(limit) * self.gap);
        let mut risers = vec![0; run.len().div_ceil(stride)];
        let mut fallers = risers.clone();
        let mut riser_count = 0;
        let mut faller_count = 0;
        // Writing every index and counting only the wanted ones avoids a branch that could not be predicted.
        let offer = |index: usize| {
            let standing = self.standings[index];
            let offset = self.gradient[index] - self.middles[standing.group_index()];
            risers[riser_count] = index as u32;
            fallers[faller_count] = index as u32;
            riser_count += usize::from(standing.can_rise() & (offset <= highest_riser));
            faller_count += usize::from(standing.can_fall() & (-offset <= lowest_faller));
        };
        match stride {
            1 => run.for_each(offer),
            _ => run.step_by(stride).for_each(offer),
        }
        let keys = |indices: &[u32], sign: f64| {
            let per_gap = sign / self.gap;
            let offset = |index: usize| self.gradient[index] - self.middles[self.standings[index].group_index()];
            indices.iter().map(|&index| key(offset(index as usize) * per_gap, index as usize)).collect()
        };
        [keys(&risers[..riser_count], 1.0), keys(&fallers[..faller_count], -1.0)]
    }
}

const SCRAMBLE: u32 = 0x9E37_79B1;
const UNSCRAMBLE: u32 = 0x0E8B_2F51;
const _: () = assert!(SCRAMBLE.wrapping_mul(UNSCRAMBLE) == 1);

/// Orders as `offset` does, above -1. The index is scrambled, so that ties do not favour neighbouring rows.
#[inline(always)]
fn key(offset: f64, index: usize) -> u64 {
    u64::from(((offset + 1.0) as f32).to_bits()) << 32 | u64::from((index as u32).wrapping_mul(SCRAMBLE))
}

/// An offset just above all those that have this key's upper half.
fn offset_beyond(key: u64) -> f64 {
    f64::from(f32::from_bits((key >> 32) as u32).next_up()) - 1.0
}

fn index_of(key: u64) -> usize {
    (key as u32).wrapping_mul(UNSCRAMBLE) as usize
}

/// The `count` least keys, in order.
fn least(mut keys: Vec<u64>, count: usize) -> Vec<u64> {
    if keys.len() > count {
        keys.select_nth_unstable(count);
        keys.truncate(count);
    }
    keys.sort_unstable();
    keys
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solver::dual::problem::Variable;

    fn eight_members(variables: &[Variable], gradient: &[f64], previous: &[usize]) -> Vec<usize> {
        let standings = Vec::from_iter(variables.iter().map(Variable::standing));
        members(&standings, gradient, &Kkt::of(variables, gradient), previous, 8, &Context::new(1, None))
    }

    /// Even variables can only rise, and odd ones only fall. The higher its index, the worse a variable violates.
    fn violators(count: usize) -> (Vec<Variable>, Vec<f64>) {
        let side = |index: usize| if index.is_multiple_of(2) { 1.0 } else { -1.0 };
        (0..count).map(|index| (Variable::towards(index, side(index), 0.0), -side(index) * index as f64)).unzip()
    }

    #[test]
    fn the_worst_violators_come_from_both_ends_in_turn() {
        let (variables, gradient) = violators(1000);
        let members = eight_members(&variables, &gradient, &[]);
        assert_eq!(members, [998, 999, 996, 997, 994, 995, 992, 993]);
    }

    #[test]
    fn ties_in_two_groups_leave_a_violating_pair_of_one_group() {
        // One group has a single riser among fallers, and the other a single faller among risers.
        let rises = |index: usize| index.is_multiple_of(2) == (index < 998);
        let variable = |index: usize| Variable {
            group: (index % 2) as u8,
            ..Variable::towards(index, if rises(index) { 1.0 } else { -1.0 }, 0.0)
        };
        let variables = Vec::from_iter((0..1000).map(variable));
        let gradient = Vec::from_iter((0..1000).map(|index| if rises(index) { -1.0 } else { 1.0 }));
        let members = eight_members(&variables, &gradient, &[]);
        assert!(members.contains(&998) && members.contains(&999), "{members:?}");
    }

    #[test]
    fn only_free_members_carry_over_and_none_comes_twice() {
        let (mut variables, gradient) = violators(1000);
        variables[4].value = 0.5;
        variables[998].value = 0.5;
        let members = eight_members(&variables, &gradient, &[998, 4, 6]);
        assert_eq!(members, [996, 999, 994, 997, 992, 995, 998, 4]);
    }

    #[test]
    fn a_set_takes_everything_when_that_is_nearly_its_size() {
        for (count, expected) in [(10, 10), (300, 300), (400, SMALLEST_SET)] {
            let (variables, gradient) = violators(count);
            assert_eq!(size(&Kkt::of(&variables, &gradient)), expected);
        }
    }
}
