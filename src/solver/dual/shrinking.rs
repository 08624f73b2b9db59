//! Which variables a smaller level should take.
//!
//! Late in a solve, most variables are so far from the margin that they can be set aside with confidence. Before that
//! it pays to guess. The worst violators crowd together, and fixing them only moves the trouble elsewhere; a random
//! sample of the violators shows the whole shape of the solution at a fraction of the cost. No choice here affects
//! correctness: every level checks all its variables again.

use super::Variable;
use super::problem::{Extremes, shared_gradients};

/// A variable this many gaps on the right side of the margin is settled.
const SETTLED: f64 = 0.5;
/// A level is worth making for at most this share of the variables.
const LARGEST_SHARE: f64 = 0.5;
/// When more than this share is free or violating, a guess takes a sample of the violators.
const CROWDED: f64 = 0.3;
const SAMPLE_SHARE: f64 = 0.2;
/// Otherwise it takes them all, and the nearest others up to this multiple of their number.
const WIDENING: f64 = 2.5;
/// In working sets: smaller levels gain nothing from a guess.
pub const FEWEST_TO_GUESS: usize = 6;

pub struct Part {
    /// Ascending.
    pub members: Vec<usize>,
    /// Whether variables outside it are likely to matter.
    pub is_guess: bool,
}

/// The part to solve next, if any. `size` is the working set's, and `round` seeds the sample.
pub fn part(
    variables: &[Variable],
    gradient: &[f64],
    extremes: &[Extremes; 2],
    size: usize,
    may_guess: bool,
    is_new: bool,
    round: u32,
) -> Option<Part> {
    let count = variables.len();
    let may_guess = may_guess && count > FEWEST_TO_GUESS * size;
    if 2 * count <= 3 * size || (is_new && !may_guess) {
        return None;
    }
    let mut urgency = urgencies(variables, gradient, extremes, shared_gradients(variables, gradient, extremes));
    let cut = Cut::choose(&mut urgency, size, may_guess, is_new, round)?;
    let members = above(&urgency, cut.floor);
    if !cut.is_guess {
        return Some(Part { members, is_guess: false });
    }
    // A part without a large violation would be solved at once, and chosen again.
    let (chosen, theirs): (Vec<_>, Vec<_>) = members.iter().map(|&index| (variables[index], gradient[index])).unzip();
    let is_useful = Extremes::gap(&Extremes::of(&chosen, &theirs)) >= Extremes::gap(extremes);
    is_useful.then_some(Part { members, is_guess: true })
}

/// A part is the variables whose urgency is above a floor.
pub struct Cut {
    pub floor: f32,
    pub is_guess: bool,
    /// Whether the floor is for the urgencies after [`draw_lots`], which [`Self::choose`] has then applied.
    pub is_lottery: bool,
}

impl Cut {
    /// A guess takes at least `least` variables.
    pub fn choose(urgency: &mut [f32], least: usize, may_guess: bool, is_new: bool, round: u32) -> Option<Self> {
        let count = urgency.len() as f64;
        let share_above = |floor: f32| urgency.iter().filter(|&&urgency| urgency > floor).count() as f64 / count;
        if !is_new && share_above(-SETTLED as f32) < LARGEST_SHARE {
            return Some(Self { floor: -SETTLED as f32, is_guess: false, is_lottery: false });
        }
        let (free, active) = (share_above(f32::MAX), share_above(0.0));
        if !may_guess || free > CROWDED {
            return None;
        }
        let (mut share, is_lottery) = ((WIDENING * active).min(0.6), active > CROWDED);
        if is_lottery {
            share = active.min(free + SAMPLE_SHARE);
            draw_lots(urgency, round);
        }
        let rank = least.max((share * count) as usize);
        let floor = *urgency.to_vec().select_nth_unstable_by(rank, |a, b| b.total_cmp(a)).1;
        Some(Self { floor, is_guess: true, is_lottery })
    }
}

/// Puts the violators in a random order.
pub fn draw_lots(urgency: &mut [f32], round: u32) {
    let violators = urgency.iter_mut().enumerate().filter(|(_, urgency)| urgency.is_finite() && **urgency > 0.0);
    violators.for_each(|(index, urgency)| *urgency = lottery(index, round));
}

/// How far, in gaps, each variable is on the wrong side of the margin. Free ones and the worst pair are infinite.
pub fn urgencies(variables: &[Variable], gradient: &[f64], extremes: &[Extremes; 2], margins: [f64; 2]) -> Vec<f32> {
    let unit = 1.0 / Extremes::gap(extremes);
    // Each extreme is claimed once, because at the start many variables share it.
    let mut unclaimed = *extremes;
    let urgency = |(variable, &gradient): (&Variable, &f64)| {
        let group = usize::from(variable.group & 1);
        let (offset, extremes) = (((gradient - margins[group]) * unit) as f32, &mut unclaimed[group]);
        let extreme = if variable.can_rise() { &mut extremes.rising } else { &mut extremes.falling };
        if gradient == *extreme && variable.low < variable.high {
            *extreme = f64::NAN;
            return f32::INFINITY;
        }
        let by_freedom = [f32::NEG_INFINITY, offset, -offset, f32::INFINITY];
        by_freedom[2 * usize::from(variable.can_rise()) + usize::from(variable.can_fall())]
    };
    variables.iter().zip(gradient).map(urgency).collect()
}

pub fn above(urgency: &[f32], floor: f32) -> Vec<usize> {
    (0..urgency.len()).filter(|&index| urgency[index] > floor).collect()
}

/// A positive number that looks random.
fn lottery(index: usize, round: u32) -> f32 {
    let mixed = (index as u32).wrapping_add(round.wrapping_mul(0x85EB_CA6B)).wrapping_mul(0x9E37_79B1);
    (((mixed ^ (mixed >> 15)).wrapping_mul(0x2C1B_3C6D) >> 8) + 1) as f32
}
