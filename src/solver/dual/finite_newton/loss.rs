//! One row's loss in a round, as a function of how far its score has moved since the round began.

use crate::solver::dual::coordinate::Coordinate;

/// Minus its derivative is the row's coefficient, which falls along a line between its bounds, and may rest at zero.
#[derive(Clone, Copy)]
pub struct Loss {
    /// Where that line starts, for a coefficient above zero and for one below.
    if_above: f64,
    if_below: f64,
    /// How steeply it falls.
    pub curvature: f64,
    low: f64,
    high: f64,
    /// The coefficient before the round.
    pub start: f64,
    /// The objective has half this times the coefficient's squared distance from its start.
    tie: f64,
}

impl Loss {
    /// Over a `band` of scores the coefficient goes from zero to its bound. Without one, its shift alone sets the pace.
    #[inline(always)]
    pub fn of(coordinate: &Coordinate, score: f64, band: f64) -> Self {
        let &Coordinate { value, low, high, shift, .. } = coordinate;
        let range = if high > -low { high } else { -low };
        let tie = if range > 0.0 { band / range } else { f64::MAX };
        let curvature = 1.0 / (shift + tie);
        let (if_above, if_below) = coordinate.unbounded_values(score, curvature);
        Self { if_above, if_below, curvature, low, high, start: value, tie }
    }

    #[inline(always)]
    pub fn coefficient(&self, moved: f64) -> f64 {
        // These comparisons compile to single instructions, which `f64::max` does not.
        let greater = |a: f64, b: f64| if a > b { a } else { b };
        let lesser = |a: f64, b: f64| if a < b { a } else { b };
        let fall = self.curvature * moved;
        let nearest_zero = greater(self.if_above - fall, lesser(self.if_below - fall, 0.0));
        greater(lesser(nearest_zero, self.high), self.low)
    }

    /// The most by which the row violates under its own loss, if this `coefficient` is the best under the round's.
    #[inline(always)]
    pub fn violation_at(&self, coefficient: f64) -> f64 {
        self.tie * (coefficient - self.start).abs()
    }

    /// Whether the loss is curved where it has this `coefficient`.
    #[inline(always)]
    pub fn is_curved_at(&self, coefficient: f64) -> bool {
        (self.low < coefficient) & (coefficient < self.high) & (coefficient != 0.0)
    }
}
