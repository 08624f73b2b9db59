//! The parameters.

use crate::methods::frame::prelude::*;

/// Every row has a loss in every cell, and each plane doubles the cells.
pub const MOST_PLANES: usize = 8;

pub const PLANES: Declaration<Option<usize>> =
    Declaration::integer("planes", "The number of planes. By default one more than the classes need.")
        .at_least(1.0)
        .at_most(MOST_PLANES as f64);

pub const ERROR_COST: Declaration<Option<f64>> =
    Declaration::real("error-cost", "Takes the place of cost on the wrong side of a plane. By default it is cost.")
        .above(0.0);

choices! {
    pub enum Loss {
        Hinge = "hinge",
        Ramp = "ramp",
    }
}

pub const LOSS: Declaration<Loss> =
    Declaration::choice("loss", "With ramp, a misclassified row pays error-cost once, however far out.");

pub const FLOOR: Declaration<Option<Vec<f64>>> = Declaration::array(
    "accuracy-floor",
    "The least training accuracy, from 0 to 1: one number for all rows together, or one for each class.",
);

pub const ANCHORS: Declaration<bool> =
    Declaration::flag("anchors", "A class may own only cells that hold a training row of that class.");

choices! {
    pub enum SolverName {
        Alternation = "alternation",
        MathHeuristic = "math-heuristic",
    }
}

pub const SOLVER: Declaration<SolverName> = Declaration::choice(
    "solver",
    "The local search; or that, and then the thesis's short exact search of a restricted problem, which implies anchors.",
);
