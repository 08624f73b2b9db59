//! Which variables a round works on.

use super::Variable;
use super::problem::Extremes;

const SMALLEST_SET: usize = 256;
/// The set is solved on one thread, from a kernel block that should stay in the last-level cache.
const LARGEST_SET: usize = 1024;
/// The share of a set that may carry over to the next.
const CARRIED: f64 = 0.6;

/// The size of the next working set. The free variables pull on each other, so it tries to hold them all.
pub fn size(variables: &[Variable]) -> usize {
    size_for(variables.len(), variables.iter().filter(|variable| variable.is_free()).count())
}

pub fn size_for(count: usize, free: usize) -> usize {
    let size = (3 * free / 2).max(SMALLEST_SET).next_multiple_of(64);
    if count <= size + size / 4 { count } else { size }.min(LARGEST_SET)
}

/// At most `size` variables, newest first: the worst violators from both ends, then free members of the last set.
pub fn working_set(
    variables: &[Variable],
    gradient: &[f64],
    extremes: &[Extremes; 2],
    previous: &[usize],
    size: usize,
) -> Vec<usize> {
    let count = variables.len();
    if count <= size {
        return (0..count).collect();
    }
    let mut taken = vec![false; count];
    let carried = previous.iter().copied().filter(|&index| variables[index].is_free());
    let carried: Vec<usize> = carried.take((size as f64 * CARRIED) as usize).collect();
    carried.iter().for_each(|&index| taken[index] = true);

    // In these units the violating pairs lie between -1/2 and 1/2. Filtering by counting avoids a branch.
    let (middles, unit) = (extremes.map(Extremes::middle), 1.0 / Extremes::gap(extremes));
    let (mut rising, mut falling, mut risers, mut fallers) = (vec![0; count], vec![0; count], 0, 0);
    for (index, (variable, &gradient)) in variables.iter().zip(gradient).enumerate() {
        let offset = (gradient - middles[usize::from(variable.group & 1)]) * unit;
        (rising[risers], falling[fallers]) = (key(offset, index), key(-offset, index));
        risers += usize::from(variable.can_rise() & !taken[index] & (offset < 1.5));
        fallers += usize::from(variable.can_fall() & !taken[index] & (offset > -1.5));
    }
    let room = size - carried.len();
    let (rising, falling) = (least(&mut rising[..risers], room), least(&mut falling[..fallers], room));
    let in_turn = (0..room).flat_map(|rank| [rising.get(rank), falling.get(rank)]).flatten();
    let indices = in_turn.map(|&key| (key as u32).wrapping_mul(UNSCRAMBLE) as usize);
    indices.filter(|&index| !std::mem::replace(&mut taken[index], true)).take(room).chain(carried).collect()
}

const SCRAMBLE: u32 = 0x9E37_79B1;
const UNSCRAMBLE: u32 = 0x0E8B_2F51;
const _: () = assert!(SCRAMBLE.wrapping_mul(UNSCRAMBLE) == 1);

/// Orders as `offset` does, above -1. The index is scrambled, so that ties do not favour neighbouring rows.
#[inline(always)]
fn key(offset: f64, index: usize) -> u64 {
    u64::from(((offset + 1.0) as f32).to_bits()) << 32 | u64::from((index as u32).wrapping_mul(SCRAMBLE))
}

/// The `count` least keys, in order.
fn least(keys: &mut [u64], count: usize) -> &[u64] {
    if keys.len() > count {
        keys.select_nth_unstable(count);
    }
    let count = count.min(keys.len());
    keys[..count].sort_unstable();
    &keys[..count]
}
