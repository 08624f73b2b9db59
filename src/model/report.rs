//! How a fit ended.

use serde::{Deserialize, Serialize};

use crate::runtime::Ending;
use crate::solver::{branch, dual, lbfgs};

/// How a fit ended. For a fit of several parts: the worst ending and gap, and the total objective and iterations.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Report {
    /// Why it stopped.
    pub ending: Ending,
    /// The distance from optimality that it reached, in the measure that `tolerance` bounds.
    pub gap: f64,
    /// The value of what the method minimises.
    pub objective: f64,
    /// The steps of the method's solver.
    pub iterations: u64,
}

impl Report {
    /// The report of two parts together.
    pub(crate) fn and(self, other: Self) -> Self {
        Self {
            ending: self.ending.max(other.ending),
            gap: self.gap.max(other.gap),
            objective: self.objective + other.objective,
            iterations: self.iterations + other.iterations,
        }
    }

    pub(crate) fn of_dual(&dual::Solution { ending, gap, objective, iterations, .. }: &dual::Solution) -> Self {
        Self { ending, gap, objective, iterations }
    }

    pub(crate) fn of_proof(branch::Proof { ending, gap, nodes, .. }: branch::Proof, objective: f64) -> Self {
        Self { ending, gap, objective, iterations: nodes }
    }

    pub(crate) fn of_lbfgs(lbfgs::Outcome { ending, gap, objective, iterations }: lbfgs::Outcome) -> Self {
        Self { ending, gap, objective, iterations }
    }
}
