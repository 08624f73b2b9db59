//! Parameters that the methods of several hyperplanes share.

use crate::methods::frame::common;
use crate::params::{Declaration, Group};

pub const FLIP_PRICE: Declaration<Option<f64>> = Declaration::real(
    "flip-price",
    "The price of changing a row's label, as a multiple of cost. Lower suspects more labels.",
)
.above(0.0);

pub const ERROR_COST: Declaration<Option<f64>> =
    Declaration::real("error-cost", "The price of each misclassified training row.").at_least(0.0);

pub const SPLIT_COST: Declaration<f64> =
    Declaration::real("split-cost", "The price of each node that sends rows both ways.").at_least(0.0).or("0.1");

pub const NORM: Declaration<f64> =
    Declaration::real("norm", "The p of the p-norm. Any but 2 takes a cone solver and the linear kernel.")
        .at_least(1.0)
        .at_most(16.0)
        .or("2");

pub const STARTS: Declaration<usize> =
    Declaration::integer("starts", "The number of starts of the local search.").at_least(1.0).or("10");

pub const SWEEPS: Declaration<usize> =
    Declaration::integer("sweeps", "The most sweeps through the variations of the best start.").or("3");

/// A sweep costs about as much as all the starts.
pub const ECONOMIES: &[(&str, f64)] = &[(STARTS.name(), 2.0), (SWEEPS.name(), 0.0)];

pub const EXACT: Declaration<bool> =
    Declaration::flag("exact", "Go on to prove the optimum, to within tolerance. For tens of rows; set time-limit.");

pub const TOLERANCE: Declaration<f64> = common::TOLERANCE.with_help(
    "Bounds the KKT gap of each convex solve and, with exact, the objective's relative distance from the optimum.",
);

pub const SEARCH: Group = &[&STARTS, &SWEEPS, &EXACT, &TOLERANCE, &common::CACHE, &common::MAX_ITERATIONS];
