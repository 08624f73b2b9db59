//! The duality gap, which bounds how far a solution's primal objective is from the least.

use super::problem::{Solution, Variable};
use crate::error::Result;
use crate::runtime::Ranks;

/// As a share of the dual objective. Each variable adds what it could gain alone, were the weights to stay as they are.
pub fn relative_gap(variables: &[Variable], solution: &Solution, ranks: &Ranks) -> Result<f64> {
    let gain = |((variable, value), gradient): ((&Variable, &f64), &f64)| {
        let slope = gradient - solution.multipliers[variable.group_index()];
        if slope == 0.0 {
            return 0.0;
        }
        let step = (-slope / variable.shift).max(variable.low - value).min(variable.high - value);
        -step * (slope + variable.shift * step / 2.0)
    };
    let gap = ranks.total(variables.iter().zip(&solution.values).zip(&solution.gradient).map(gain).sum())?;
    Ok(if gap > 0.0 { gap / solution.report.objective.abs() } else { 0.0 })
}

/// The KKT gap at which the duality gap should be `excess` times smaller than it is at `kkt_gap`.
pub fn narrowed(kkt_gap: f64, excess: f64, is_smooth: bool) -> f64 {
    const SAFETY: f64 = 0.6;
    const MOST_NARROWING: f64 = 100.0;
    SAFETY * kkt_gap / if is_smooth { excess.sqrt() } else { excess }.min(MOST_NARROWING)
}
