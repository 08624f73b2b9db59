//! The pair step of SMO: one variable rises and another falls by as much, to the lowest point on that line.

use crate::solver::dual::problem::Variable;

/// A step that comes within this share of a bound lands on it, so that rounding leaves no variable barely free.
const SNAP: f64 = 1e-13;

/// A step of `size`: up for `riser`, down for `faller`.
#[derive(Debug, Clone, Copy, Default)]
pub struct Step {
    pub riser: usize,
    pub faller: usize,
    pub size: f64,
}

/// The objective's second derivative along a pair, from its three kernel values.
#[inline(always)]
pub fn curvature(riser_diagonal: f64, faller_diagonal: f64, between: f64) -> f64 {
    riser_diagonal + faller_diagonal - 2.0 * between
}

/// Where, from 0 to `room`, a parabola is lowest that falls at the rate `slope` at 0. Without curvature that is `room`.
#[inline(always)]
pub fn step_size(slope: f64, curvature: f64, room: f64) -> f64 {
    if curvature > 0.0 { (slope / curvature).min(room) } else { room }
}

/// Takes the step. `slope` is the faller's gradient less the riser's.
#[inline(always)]
pub fn take(variables: &mut [Variable], riser: usize, faller: usize, slope: f64, curvature: f64) -> Step {
    debug_assert_eq!(variables[riser].group, variables[faller].group, "a pair must keep one group's sum");
    let room_to_rise = variables[riser].high - variables[riser].value;
    let room_to_fall = variables[faller].value - variables[faller].low;
    let size = step_size(slope, curvature, room_to_rise.min(room_to_fall));
    move_by(&mut variables[riser], size);
    move_by(&mut variables[faller], -size);
    Step { riser, faller, size }
}

/// Moves a variable by `step`, landing exactly on a bound that it reaches or all but reaches.
#[inline(always)]
pub fn move_by(variable: &mut Variable, step: f64) {
    let stretched = step * (1.0 + SNAP);
    variable.value = if stretched >= variable.high - variable.value {
        variable.high
    } else if stretched <= variable.low - variable.value {
        variable.low
    } else {
        variable.value + step
    };
}

#[cfg(test)]
mod tests {
    use super::*;

    fn pair(high: f64) -> [Variable; 2] {
        [Variable { value: 0.1, ..Variable::towards(0, high, 0.0) }, Variable::towards(1, -5.0, 0.0)]
    }

    #[test]
    fn an_unhindered_step_makes_the_two_gradients_equal() {
        let riser_diagonal = 2.0;
        let faller_diagonal = 3.0;
        let between = 0.5;
        let riser_gradient = -1.0;
        let faller_gradient = 1.0;
        let mut variables = pair(5.0);
        let curvature = curvature(riser_diagonal, faller_diagonal, between);
        let size = take(&mut variables, 0, 1, faller_gradient - riser_gradient, curvature).size;
        assert_eq!(
            riser_gradient + size * (riser_diagonal - between),
            faller_gradient + size * (between - faller_diagonal)
        );
        assert_eq!(variables.map(|variable| variable.value), [0.6, -0.5]);
    }

    #[test]
    fn a_bound_is_reached_exactly_whatever_the_curvature() {
        for curvature in [1.0, 0.0, -1.0] {
            let mut variables = pair(0.3);
            take(&mut variables, 0, 1, 10.0, curvature);
            assert!(!variables[0].can_rise());
            assert!((variables[0].value + variables[1].value - 0.1).abs() < 1e-16);
        }
    }
}
