//! The methods: what all of them owe their users, then each family against independent answers.

#[path = "../common/mod.rs"]
mod common;

mod every_method;
mod primal;
mod reference;

mod compact;
mod constrained;
mod joint;
mod low_rank;
mod multi_plane;
mod per_class;
mod planes;
mod relaxed;
mod selection;
mod squared;
mod structured;
mod subset;
