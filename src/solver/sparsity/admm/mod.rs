//! The alternating direction method of multipliers: one loop, and a file for each way of splitting a problem.
//!
//! Boyd and others, "Distributed Optimization and Statistical Learning via the Alternating Direction Method of
//! Multipliers". Their `rho`, the price of a copy's squared distance from its original, is `admm_penalty` here.

mod driver;
pub mod elastic_net;
pub mod group_penalty;
mod margin_system;
pub mod power_hinge;
mod reweighting;
pub mod sparse_hinge;

pub use driver::run;
