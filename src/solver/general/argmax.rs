//! Where the greatest value, or the worst violation of the KKT conditions, lies.

use crate::solver::dual::{Extremes, Variable};

/// The position of the first of the greatest values; 0 if there are none.
pub fn first_greatest(values: impl IntoIterator<Item = f64>) -> usize {
    let best = values.into_iter().enumerate().reduce(|best, next| if next.1 > best.1 { next } else { best });
    best.map_or(0, |best| best.0)
}

/// The riser and the faller whose gradients are the `extremes` of variables that form one group.
pub fn most_violating_pair(variables: &[Variable], gradient: &[f64], extremes: Extremes) -> Option<(usize, usize)> {
    let riser = (0..variables.len()).find(|&at| gradient[at] == extremes.rising && variables[at].can_rise())?;
    let faller = (0..variables.len()).find(|&at| gradient[at] == extremes.falling && variables[at].can_fall())?;
    Some((riser, faller))
}
