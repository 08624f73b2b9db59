//! The methods: what all of them owe their users, then each family against independent answers.

#[path = "../common/mod.rs"]
mod common;

mod brute_force;
mod distributed;
mod every_method;
mod primal;
mod reference;

mod arrangement;
mod compact;
mod constrained_regression;
mod envelope;
mod exclusivity;
mod hyperplanes;
mod joint;
mod label_noise;
mod low_rank;
mod matrix;
mod multi_plane;
mod nearest_subspace;
mod outliers;
mod per_class;
mod quadric;
mod selection;
mod squared_loss;
mod structured;
mod subset;
mod trees;
mod twin_elm;
