//! The record of one sweep: a visit to each active row.

use crate::error::Result;
use crate::runtime::Ranks;

/// A sweep's limits, and what it has seen.
#[derive(Debug, Clone, Copy, Default)]
pub struct Sweep {
    /// Rows that are further than this from violating are shrunk away.
    pub settled: f64,
    most_steps: u64,
    pub steps: u64,
    pub worst_violation: f64,
    sum_of_squared_violations: f64,
}

impl Sweep {
    pub fn new(settled: f64, most_steps: u64) -> Self {
        Self { settled, most_steps, ..Self::default() }
    }

    /// The part of the steps left that falls to one of `count` sweeps that run at once.
    pub fn share(&self, number: usize, count: usize) -> Self {
        Self::new(self.settled, (self.most_steps - self.steps).saturating_add(number as u64) / count as u64)
    }

    /// Takes in what a [`Self::share`] has seen.
    pub fn absorb(&mut self, share: &Self) {
        self.steps += share.steps;
        self.worst_violation = self.worst_violation.max(share.worst_violation);
        self.sum_of_squared_violations += share.sum_of_squared_violations;
    }

    /// What the [shares](Self::share) of all ranks have seen.
    pub fn across(self, ranks: &Ranks) -> Result<Self> {
        let [steps, sum_of_squared_violations] = ranks.totals([self.steps as f64, self.sum_of_squared_violations])?;
        Ok(Self {
            steps: steps as u64,
            worst_violation: ranks.largest(self.worst_violation)?,
            sum_of_squared_violations,
            ..self
        })
    }

    /// The root mean square over the rows that moved.
    pub fn typical_violation(&self) -> f64 {
        (self.sum_of_squared_violations / self.steps.max(1) as f64).sqrt()
    }

    #[inline(always)]
    pub fn is_spent(&self) -> bool {
        self.steps >= self.most_steps
    }

    /// Notes a row's violation, and says whether it gets a step.
    #[inline(always)]
    pub fn admits(&mut self, violation: f64, is_settled: &mut bool) -> bool {
        *is_settled = violation < -self.settled;
        let takes_step = violation > 0.0 && !self.is_spent();
        if takes_step {
            self.steps += 1;
            self.worst_violation = self.worst_violation.max(violation);
            self.sum_of_squared_violations += violation * violation;
        }
        takes_step
    }
}
