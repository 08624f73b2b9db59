//! Pair steps for the two problems here that the dual solver cannot state.

use crate::solver::dual::Variable;

/// A variable, and its gradient.
#[derive(Clone, Copy)]
pub struct End {
    pub index: usize,
    pub gradient: f64,
}

/// In one group, the least gradient that can rise and the greatest that can fall. A missing one is infinite.
#[derive(Clone, Copy)]
pub struct Ends {
    pub rising: End,
    pub falling: End,
}

impl Ends {
    pub const NONE: Self = Self {
        rising: End { index: 0, gradient: f64::INFINITY },
        falling: End { index: 0, gradient: f64::NEG_INFINITY },
    };

    #[inline(always)]
    pub fn offer(&mut self, index: usize, variable: &Variable, gradient: f64) {
        if gradient < self.rising.gradient && variable.can_rise() {
            self.rising = End { index, gradient };
        }
        if gradient > self.falling.gradient && variable.can_fall() {
            self.falling = End { index, gradient };
        }
    }

    pub fn gap(&self) -> f64 {
        self.falling.gradient - self.rising.gradient
    }

    /// The middle of the two gradients, or the one that exists.
    pub fn level(&self) -> f64 {
        let mut known = [self.rising.gradient, self.falling.gradient].into_iter().filter(|end| end.is_finite());
        let first = known.next().unwrap_or(0.0);
        first.midpoint(known.next().unwrap_or(first))
    }
}

/// Raises one variable and lowers another by `wanted`, or by as much as their bounds allow. Returns the amount.
pub fn transfer(variables: &mut [Variable], riser: usize, faller: usize, wanted: f64) -> f64 {
    let (up, down) = (variables[riser], variables[faller]);
    let (room_above, room_below) = (up.high - up.value, down.value - down.low);
    let size = wanted.min(room_above).min(room_below);
    let reaches = |room: f64| size * (1.0 + 1e-13) >= room;
    variables[riser].value = if reaches(room_above) { up.high } else { up.value + size };
    variables[faller].value = if reaches(room_below) { down.low } else { down.value - size };
    size
}
