//! How far a point is from the KKT conditions.
//!
//! Raising one variable and lowering another of its group by as much keeps the sum, and changes the objective at the
//! rate of their gradients' difference. So a point is optimal exactly when no variable that can fall has a greater
//! gradient than one that can rise. The *KKT gap* is the worst such difference: LIBSVM's `m(a) - M(a)`.

use serde::{Deserialize, Serialize};

use super::problem::{Standing, Variable};
use crate::error::Result;
use crate::runtime::{Context, Ranks};
use crate::simd::{Real, Routine, Simd};

/// The gradients of one group's most violating pair.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct Extremes {
    /// The least among variables that can rise.
    pub rising: f64,
    /// The greatest among variables that can fall.
    pub falling: f64,
}

impl Extremes {
    const NONE: Self = Self { rising: f64::INFINITY, falling: f64::NEG_INFINITY };

    /// The middle of the interval, or its one finite end.
    pub fn middle(self) -> f64 {
        match (self.rising.is_finite(), self.falling.is_finite()) {
            (true, true) => self.rising.midpoint(self.falling),
            (true, false) => self.rising,
            (false, true) => self.falling,
            (false, false) => 0.0,
        }
    }
}

/// What one pass over some variables and their gradient shows.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct Kkt {
    pub extremes: [Extremes; 2],
    pub variables: usize,

    free: [usize; 2],
    sum_of_free_gradients: [f64; 2],
}

impl Kkt {
    const EMPTY: Self =
        Self { extremes: [Extremes::NONE; 2], variables: 0, free: [0; 2], sum_of_free_gradients: [0.0; 2] };

    pub fn of(variables: &[Variable], gradient: &[f64]) -> Self {
        Self::of_each(variables.iter().copied(), gradient)
    }

    pub fn of_each(variables: impl Iterator<Item = Variable>, gradient: &[f64]) -> Self {
        let mut kkt = Self::EMPTY;

        for (variable, &gradient) in variables.zip(gradient) {
            let group = variable.group_index();
            let extremes = &mut kkt.extremes[group];
            // Joined with `&`, each condition is one branch that is almost never taken.
            if (gradient < extremes.rising) & variable.can_rise() {
                extremes.rising = gradient;
            }
            if (gradient > extremes.falling) & variable.can_fall() {
                extremes.falling = gradient;
            }
            if variable.is_free() {
                kkt.free[group] += 1;
                kkt.sum_of_free_gradients[group] += gradient;
            }
        }
        Self { variables: gradient.len(), ..kkt }
    }

    /// As [`Self::of`], in vector instructions. Without `has_two_groups`, all are taken to be in the first.
    pub fn of_standings(standings: &[Standing], gradient: &[f64], has_two_groups: bool) -> Self {
        f64::dispatch(Scan { standings, gradient, groups: 1 + usize::from(has_two_groups) })
    }

    /// Of all ranks' variables together.
    pub fn across(variables: &[Variable], gradient: &[f64], ranks: &Ranks, context: &Context) -> Result<Self> {
        let runs = context.map_runs(variables.len(), |run| Self::of(&variables[run.clone()], &gradient[run]));
        ranks.reduce(Self::joined(runs), Self::and)
    }

    pub fn joined(parts: Vec<Self>) -> Self {
        parts.into_iter().fold(Self::EMPTY, Self::and)
    }

    pub fn and(mut self, other: Self) -> Self {
        for group in 0..2 {
            self.extremes[group].rising = self.extremes[group].rising.min(other.extremes[group].rising);
            self.extremes[group].falling = self.extremes[group].falling.max(other.extremes[group].falling);
            self.free[group] += other.free[group];
            self.sum_of_free_gradients[group] += other.sum_of_free_gradients[group];
        }
        self.variables += other.variables;

        self
    }

    /// The KKT gap of the worse group; 0 at an optimum.
    pub fn gap(&self) -> f64 {
        self.extremes.iter().map(|group| group.falling - group.rising).fold(0.0, f64::max)
    }

    /// The number of variables that are at neither bound.
    pub fn free(&self) -> usize {
        self.free[0] + self.free[1]
    }

    /// For each group, the middle of its extremes.
    pub fn middles(&self) -> [f64; 2] {
        self.extremes.map(Extremes::middle)
    }

    /// For each group, the mean gradient of its free variables; without any, the middle of its extremes.
    pub fn multipliers(&self) -> [f64; 2] {
        [0, 1].map(|group| match self.free[group] {
            0 => self.extremes[group].middle(),
            free => self.sum_of_free_gradients[group] / free as f64,
        })
    }
}

struct Scan<'a> {
    standings: &'a [Standing],
    gradient: &'a [f64],
    groups: usize,
}

impl Routine<f64> for Scan<'_> {
    type Output = Kkt;

    #[inline(always)]
    fn run<S: Simd<f64>>(self, _: S) -> Kkt {
        const LANES: usize = 16;
        let (standings, last_standings) = self.standings.as_chunks::<LANES>();
        let (gradient, last_gradient) = self.gradient.as_chunks::<LANES>();
        let mut padded = ([Standing::FIXED; LANES], [0.0; LANES]);
        padded.0[..last_standings.len()].copy_from_slice(last_standings);
        padded.1[..last_gradient.len()].copy_from_slice(last_gradient);

        let mut kkt = Kkt { variables: self.gradient.len(), ..Kkt::EMPTY };
        for group in 0..self.groups {
            let mut rising = [f64::INFINITY; LANES];
            let mut falling = [f64::NEG_INFINITY; LANES];
            let mut free = [0.0; LANES];
            let mut sums = [0.0; LANES];
            for (standings, gradient) in standings.iter().zip(gradient).chain([(&padded.0, &padded.1)]) {
                for lane in 0..LANES {
                    let can_rise = standings[lane].can_rise_in(group);
                    let can_fall = standings[lane].can_fall_in(group);
                    let gradient = gradient[lane];
                    rising[lane] = if can_rise & (gradient < rising[lane]) { gradient } else { rising[lane] };
                    falling[lane] = if can_fall & (gradient > falling[lane]) { gradient } else { falling[lane] };
                    free[lane] += if can_rise & can_fall { 1.0 } else { 0.0 };
                    sums[lane] += if can_rise & can_fall { gradient } else { 0.0 };
                }
            }
            kkt.extremes[group].rising = rising.into_iter().fold(f64::INFINITY, f64::min);
            kkt.extremes[group].falling = falling.into_iter().fold(f64::NEG_INFINITY, f64::max);
            kkt.free[group] = free.iter().sum::<f64>() as usize;
            kkt.sum_of_free_gradients[group] = sums.iter().sum();
        }
        kkt
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_scan_of_standings_finds_what_the_variables_show() {
        let variable = |index: usize| Variable {
            group: (index % 2) as u8,
            value: (index % 3) as f64 / 2.0,
            ..Variable::towards(index, 1.0, 0.0)
        };
        let variables = Vec::from_iter((0..37).map(variable));
        let gradient = Vec::from_iter((0..37).map(|index| f64::from(index * 11 % 37)));
        let standings = Vec::from_iter(variables.iter().map(Variable::standing));
        let scanned = Kkt::of_standings(&standings, &gradient, true);
        assert_eq!(format!("{scanned:?}"), format!("{:?}", Kkt::of(&variables, &gradient)));
    }
}
