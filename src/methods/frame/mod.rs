//! What every method shares: its declaration, its input and output, and the steps before and after it.

mod backend;
mod centring;
pub mod common;
pub mod dense;
pub mod duals;
mod earlier;
mod fit;
mod fitter;
mod folds;
pub mod gamma;
pub mod hyperplanes;
mod inputs;
mod job;
mod joining;
pub mod label_units;
pub mod ladders;
mod low_rank;
mod method;
pub mod multiclass;
mod on_map;
pub(super) mod one_against_one;
pub(super) mod one_against_rest;
mod out_of_time;
pub mod parts;
mod pipeline;
pub mod platt;
pub mod probability;
mod shared_kernel;
pub mod threshold;
mod warm_start;
pub mod warnings;
mod weights;

pub use backend::{Backend, Exact, PairKernel, Start, TrainOn};
pub use centring::train_centred;
pub use fit::{Finding, Fit};
pub use fitter::Fitter;
pub use folds::{assign_folds, assign_group_folds};
pub use gamma::default_gamma;
pub use inputs::{check_not_negative, scaling_for};
pub use job::Job;
pub use joining::join_scorers;
pub use low_rank::{LowRank, collapsed};
pub use method::{Method, Train, Trainer};
pub use on_map::OnMap;
pub use one_against_one::class_kernel;
pub use pipeline::{Prepared, fit, fit_from, fit_with_progress, params_for, resolve, with_context, with_log};
pub use warm_start::WarmStart;
pub(super) use weights::{class_factors, factors_of_rows};

/// What a method's file needs.
pub(crate) mod prelude {
    pub(crate) use super::ladders::{self, DefaultSearch, Ladder};
    pub(crate) use super::{Backend, Exact, Fit, Job, Method, Trainer, common, duals};
    pub(crate) use crate::error::Result;
    pub(crate) use crate::params::{Declaration, Group, Units, choices};
    pub(crate) use crate::runtime::Context;
}
