//! The Schlesinger-Kozinec algorithm: it finds the nearest points of two convex hulls, and knows at every step how far
//! its margin can be from the best.

mod hulls;

use self::hulls::{Bounds, Hulls};
use super::stop::{Report, Stopper};
use crate::error::Result;
use crate::kernel::{Gram, RowCache};
use crate::runtime::Context;

/// A step is one pass over a kernel row, which on small data costs less than a look at the clock.
const STEPS_BETWEEN_CHECKS: u64 = 64;
/// A relative gap below 1 is a lower bound above 0.
const SEPARATING_GAP: f64 = 1.0 - 1e-9;

/// When to stop.
#[derive(Clone, Copy, PartialEq)]
pub enum Goal {
    /// The bounds on the margin differ by at most this share of the upper one.
    Relative(f64),
    /// They differ by at most this.
    Absolute(f64),
    /// The plane separates the classes.
    Separated,
}

pub struct Options {
    pub goal: Goal,
    pub max_iterations: u64,
    pub cache_bytes: usize,
}

pub struct Separator {
    pub coefficients: Vec<f64>,
    pub intercept: f64,
    /// The best margin lies between these.
    pub margin_bounds: [f64; 2],
    pub report: Report,
}

/// Separates rows of the given `signs`, with `shifts` added to the kernel's diagonal. `None` if the hulls meet.
pub fn separate(
    gram: &Gram,
    signs: &[f64],
    shifts: Vec<f64>,
    options: &Options,
    context: &Context,
) -> Result<Option<Separator>> {
    let (tolerance, hull_count) = match options.goal {
        Goal::Relative(tolerance) | Goal::Absolute(tolerance) => (tolerance, 2),
        Goal::Separated => (SEPARATING_GAP, 1),
    };
    let mut cache = RowCache::<f64>::new((0..signs.len() as u32).collect(), context.portion(options.cache_bytes));
    let mut hulls = Hulls::new(signs, shifts, hull_count);
    for corner in hulls.first_corners() {
        hulls.start_at(corner, cache.row(gram, corner as u32, context)?);
    }
    let mut stopper = Stopper::new(context, tolerance).at_most(options.max_iterations);
    while !hulls.has_vanished() {
        let Bounds { lower, upper, worst } = hulls.bounds();
        let gap = match options.goal {
            Goal::Absolute(_) => upper - lower,
            Goal::Relative(_) | Goal::Separated => (upper - lower) / upper,
        };
        if let Some(ending) = stopper.check_every(STEPS_BETWEEN_CHECKS, gap) {
            let (coefficients, intercept) = hulls.function();
            let report = stopper.report(ending, upper);
            return Ok(Some(Separator { coefficients, intercept, margin_bounds: [lower, upper], report }));
        }
        hulls.approach(worst, cache.row(gram, worst as u32, context)?);
        stopper.count(1);
    }
    Ok(None)
}
