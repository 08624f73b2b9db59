//! A start for SMO, for the methods that solve their duals on stored features.

use super::finish::give_back;
use super::solve;
use crate::data::Rows;
use crate::error::{Error, Result};
use crate::kernel::low_rank::StoredFeatures;
use crate::runtime::{Context, Ranks};
use crate::solver::dual::{Dual, Options, Variable};

/// With fewer rows than this for each feature, SMO alone is faster.
const FEWEST_ROWS_PER_FEATURE: usize = 20;

pub fn suits(rows: usize, features: usize) -> bool {
    rows >= FEWEST_ROWS_PER_FEATURE * features
}

/// The variables near their optimum under the linear kernel; `None` unless the rows are many.
pub fn primal_start(rows: &Rows, variables: &[Variable], context: &Context) -> Result<Option<Vec<Variable>>> {
    let is_held = |variable: &Variable| (variable.high - variable.low).is_finite() || variable.shift > 0.0;
    if !suits(rows.len(), rows.width()) || !variables.iter().all(is_held) {
        return Ok(None);
    }
    let dual = Dual { len: variables.len(), variable: &|index| variables[index] };
    let ranks = Ranks::alone();
    match solve(&mut StoredFeatures::new(rows.clone(), &ranks)?, dual, Options::default(), &ranks, context) {
        Ok((solution, _)) => Ok(Some(feasible(variables, &solution.values))),
        Err(Error::Numerical(_) | Error::Cancelled) => Ok(None),
        Err(error) => Err(error),
    }
}

/// The variables at these values. What a group's sum has gained is given back.
fn feasible(variables: &[Variable], values: &[f64]) -> Vec<Variable> {
    let mut moved: Vec<Variable> =
        variables.iter().zip(values).map(|(&variable, &value)| Variable { value, ..variable }).collect();
    let mut excess = [0.0; 2];
    variables.iter().zip(values).for_each(|(variable, value)| excess[variable.group_index()] += value - variable.value);
    give_back(&mut moved, excess);
    moved
}
