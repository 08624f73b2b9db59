//! Which variables a round works on.

use crate::solver::dual::kkt::Kkt;
use crate::solver::dual::problem::Variable;

/// A smaller set does too little for the pass over the whole gradient that follows it.
const SMALLEST_SET: usize = 256;
/// The set is solved on one thread, from a kernel block that should stay in the last-level cache.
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

/// The size of the next working set, over all ranks.
pub fn size(kkt: &Kkt) -> usize {
    let wanted = ((PLACES_PER_FREE * kkt.free() as f64) as usize).max(SMALLEST_SET).next_multiple_of(GRANULE);
    let size = if kkt.variables as f64 <= STRETCH * wanted as f64 { kkt.variables } else { wanted };
    size.min(LARGEST_SET)
}

/// This rank's share of a working set, newest first: the worst violators, then free members of the `previous` set.
pub fn working_set(variables: &[Variable], gradient: &[f64], kkt: &Kkt, previous: &[usize], size: usize) -> Vec<usize> {
    let places = (size * variables.len()).div_ceil(kkt.variables).max(FEWEST_PLACES);
    if variables.len() <= places {
        return (0..variables.len()).collect();
    }
    let still_free = previous.iter().copied().filter(|&index| variables[index].is_free());
    let carried: Vec<usize> = still_free.take((places as f64 * CARRIED) as usize).collect();
    let mut is_taken = vec![false; variables.len()];
    carried.iter().for_each(|&index| is_taken[index] = true);

    let room = places - carried.len();
    let [risers, fallers] = candidates(variables, gradient, kkt, &is_taken).map(|keys| least(keys, room));
    let from_both_ends = (0..room).flat_map(|place| [risers.get(place), fallers.get(place)]).flatten();
    let fresh =
        from_both_ends.map(|&key| index_of(key)).filter(|&index| !std::mem::replace(&mut is_taken[index], true));
    fresh.take(room).chain(carried).collect()
}

/// The keys of those that can rise and of those that can fall. A lower key is a worse violator.
fn candidates(variables: &[Variable], gradient: &[f64], kkt: &Kkt, is_taken: &[bool]) -> [Vec<u64>; 2] {
    let middles = kkt.middles();
    let per_gap = 1.0 / kkt.gap();
    let mut risers = vec![0; variables.len()];
    let mut fallers = vec![0; variables.len()];
    let mut riser_count = 0;
    let mut faller_count = 0;
    for (index, (variable, &gradient)) in variables.iter().zip(gradient).enumerate() {
        let offset = (gradient - middles[variable.group_index()]) * per_gap;
        // Writing every key and counting only the wanted ones avoids a branch that could not be predicted.
        risers[riser_count] = key(offset, index);
        fallers[faller_count] = key(-offset, index);
        riser_count += usize::from(variable.can_rise() & !is_taken[index] & (offset < FURTHEST_CANDIDATE));
        faller_count += usize::from(variable.can_fall() & !is_taken[index] & (offset > -FURTHEST_CANDIDATE));
    }
    risers.truncate(riser_count);
    fallers.truncate(faller_count);
    [risers, fallers]
}

const SCRAMBLE: u32 = 0x9E37_79B1;
const UNSCRAMBLE: u32 = 0x0E8B_2F51;
const _: () = assert!(SCRAMBLE.wrapping_mul(UNSCRAMBLE) == 1);

/// Orders as `offset` does, above -1. The index is scrambled, so that ties do not favour neighbouring rows.
#[inline(always)]
fn key(offset: f64, index: usize) -> u64 {
    u64::from(((offset + 1.0) as f32).to_bits()) << 32 | u64::from((index as u32).wrapping_mul(SCRAMBLE))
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

    /// Even variables can only rise, and odd ones only fall. The higher its index, the worse a variable violates.
    fn violators(count: usize) -> (Vec<Variable>, Vec<f64>) {
        let side = |index: usize| if index.is_multiple_of(2) { 1.0 } else { -1.0 };
        (0..count).map(|index| (Variable::towards(index, side(index), 0.0), -side(index) * index as f64)).unzip()
    }

    #[test]
    fn the_worst_violators_come_from_both_ends_in_turn() {
        let (variables, gradient) = violators(1000);
        let members = working_set(&variables, &gradient, &Kkt::of(&variables, &gradient), &[], 8);
        assert_eq!(members, [998, 999, 996, 997, 994, 995, 992, 993]);
    }

    #[test]
    fn only_free_members_carry_over_and_none_comes_twice() {
        let (mut variables, gradient) = violators(1000);
        variables[4].value = 0.5;
        variables[998].value = 0.5;
        let members = working_set(&variables, &gradient, &Kkt::of(&variables, &gradient), &[998, 4, 6], 8);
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
