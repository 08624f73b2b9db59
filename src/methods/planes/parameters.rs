//! Parameters that the methods of several hyperplanes share.

use crate::methods::frame::common;
use crate::params::Parameter;
use crate::params::{Declaration, Group};

pub const LINEAR_BY_DEFAULT: Declaration<common::KernelName> = common::LINEAR_BY_DEFAULT;

pub const FLIP_PRICE: Parameter = Parameter::real(
    "flip-price",
    "The price of changing a row's label, as a multiple of cost. Lower doubts more labels.",
)
.above(0.0);

pub const ERROR_COST: Parameter =
    Parameter::real("error-cost", "The price of each misclassified training row.").at_least(0.0);

pub const SPLIT_COST: Parameter =
    Parameter::real("split-cost", "The price of each node that sends rows both ways.").at_least(0.0).or("0.1");

pub const NORM: Parameter =
    Parameter::real("norm", "The p of the p-norm. Any but 2 takes a cone solver and the linear kernel.")
        .at_least(1.0)
        .at_most(16.0)
        .or("2");

pub const STARTS: Parameter =
    Parameter::integer("starts", "The number of starts of the local search.").at_least(1.0).or("10");

pub const EXACT: Parameter =
    Parameter::flag("exact", "Go on to prove the optimum, to within tolerance. For tens of rows; set time-limit.");

pub const SEARCH: Group = &[&STARTS, &EXACT, &common::TOLERANCE, &common::CACHE, &common::MAX_ITERATIONS];
