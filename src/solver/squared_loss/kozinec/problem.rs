//! What both ways to the nearest points take and give.

use crate::solver::stop::Report;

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

impl Goal {
    pub(super) fn tolerance(self) -> f64 {
        /// A relative gap below 1 is a lower bound above 0.
        const SEPARATING_GAP: f64 = 1.0 - 1e-9;
        match self {
            Self::Relative(tolerance) | Self::Absolute(tolerance) => tolerance,
            Self::Separated => SEPARATING_GAP,
        }
    }

    pub(super) fn gap(self, lower: f64, upper: f64) -> f64 {
        match self {
            Self::Absolute(_) => upper - lower,
            Self::Relative(_) | Self::Separated => (upper - lower) / upper,
        }
    }
}

pub struct Separator {
    pub coefficients: Vec<f64>,
    pub intercept: f64,
    /// The best margin lies between these.
    pub margin_bounds: [f64; 2],
    pub report: Report,
}
