//! Linear programmes in which some variables are 0 or 1. Solving one takes HiGHS, which is optional.

use crate::error::{Result, ensure};
use crate::runtime::Context;
use crate::solver::general::convex::Programme;

#[cfg(feature = "highs")]
mod highs;

#[derive(Debug, Clone, Default)]
pub struct MixedProgramme {
    /// Without products or cones.
    pub linear: Programme,
    binaries: Vec<usize>,
}

/// Where a search stood when it finished or was interrupted.
#[derive(Debug, Clone)]
pub struct Outcome {
    /// The best solution, if there is one yet.
    pub values: Option<Vec<f64>>,
    pub bound: f64,
    pub nodes: u64,
}

/// Fails unless this build can solve what `purpose` needs.
pub fn require_highs(purpose: &str) -> Result<()> {
    ensure!(
        cfg!(feature = "highs"),
        NotBuilt,
        "{purpose} needs HiGHS; build svmo with -DSVMO_HIGHS=ON, or with the cargo feature highs"
    );
    Ok(())
}

impl MixedProgramme {
    /// Adds a variable that is 0 or 1 and costs nothing.
    pub fn binary(&mut self) -> usize {
        let variable = self.linear.variable(0.0);
        self.binaries.push(variable);
        variable
    }

    /// Searches on this thread until the relative `gap` is reached or the context says to stop.
    #[cfg_attr(not(feature = "highs"), expect(unused_variables))]
    pub fn solve(&self, gap: f64, context: &Context) -> Result<Outcome> {
        #[cfg(feature = "highs")]
        return highs::solve(self, gap, context);
        #[cfg(not(feature = "highs"))]
        Err(require_highs("a mixed-integer programme").expect_err("this build lacks HiGHS"))
    }
}
