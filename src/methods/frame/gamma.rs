//! The default `gamma`: 1 over the rows' mean distance from their mean, in the kernel's own measure of distance.

use super::common::KernelName;
use crate::data::{Rows, summaries_across};
use crate::error::{Result, ensure};
use crate::kernel::chi_squared_term;
use crate::runtime::Ranks;

/// The `gamma` for features whose variances have this sum.
pub fn default_gamma(variance: f64) -> Result<f64> {
    ensure!(variance.is_finite(), Overflow, "the features' variance overflows; set scale");
    Ok(if variance.is_normal() { 1.0 / variance } else { 1.0 })
}

/// For the weighted rows of all ranks.
pub fn for_rows(kernel: Option<KernelName>, rows: &Rows, weights: &[f64], ranks: &Ranks) -> Result<f64> {
    let summaries = summaries_across(rows, weights, ranks)?;
    let term: fn(f64, f64) -> f64 = match kernel {
        Some(KernelName::Laplacian) => |x, mean| (x - mean).abs(),
        Some(KernelName::ChiSquared) => chi_squared_term,
        _ => return default_gamma(summaries.iter().map(|summary| summary.variance).sum()),
    };
    // For each column: the weighted sum of its non-zeros' terms, and their weight.
    let mut sums = vec![(0.0, 0.0); summaries.len()];
    for (row, weight) in rows.iter().zip(weights) {
        for (column, value) in row.nonzeros() {
            let place = summaries.partition_point(|summary| (summary.column as usize) < column);
            sums[place] = (sums[place].0 + weight * term(value, summaries[place].mean), sums[place].1 + weight);
        }
    }
    let own_weight: f64 = weights.iter().sum();
    let with_zeros = sums
        .iter()
        .zip(&summaries)
        .map(|((sum, weight), summary)| sum + (own_weight - weight) * term(0.0, summary.mean));
    default_gamma(ranks.total(with_zeros.sum())? / ranks.total(own_weight)?)
}
