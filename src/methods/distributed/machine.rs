//! What a rank has after training on rows.

use crate::model::Report;

/// A kernel expansion, of which a rank has the coefficients of its own rows.
pub struct Machine {
    pub coefficients: Vec<f64>,
    pub intercept: f64,
    pub report: Report,
}
