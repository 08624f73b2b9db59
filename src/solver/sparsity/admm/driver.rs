//! The loop of every ADMM.

use crate::error::{Error, Result};
use crate::runtime::{Context, Ending};
use crate::solver::stop::Stopper;

/// A problem in two blocks of variables, with the multipliers that tie them.
pub trait Splitting {
    /// A power of two. More than 1 where a check costs as much as a step.
    const STEPS_BETWEEN_CHECKS: u64 = 1;
    /// The steps before which the residuals say too little to rebalance by.
    const FIRST_REBALANCE: u64 = 1;

    /// Minimises over each block in turn, and moves the multipliers.
    fn step(&mut self, context: &Context) -> Result<()>;

    /// Shows the stopper how far the last step is from the end, and returns its answer.
    fn check(&mut self, stopper: &mut Stopper) -> Result<Option<Ending>>;

    /// May change `admm_penalty`, so that the two blocks converge at a like pace.
    fn rebalance(&mut self, _: &Context) -> Result<()> {
        Ok(())
    }
}

/// Takes steps until the stopper ends it. There is at least one, if the stopper allows any.
pub fn run<S: Splitting>(splitting: &mut S, stopper: &mut Stopper, context: &Context) -> Result<Ending> {
    match steps(splitting, stopper, context) {
        // A long product or factorisation was given up, and the steps before it stand.
        Err(Error::Cancelled) if stopper.iterations() > 0 => context.interruption().ok_or(Error::Cancelled),
        ending => ending,
    }
}

fn steps<S: Splitting>(splitting: &mut S, stopper: &mut Stopper, context: &Context) -> Result<Ending> {
    loop {
        for _ in 0..S::STEPS_BETWEEN_CHECKS.min(stopper.iterations_left()) {
            splitting.step(context)?;
            stopper.count(1);
        }
        if let Some(ending) = splitting.check(stopper)? {
            return Ok(ending);
        }
        // Ever rarer changes keep the guarantee of convergence, and the factorisations few.
        if stopper.iterations() >= S::FIRST_REBALANCE && stopper.iterations().is_power_of_two() {
            splitting.rebalance(context)?;
        }
    }
}
