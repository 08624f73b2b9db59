//! The parameters.

use crate::methods::frame::prelude::*;

choices! {
    pub enum ScoreSource {
        OneClass = "one-class",
        OneAgainstRest = "one-against-rest",
        Given = "given",
    }
}

pub const SCORES: Declaration<ScoreSource> = Declaration::choice(
    "scores",
    "What scores each class: one-class with nu, c-svc with cost, or the data itself, a feature for each class.",
);

pub const NU: Declaration<f64> = common::NU.or("0.1");

pub const HELD_OUT: Declaration<f64> =
    Declaration::real("held-out", "The share of each class's rows that fits the transform instead of the scorers.")
        .above(0.0)
        .at_most(0.9)
        .or("0.25");

pub const MARGIN_COST: Declaration<f64> =
    Declaration::real("margin-cost", "The price of the mean hinge loss, against the spread of the transformed scores.")
        .above(1.0)
        .at_most(1e9)
        .or("100000");

pub const MARGIN_TOLERANCE: Declaration<f64> =
    Declaration::real("margin-tolerance", "The relative gap to which the transform is solved.").above(0.0).or("0.0001");

pub const MAX_CUTS: Declaration<usize> =
    Declaration::integer("max-cuts", "The most cutting planes for the transform.").at_least(1.0).or("1000");
