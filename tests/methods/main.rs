//! The methods: what all of them owe their users, then each family against independent answers.

#[path = "../common/mod.rs"]
mod common;

mod against_rest;
mod brute_force;
mod distributed;
mod every_method;
mod liblinear;
mod other_solvers;
mod planted;
mod primal;
mod reference;

mod arrangement;
mod coded_parts;
mod constrained_regression;
mod dictionary;
mod envelope;
mod exclusivity;
mod feature_selection;
mod hyperplanes;
mod label_noise;
mod low_rank;
mod matrix;
mod multi_plane;
mod multiclass;
mod nearest_subspace;
mod outliers;
mod quadric;
mod quantile;
mod selection;
mod squared_loss;
mod structured;
mod subset;
mod trees;
mod twin_elm;
