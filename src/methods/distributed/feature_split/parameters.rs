//! The parameters that the three machines share.

use crate::methods::frame::common;
use crate::params::{Declaration, Group, Units, choices};

pub const NODES: Declaration<usize> =
    Declaration::integer("nodes", "The number of nodes, each with an equal run of the features in use.")
        .at_least(1.0)
        .at_most(10_000.0)
        .or("8");

pub const GROUPS: Declaration<Option<Vec<f64>>> =
    Declaration::array("groups", "A node's number for each feature, in place of nodes.");

pub const OVERLAP: Declaration<f64> =
    Declaration::real("overlap", "The share of the next node's features that each node also sees.")
        .at_least(0.0)
        .at_most(1.0)
        .or("0");

pub const GAMMA: Declaration<Option<f64>> =
    Declaration::real("gamma", "The RBF kernel's scale. By default, 1 over the sum of the features' variances.")
        .at_least(0.0);

pub const EVENNESS: Declaration<f64> =
    Declaration::real("evenness", "How strongly the nodes' shares are held equal. At 0 the best node takes all.")
        .at_least(0.0)
        .in_units(Units::Labels)
        .or("0.5");

pub const NODE_GROUPS: Declaration<Option<Vec<f64>>> =
    Declaration::array("node-groups", "A group's number for each node, for group-penalty.");

pub const GROUP_PENALTY: Declaration<f64> = Declaration::real(
    "group-penalty",
    "The price of the length of each group's shares. Larger leaves whole groups out.",
)
.at_least(0.0)
.in_units(Units::Labels)
.or("0");

pub const MAP_RANK: Declaration<usize> = common::MAP_RANK.or("1000");

pub const MAX_ROUNDS: Declaration<usize> = common::MAX_ROUNDS.or("10");

choices! {
    pub enum SolverName {
        Exact = "exact",
        Sgd = "sgd",
    }
}

pub const SOLVER: Declaration<SolverName> = Declaration::choice(
    "solver",
    "Each node's: the dual solver, or the paper's stochastic gradients, which approach the same optimum and stop \
     when twice the steps change the objective by less than the share tolerance.",
);

pub const SHARED: Group = &[
    &NODES,
    &GROUPS,
    &OVERLAP,
    &GAMMA,
    &MAP_RANK,
    &EVENNESS,
    &NODE_GROUPS,
    &GROUP_PENALTY,
    &MAX_ROUNDS,
    &SOLVER,
    &common::TOLERANCE,
    &common::MAX_ITERATIONS,
];
