//! What stays the same through one solve.

use super::problem::Options;
use crate::kernel::{Gram, Kernel};
use crate::runtime::{Context, Ranks};

/// A kernel value of fewer vector operations than this is computed again as fast as it is stored and fetched.
const FEWEST_TERMS_TO_CACHE: usize = 32;

#[derive(Clone, Copy)]
pub struct Setup<'a> {
    /// The kernel matrix of this rank's rows.
    pub gram: &'a Gram,
    pub options: Options,
    pub ranks: &'a Ranks<'a>,
    pub context: &'a Context<'a>,
}

impl Setup<'_> {
    /// Whether kernel rows are worth caching. A linear kernel's gradient comes from the weight vector instead.
    pub fn caches_rows(&self) -> bool {
        self.gram.terms() >= FEWEST_TERMS_TO_CACHE && self.gram.kernel() != Kernel::Linear && !self.gram.has_table()
    }
}
