//! The methods: what all of them owe their users, then each family against independent answers.

#[path = "../common/mod.rs"]
mod common;

mod distributed;
mod every_method;
mod primal;
mod reference;

mod compact;
mod constrained;
mod envelope;
mod exclusivity;
mod joint;
mod low_rank;
mod matrix;
mod multi_plane;
mod nearest_subspace;
mod per_class;
mod planes;
mod quadric;
mod relaxed;
mod selection;
mod squared;
mod structured;
mod subset;
mod twin_elm;
