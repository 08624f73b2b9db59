//! What all levels of one solve share.

use super::Options;
use crate::kernel::{Gram, Kernel};
use crate::runtime::{Context, Ending};

const FEWEST_TERMS_TO_KEEP: usize = 32;

pub struct Run<'a> {
    pub gram: &'a Gram,
    pub options: Options,
    pub context: &'a Context<'a>,
    pub iterations: u64,
    iteration_limit: u64,
    /// The total distance that gradients were updated for, which their rounding errors grow with.
    pub travel: f64,
    /// How much the objective has fallen.
    pub descent: f64,
    /// Counts the rounds, so that each draws another sample.
    pub round: u32,
    widest_gap: f64,
}

impl<'a> Run<'a> {
    pub fn new(gram: &'a Gram, options: Options, variables: usize, context: &'a Context<'a>) -> Self {
        let iteration_limit = options.iteration_limit(variables);
        let (iterations, round, travel, descent, widest_gap) = (0, 0, 0.0, 0.0, 0.0);
        Self { gram, options, context, iterations, iteration_limit, travel, descent, round, widest_gap }
    }

    /// Whether kernel rows are worth keeping. A cheap value is computed again as fast as it is stored and fetched.
    pub fn keeps_rows(&self) -> bool {
        self.gram.terms() >= FEWEST_TERMS_TO_KEEP && self.gram.kernel() != Kernel::Linear
    }

    pub fn iterations_left(&self) -> u64 {
        self.iteration_limit.saturating_sub(self.iterations)
    }

    /// Runs an attempt that must leave room for another.
    pub fn with_half_the_iterations<R>(&mut self, attempt: impl FnOnce(&mut Self) -> R) -> R {
        let limit = self.iteration_limit;
        self.iteration_limit = limit.div_ceil(2);
        let result = attempt(self);
        self.iteration_limit = limit;
        result
    }

    /// Reports progress, taken to be linear in the logarithm of the whole problem's gap.
    pub fn report(&mut self, gap: f64) {
        self.widest_gap = self.widest_gap.max(gap);
        let closed = (self.widest_gap / gap).ln() / (self.widest_gap / self.options.tolerance).ln();
        // The first rounds do much of the work and often widen the gap.
        let fraction = if closed > 0.0 { 0.3 + 0.69 * closed.min(1.0) } else { 0.0 };
        self.context.advance(fraction);
    }

    pub fn interruption(&self) -> Option<Ending> {
        self.context.interruption().or((self.iterations_left() == 0).then_some(Ending::IterationLimit))
    }
}
