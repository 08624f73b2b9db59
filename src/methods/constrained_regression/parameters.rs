//! The parameters that state constraints.

use crate::params::{Declaration, choices};

choices! {
    pub enum PresetName {
        None = "none",
        NonNegative = "non-negative",
        Simplex = "simplex",
        Isotonic = "isotonic",
    }
}

pub const CONSTRAINT: Declaration<PresetName> = Declaration::choice(
    "constraint",
    "What the weights must be. Simplex: not negative, with sum 1. Isotonic: not falling from one feature to the next.",
);

pub const EDGES: Declaration<Option<Vec<f64>>> = Declaration::array(
    "edges",
    "For isotonic, in place of the features' own order: pairs u, v of features, counted from 0, with w[u] <= w[v].",
);

pub const INEQUALITIES: Declaration<Option<Vec<f64>>> =
    Declaration::array("inequalities", "Constraints a.w <= c, in turn: a number for each feature, then c.");

pub const EQUALITIES: Declaration<Option<Vec<f64>>> =
    Declaration::array("equalities", "Constraints a.w = c, in turn: a number for each feature, then c.");
