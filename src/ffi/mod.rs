//! The C ABI: conversion only. `include/svmo.h` is generated from these files by `scripts/generate-header`.
//!
//! The comments on exported items, and the first comment of each file that exports functions, become the header's
//! text, so they are written for C programmers. Every `unsafe` block here rests on the header's rule that a pointer
//! is NULL or points to what its type and its length say.

mod arguments;
mod boundary;
mod c_string;
mod callbacks;
mod data;
mod fit;
mod model;
mod params;
mod predict;
mod read;
mod registry;
mod scores;
mod select;
mod storage;
mod strings;
mod structured;
mod table;
mod types;
mod watch;

pub use arguments::{buffer, given, new_handle};
pub use boundary::{Failure, Outcome, boundary};
pub use data::DataHandle;
pub use model::ModelHandle;
pub use params::ParamsHandle;
pub use types::Status;
