//! The parameters.

use crate::methods::frame::prelude::*;

pub const GROUPS: Declaration<Option<Vec<f64>>> =
    Declaration::array("groups", "A group's number for each feature. By default each is its own group.");

choices! {
    pub enum Search {
        Admm = "admm",
        Elimination = "elimination",
        Lasso = "lasso",
    }
}

pub const SEARCH: Declaration<Search> = Declaration::choice("search", "How the groups are chosen.");

pub const KEEP: Declaration<Option<usize>> =
    Declaration::integer("keep", "The groups that admm and elimination keep. By default, half.").at_least(1.0);

pub const GROUP_PENALTY: Declaration<f64> =
    Declaration::real("group-penalty", "The lasso's price for the norm of each group's weights.").at_least(0.0).or("1");

pub const ADMM_PENALTY: Declaration<Option<f64>> =
    Declaration::real("rho", "ADMM's penalty. By default 1000 for admm, and 1 for lasso.").above(0.0);

pub const REFIT: Declaration<bool> =
    Declaration::flag("refit", "Train a linear c-svc on the chosen features, in place of the joint weights.")
        .or("true");

pub const TOLERANCE: Declaration<f64> = common::TOLERANCE.with_help(
    "The duality gap to reach, as a share of the objective; for lasso, ADMM's residuals; in the refit, the KKT gap.",
);
