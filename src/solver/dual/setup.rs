//! What stays the same through one solve.

use super::problem::Options;
use crate::kernel::Gram;
use crate::plan::Route;
use crate::runtime::{Context, Ranks};

#[derive(Clone, Copy)]
pub struct Setup<'a> {
    /// The kernel matrix of this rank's rows.
    pub gram: &'a Gram,
    pub route: Route,
    pub options: Options,
    pub ranks: &'a Ranks<'a>,
    pub context: &'a Context<'a>,
}
