//! The parameters.

use crate::methods::frame::prelude::*;

pub const DIMENSION: Declaration<Option<usize>> =
    Declaration::integer("dimension", "The number of directions. By default, cross-validation chooses from 1 to 15.")
        .at_least(1.0);

pub const REPEATS: Declaration<usize> =
    Declaration::integer("repeats", "How many times that five-fold cross-validation is run.")
        .at_least(1.0)
        .at_most(100.0)
        .or("1");

pub const RIDGE: Declaration<Option<f64>> = Declaration::real(
    "ridge",
    "The share of the mean variance that is added to each. By default 1e-8, or 0.1 if the rows are too few.",
)
.above(0.0);

pub const BASIS_TOLERANCE: Declaration<f64> =
    Declaration::real("basis-tolerance", "The directions have converged when their scaled gradient is within this.")
        .above(0.0)
        .or("0.0001");

pub const MAX_ROUNDS: Declaration<usize> = common::MAX_ROUNDS.or("500");

pub const FEATURE_PENALTY: Declaration<Option<f64>> =
    Declaration::real("feature-penalty", "Larger keeps fewer features. By default, cross-validation chooses it.")
        .at_least(0.0);

pub const ADAPTIVITY: Declaration<f64> =
    Declaration::real("adaptivity", "How much more a feature pays for being weak in the unpenalised directions.")
        .at_least(0.0)
        .at_most(16.0)
        .or("1");

pub const PRECISION_PENALTY: Declaration<Option<f64>> = Declaration::real(
    "precision-penalty",
    "The graphical lasso's penalty. By default 0, or sqrt(log(features) / rows) if the rows are too few.",
)
.at_least(0.0);

/// The method whose `precision-penalty` has a default.
pub const SPARSE_NAME: &str = "sparse-envelope-svc";

pub const WEIGHT_COVARIANCE: Declaration<bool> = Declaration::flag(
    "weight-covariance",
    "Also estimate the covariance of the weights and the intercept. For two classes and the linear kernel.",
);
