//! The length of a step, as the root of the objective's slope.

use crate::error::Result;

/// A line search ends when this share of the slope is left.
const FLAT_ENOUGH: f64 = 0.02;
const MOST_TRIALS: usize = 40;

/// About where a rising function crosses zero, from its value at 0 and a way to its value and slope elsewhere.
pub fn root_of_rising(at_zero: f64, mut function: impl FnMut(f64) -> Result<(f64, f64)>) -> Result<f64> {
    /// Where no variable is free the function is nearly flat, and its tangent says little.
    const MOST_GROWTH: f64 = 16.0;
    let mut low = 0.0;
    let mut high = f64::INFINITY;
    let mut length = 1.0;
    for _ in 0..MOST_TRIALS {
        let (value, slope) = function(length)?;
        if value.abs() <= FLAT_ENOUGH * at_zero.abs() || high - low < FLAT_ENOUGH * FLAT_ENOUGH * low {
            return Ok(length);
        }
        *(if value < 0.0 { &mut low } else { &mut high }) = length;
        length = match length - value / slope {
            tangent if low < tangent && tangent < high.min(MOST_GROWTH * length) => tangent,
            _ if high.is_finite() => low.midpoint(high),
            _ => MOST_GROWTH * low,
        };
    }
    // So close to the solution, the function's values are rounding errors, and the whole step is the right one.
    Ok(if high.is_finite() && low > 0.0 { low } else { 1.0 })
}
