//! One row's coefficient, with its part of the problem.

use crate::solver::dual::problem::Variable;

/// A regression's two variables on a row are one coefficient here, whose linear term changes at zero.
#[derive(Debug, Clone, Copy)]
#[repr(align(64))]
pub struct Coordinate {
    pub value: f64,
    pub low: f64,
    pub high: f64,
    linear_above_zero: f64,
    linear_below_zero: f64,
    pub shift: f64,
    /// `|x - centre|^2`.
    pub squared_distance: f64,
    /// `x . centre`.
    pub along_centre: f64,
}

impl Coordinate {
    /// From one variable that may be zero, or from the two of a tube.
    #[inline(always)]
    pub fn of(variables: &[Variable]) -> Self {
        let (above, below) = (&variables[0], &variables[variables.len() - 1]);
        Self {
            value: variables.iter().map(|variable| variable.value).sum(),
            low: below.low,
            high: above.high,
            linear_above_zero: above.linear,
            linear_below_zero: below.linear,
            shift: above.shift,
            squared_distance: 0.0,
            along_centre: 0.0,
        }
    }

    #[inline(always)]
    pub fn at(self, value: f64) -> Self {
        Self { value, ..self }
    }

    /// Its curvature; or more between narrow bounds, where a step is short anyway. `gradient_size` is a typical one.
    pub fn stiffness(&self, gradient_size: f64) -> f64 {
        (self.squared_distance + self.shift).max(gradient_size / (self.high - self.low))
    }

    /// Whether a small move either way meets neither a bound nor the change of the linear term.
    pub fn is_free(&self) -> bool {
        self.low < self.value && self.value < self.high && self.value != 0.0
    }

    /// The gradient for a rise, and that for a fall. A move that a bound forbids has an infinite one.
    #[inline(always)]
    pub fn gradients(&self, score: f64) -> (f64, f64) {
        let smooth = score + self.shift * self.value;
        let rising = smooth + if self.value >= 0.0 { self.linear_above_zero } else { self.linear_below_zero };
        let falling = smooth + if self.value > 0.0 { self.linear_above_zero } else { self.linear_below_zero };
        (
            if self.value < self.high { rising } else { f64::INFINITY },
            if self.value > self.low { falling } else { f64::NEG_INFINITY },
        )
    }

    /// How fast the objective falls with the better of the two moves. Negative if both raise it.
    #[inline(always)]
    pub fn violation(&self, score: f64) -> f64 {
        let (rising, falling) = self.gradients(score);
        if -rising > falling { -rising } else { falling }
    }

    /// How the objective would change on the way to `value`, if the score stayed as it is.
    #[inline(always)]
    pub fn first_order_change(&self, score: f64, value: f64) -> f64 {
        let smooth = score + self.shift * self.value;
        (smooth + self.linear_above_zero) * (value.max(0.0) - self.value.max(0.0))
            + (smooth + self.linear_below_zero) * (value.min(0.0) - self.value.min(0.0))
    }

    /// The best value while all others stay, where the score rises by `curvature` for each unit of this one.
    #[inline(always)]
    pub fn best_value(&self, score: f64, curvature: f64) -> f64 {
        let (if_above, if_below) = self.unbounded_values(score, 1.0 / (curvature + self.shift));
        self.nearest_zero(if_above, if_below)
    }

    /// Where a step of so much `per_gradient` would end under the linear term above zero, and under that below.
    #[inline(always)]
    pub fn unbounded_values(&self, score: f64, per_gradient: f64) -> (f64, f64) {
        let smooth = score + self.shift * self.value;
        (
            self.value - (smooth + self.linear_above_zero) * per_gradient,
            self.value - (smooth + self.linear_below_zero) * per_gradient,
        )
    }

    /// As far towards `value` as it can go before it meets a bound, or the change of the linear term.
    pub fn reachable(&self, value: f64) -> f64 {
        let meets_change = self.linear_above_zero != self.linear_below_zero && value * self.value <= 0.0;
        if meets_change { 0.0 } else { value.max(self.low).min(self.high) }
    }

    /// The best value within the bounds, given the best under each of the two linear terms.
    #[inline(always)]
    fn nearest_zero(&self, if_above: f64, if_below: f64) -> f64 {
        // The first is never the greater, so the best of both sides is the point between them that is nearest zero.
        let unbounded = if if_above > 0.0 {
            if_above
        } else if if_below < 0.0 {
            if_below
        } else {
            0.0
        };
        if unbounded > self.high {
            self.high
        } else if unbounded < self.low {
            self.low
        } else {
            unbounded
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_regression_row_stays_at_zero_within_its_tube_and_stops_at_its_bounds() {
        let tube = [Variable::towards(0, 2.0, 0.5), Variable::towards(0, -2.0, -0.5)];
        let coordinate = Coordinate::of(&tube);
        assert_eq!(
            [-9.0, -1.5, -0.4, 0.4, 1.5].map(|score| coordinate.best_value(score, 2.0)),
            [2.0, 0.5, 0.0, 0.0, -0.5]
        );
        assert_eq!([-1.5, 0.25].map(|score| coordinate.violation(score)), [1.0, -0.25]);
    }
}
