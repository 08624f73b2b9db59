//! Which variables a round works on, and which a level keeps.

use super::Variable;
use super::problem::Extremes;

/// The variables that are free or are part of a violating pair.
pub fn unsettled(variables: &[Variable], gradient: &[f64], extremes: &[Extremes; 2], margin: f64) -> Vec<usize> {
    let margin = margin * Extremes::gap(extremes);
    let mut chosen = vec![0; variables.len()];
    let mut count = 0;
    for (index, (variable, &gradient)) in variables.iter().zip(gradient).enumerate() {
        let group = extremes[usize::from(variable.group & 1)];
        chosen[count] = index;
        count += usize::from(
            variable.is_free()
                | (variable.can_rise() & (gradient <= group.falling + margin))
                | (variable.can_fall() & (gradient >= group.rising - margin)),
        );
    }
    chosen.truncate(count);
    chosen
}

/// At most `size` variables, newest first: the worst violators from both ends, then free members of the last set.
pub fn working_set(
    variables: &[Variable],
    gradient: &[f64],
    extremes: &[Extremes; 2],
    previous: &[usize],
    size: usize,
    keep: f64,
) -> Vec<usize> {
    if variables.len() <= size {
        return (0..variables.len()).collect();
    }
    let mut taken = vec![false; variables.len()];
    let kept = previous.iter().copied().filter(|&index| variables[index].is_free());
    let kept: Vec<usize> = kept.take((size as f64 * keep) as usize).collect();
    kept.iter().for_each(|&index| taken[index] = true);

    // Each key packs a violation above a scrambled index, so that ties do not favour neighbouring rows.
    let count = variables.len();
    let (mut rising, mut falling) = (vec![0u64; count], vec![0u64; count]);
    let (mut risers, mut fallers) = (0, 0);
    let middles = extremes.map(Extremes::middle);
    let unit = 1.0 / Extremes::gap(extremes);
    for (index, (variable, &gradient)) in variables.iter().zip(gradient).enumerate() {
        let offset = (gradient - middles[usize::from(variable.group & 1)]) * unit;
        rising[risers] = key(offset, index);
        falling[fallers] = key(-offset, index);
        risers += usize::from(variable.can_rise() & !taken[index] & (offset < 1.5));
        fallers += usize::from(variable.can_fall() & !taken[index] & (offset > -1.5));
    }
    let room = size - kept.len();
    let (rising, falling) = (least(&mut rising[..risers], room), least(&mut falling[..fallers], room));
    let mut members = Vec::with_capacity(size);
    for rank in 0..room {
        for key in [rising.get(rank), falling.get(rank)].into_iter().flatten() {
            let index = (*key as u32).wrapping_mul(UNSCRAMBLE) as usize;
            if members.len() < room && !std::mem::replace(&mut taken[index], true) {
                members.push(index);
            }
        }
    }
    members.extend(kept);
    members
}

const SCRAMBLE: u32 = 0x9E37_79B1;
const UNSCRAMBLE: u32 = 0x0E8B_2F51;
const _: () = assert!(SCRAMBLE.wrapping_mul(UNSCRAMBLE) == 1);

/// Orders as `offset` does, for offsets above -1.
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
