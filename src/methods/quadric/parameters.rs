//! The parameters.

use crate::methods::frame::prelude::*;

pub const COST: Declaration<Option<f64>> =
    Declaration::real("cost", "The price of each row's error. By default, a quarter of the rows' total weight.")
        .above(0.0);

choices! {
    pub enum LossName {
        Welsch = "welsch",
        Hinge = "hinge",
    }
}

pub const LOSS: Declaration<LossName> =
    Declaration::choice("loss", "The Welsch loss is bounded, which limits a wrong label's pull.");

pub const LOSS_WIDTH: Declaration<f64> =
    Declaration::real("loss-width", "The error at which the Welsch loss levels off.")
        .at_least(1e-3)
        .at_most(1e6)
        .or("2");

pub const LOSS_POWER: Declaration<f64> =
    Declaration::real("loss-power", "The power of the Welsch loss: 0.5 starts like the hinge, 1 like its square.")
        .above(0.0)
        .at_most(10.0)
        .or("0.5");

pub const SLOPE_POWER: Declaration<f64> =
    Declaration::real("slope-power", "The power of the surface's slope at each row that is penalised.")
        .above(0.0)
        .at_most(2.0)
        .or("1");

pub const SLOPE_CAP: Declaration<Option<f64>> =
    Declaration::real("slope-cap", "The most that one row's slope is charged. By default, no limit.").above(0.0);

pub const UNIVERSUM: Declaration<Option<Vec<f64>>> =
    Declaration::array("universum", "Rows of neither class, in turn: a number for each feature.");

pub const UNIVERSUM_SHARE: Declaration<f64> =
    Declaration::real("universum-share", "Adds this many midpoints between the classes, for each row, as such rows.")
        .at_least(0.0)
        .at_most(10.0)
        .or("0");

pub const UNIVERSUM_COST: Declaration<f64> =
    Declaration::real("universum-cost", "The price of such a row's value, beyond epsilon.").above(0.0).or("1");

pub const MEMBERS: Declaration<usize> =
    Declaration::integer("members", "The most surfaces that AdaBoost combines.").at_least(1.0).at_most(1000.0).or("1");

pub const TOLERANCE: Declaration<f64> = common::TOLERANCE
    .with_help("Bounds each round's KKT gap, and the last round's gain as a share of the objective.")
    .or("0.0001");

pub const MAX_ROUNDS: Declaration<usize> = common::MAX_ROUNDS.or("100");
