//! The parameters.

use crate::methods::dictionary::coding::MOST_ATOMS;
use crate::methods::frame::prelude::*;

pub const BLOCK_LENGTH: Declaration<usize> =
    Declaration::integer("block-length", "The features in a block, and so in an atom.").at_least(1.0).or("100");

pub const ATOMS: Declaration<usize> = Declaration::integer("atoms", "The most atoms in the dictionary.")
    .at_least(1.0)
    .at_most(MOST_ATOMS as f64)
    .or("40");

pub const NONZEROS: Declaration<usize> =
    Declaration::integer("nonzeros", "The most atoms that a class uses in each block.").at_least(1.0).or("8");

choices! {
    pub enum Coding {
        Refit = "refit",
        Reconstruct = "reconstruct",
        Threshold = "threshold",
        Lasso = "lasso",
    }
}

pub const CODING: Declaration<Coding> = Declaration::choice(
    "coding",
    "Reconstruct: match the weights. Refit: then retrain on the same atoms. Lasso: retrain on all, without \
         regard to nonzeros. Threshold: refit on the lasso's largest.",
);

choices! {
    pub enum LossName {
        Hinge = "hinge",
        Structural = "structural",
    }
}

pub const LOSS: Declaration<LossName> =
    Declaration::choice("loss", "Retrain each class against the rest, or all together.");

pub const BANK_WEIGHTS: Declaration<Option<Vec<f64>>> =
    Declaration::array("bank-weights", "The bank to compress, a row for each class. By default, it is trained.");

pub const BANK_INTERCEPTS: Declaration<Option<Vec<f64>>> =
    Declaration::array("bank-intercepts", "Those of the given bank. By default, zeros.");

pub const DICTIONARY: Declaration<Option<Vec<f64>>> =
    Declaration::array("dictionary", "Atoms to use, one after another. By default, they are learned.");

pub const ORDERED_FEATURES: Declaration<Option<Vec<f64>>> =
    Declaration::array("ordered-features", "The order in which features fill the blocks, counting from 0.");

pub const WINDOW_LENGTH: Declaration<Option<usize>> =
    Declaration::integer("window-length", "Classifiers see this many features, and score a row by its best window.")
        .at_least(1.0);

pub const WINDOW_STRIDE: Declaration<Option<usize>> =
    Declaration::integer("window-stride", "The features from one window to the next. By default, block-length.")
        .at_least(1.0);

pub const LINE_LENGTH: Declaration<Option<usize>> = Declaration::integer(
    "line-length",
    "A row is an image with this many features in a line, and windows move down too.",
)
.at_least(1.0);

pub const WINDOW_LINES: Declaration<Option<usize>> =
    Declaration::integer("window-lines", "With line-length, the lines in a window. By default 1.").at_least(1.0);

pub const TOLERANCE: Declaration<f64> = common::TOLERANCE
    .with_help("Bounds each c-svc's KKT gap, ADMM's residuals, and with windows the relative duality gap.");
