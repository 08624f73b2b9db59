//! The KKT gap of all rows, under the weights that the steps have kept.

use std::sync::Mutex;

use super::state::State;
use crate::data::Row;
use crate::error::Result;
use crate::runtime::{Context, Ranks, lock, memory};
use crate::simd::{Real, Routine, Simd};
use crate::solver::dual::coordinate::Coordinate;

const ENTRIES_PER_TASK: usize = 1 << 15;
/// Rough processor cycles for an entry, and for the rest of a row.
const WORK_PER_ENTRY: usize = 2;
const WORK_PER_ROW: usize = 20;

/// The least gradient that can rise, and the greatest that can fall.
#[derive(Clone, Copy)]
pub struct Gap {
    pub rising: f64,
    pub falling: f64,
}

impl Gap {
    const NONE: Self = Self { rising: f64::INFINITY, falling: f64::NEG_INFINITY };

    #[inline(always)]
    fn include(&mut self, rising: f64, falling: f64) {
        self.rising = if rising < self.rising { rising } else { self.rising };
        self.falling = if falling > self.falling { falling } else { self.falling };
    }

    pub fn width(self) -> f64 {
        (self.falling - self.rising).max(0.0)
    }
}

/// Every row's `x.w`, and the gap that they make.
pub fn scores_and_gap(state: &State, ranks: &Ranks, context: &Context) -> Result<(Vec<f64>, Gap)> {
    let mut scores = memory::zeroed(state.rows.len(), "decision values")?;
    let gap = Mutex::new(Gap::NONE);
    let span = ENTRIES_PER_TASK.div_ceil(state.terms + 1);
    let work = scores.len() * (WORK_PER_ENTRY * state.terms + WORK_PER_ROW);
    context.for_each(scores.chunks_mut(span).enumerate(), work, |(task, scores)| {
        let own = f64::dispatch(Check { state, first: task * span, scores });
        lock(&gap).include(own.rising, own.falling);
    });
    let mut own = *lock(&gap);
    if let Some(intercept) = state.hyperplane.centring.given_intercept() {
        own.include(-intercept, -intercept);
    }
    Ok((scores, Gap { rising: -ranks.largest(-own.rising)?, falling: ranks.largest(own.falling)? }))
}

struct Check<'a> {
    state: &'a State<'a>,
    first: usize,
    scores: &'a mut [f64],
}

impl Routine<f64> for Check<'_> {
    type Output = Gap;

    #[inline(always)]
    fn run<S: Simd<f64>>(self, _: S) -> Gap {
        let mut gap = Gap::NONE;
        let rows = self.state.rows.reader();
        for (score, row) in self.scores.iter_mut().zip(self.first..) {
            *score = rows.row(row).dot_dense_inline(&self.state.hyperplane.weights);
            let (rising, falling) = self.state.coordinates[row].gradients(*score);
            gap.include(rising, falling);
        }
        gap
    }
}

/// [`drift_of`] the state.
pub fn drift(state: &State, steps: u64) -> f64 {
    let largest = |size: fn(&Coordinate) -> f64| state.coordinates.iter().map(size).fold(0.0, f64::max);
    let squared_row = largest(|row| row.squared_distance + 2.0 * row.along_centre.abs());
    drift_of(Row::Dense(&state.hyperplane.weights).squared_norm(), squared_row, largest(|row| row.value.abs()), steps)
}

/// A generous estimate of how far the rounding errors of so many steps, which wander, have moved any score: from the
/// squared lengths of the weights and of the longest row, and the largest coefficient.
pub fn drift_of(squared_weights: f64, squared_row: f64, largest_value: f64, steps: u64) -> f64 {
    const ROUNDINGS_PER_STEP: f64 = 64.0;
    let longest_row = squared_row.sqrt();
    let length = squared_weights.sqrt() + longest_row * largest_value;
    ROUNDINGS_PER_STEP * f64::EPSILON * (steps as f64).sqrt() * length * longest_row
}
