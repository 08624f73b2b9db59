//! Sequential minimal optimisation, on any kernel. Start reading at [`outer_loop`]. Then:
//!
//! | step | where |
//! |---|---|
//! | selection | [`selection`] picks a working set, and [`inner_loop`] each pair within it |
//! | the pair step | [`pair_step`] |
//! | shrinking | [`shrinking`] says what stays, and [`active_set`] keeps the gradient up to date |
//!
//! The rest only saves time ([`cycles`], [`face`], [`regions`]) or offers older rules ([`classic_rules`]).

mod active_set;
mod classic_rules;
mod cycles;
mod face;
mod inner_loop;

mod outer_loop;
pub mod pair_step;
mod regions;
mod selection;
mod shrinking;
mod working_set;

pub use active_set::{ActiveSet, products};
pub use outer_loop::OuterLoop;
