//! Carries dual solutions and kernel values from one cost of a search to the next.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use crate::error::Result;
use crate::runtime::{Context, lock};
use crate::solver::dual::{Cache, Solution, Solver, Variable};

/// What the last fit left, for each of its parts (pairs of classes). All its fits must share rows and kernel.
#[derive(Clone, Default)]
pub struct WarmStart {
    left: Arc<Mutex<HashMap<usize, Left>>>,
    part: usize,
    /// Many parts' caches at once would exceed the budget.
    forgets_cache: bool,
}

#[derive(Default)]
struct Left {
    solved: Vec<Variable>,
    cache: Cache,
}

impl WarmStart {
    pub fn for_part(&self, part: usize, parts: usize) -> Self {
        Self { left: Arc::clone(&self.left), part, forgets_cache: parts > 1 }
    }

    /// Drops all that the fits have left.
    pub fn forget(&self) {
        lock(&self.left).clear();
    }

    /// Drops the kernel values, but not the solutions, if they take more than so many `bytes`.
    pub fn limit_cache(&self, bytes: usize) {
        let mut left = lock(&self.left);
        left.values_mut().filter(|left| left.cache.bytes() > bytes).for_each(|left| left.cache = Cache::default());
    }

    /// Starts from the solution and the cache that the last fit left, and keeps its own for the next.
    pub fn solve(&self, mut solver: Solver, variables: &[Variable], context: &Context) -> Result<Solution> {
        let mut last = lock(&self.left).remove(&self.part).unwrap_or_default();
        let start = stretched(&last.solved, variables);
        let solution = solver.solve_with_cache(start.as_deref().unwrap_or(variables), &mut last.cache, context)?;
        let solved = variables.iter().zip(&solution.values).map(|(&variable, &value)| Variable { value, ..variable });
        let cache = if self.forgets_cache { Cache::default() } else { last.cache };
        lock(&self.left).insert(self.part, Left { solved: solved.collect(), cache });
        Ok(solution)
    }
}

/// The variables at the last solution, stretched to their new bounds, if that is a feasible start.
///
/// It is when all start at zero in one group, and all bounds have changed by one factor, as they do with `cost`.
fn stretched(last: &[Variable], variables: &[Variable]) -> Option<Vec<Variable>> {
    if last.len() != variables.len() {
        return None;
    }
    let factor = (variables.first()?.high - variables[0].low) / (last[0].high - last[0].low);
    let stretched = |new: f64, old: f64| (new - factor * old).abs() <= 1e-12 * new.abs();
    let adapt = |(new, old): (&Variable, &Variable)| {
        let alike = new.value == 0.0 && new.group == 0 && stretched(new.low, old.low) && stretched(new.high, old.high);
        let value = match (old.can_rise(), old.can_fall()) {
            (false, _) => new.high,
            (_, false) => new.low,
            _ => (factor * old.value).max(new.low).min(new.high),
        };
        alike.then_some(Variable { value, ..*new })
    };
    variables.iter().zip(last).map(adapt).collect()
}
