//! How far a point is from the KKT conditions.
//!
//! Raising one variable and lowering another of its group by as much keeps the sum, and changes the objective at the
//! rate of their gradients' difference. So a point is optimal exactly when no variable that can fall has a greater
//! gradient than one that can rise. The *KKT gap* is the worst such difference: LIBSVM's `m(a) - M(a)`.

use serde::{Deserialize, Serialize};

use super::problem::Variable;
use crate::error::Result;
use crate::runtime::Ranks;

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
    /// The sum of the squares of the values.
    pub squared_length: f64,
    free: [usize; 2],
    sum_of_free_gradients: [f64; 2],
}

impl Kkt {
    const EMPTY: Self = Self {
        extremes: [Extremes::NONE; 2],
        variables: 0,
        squared_length: 0.0,
        free: [0; 2],
        sum_of_free_gradients: [0.0; 2],
    };

    pub fn of(variables: &[Variable], gradient: &[f64]) -> Self {
        Self::of_each(variables.iter().copied(), gradient)
    }

    pub fn of_each(variables: impl Iterator<Item = Variable>, gradient: &[f64]) -> Self {
        let mut kkt = Self::EMPTY;
        let mut squared_length = 0.0;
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
            squared_length += variable.value * variable.value;
        }
        Self { variables: gradient.len(), squared_length, ..kkt }
    }

    /// Of all ranks' variables together.
    pub fn across(variables: &[Variable], gradient: &[f64], ranks: &Ranks) -> Result<Self> {
        ranks.reduce(Self::of(variables, gradient), Self::and)
    }

    pub fn and(mut self, other: Self) -> Self {
        for group in 0..2 {
            self.extremes[group].rising = self.extremes[group].rising.min(other.extremes[group].rising);
            self.extremes[group].falling = self.extremes[group].falling.max(other.extremes[group].falling);
            self.free[group] += other.free[group];
            self.sum_of_free_gradients[group] += other.sum_of_free_gradients[group];
        }
        self.variables += other.variables;
        self.squared_length += other.squared_length;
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
