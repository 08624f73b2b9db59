//! Weighted summaries of the features.

use super::Rows;
use super::duplicates::distinct;
use crate::error::Result;
use crate::runtime::Ranks;

/// One column's distribution, zeros included.
#[derive(Debug, Clone, Copy)]
pub struct ColumnSummary {
    pub column: u32,
    pub mean: f64,
    /// Divided by the total weight.
    pub variance: f64,
    pub least: f64,
    pub greatest: f64,
    /// The share of the weight whose entry is not zero.
    pub density: f64,
}

/// A summary of each column that has a non-zero entry, in ascending columns.
pub fn column_summaries(rows: &Rows, weights: &[f64]) -> Result<Vec<ColumnSummary>> {
    let used = rows.used_columns()?;
    let compact = if used.len() == rows.width() { rows.clone() } else { rows.select_columns(&used)? };
    let total: f64 = weights.iter().sum();
    let blank =
        |column| ColumnSummary { column, mean: 0.0, variance: 0.0, least: f64::MAX, greatest: f64::MIN, density: 0.0 };
    let mut summaries: Vec<_> = used.into_iter().map(blank).collect();
    let mut stored = vec![(0, 0.0); summaries.len()];
    for (row, weight) in compact.iter().zip(weights) {
        let share = weight / total;
        row.for_each(|column, value| {
            let summary = &mut summaries[column];
            summary.mean += share * value;
            summary.density += if value == 0.0 { 0.0 } else { share };
            summary.least = summary.least.min(value);
            summary.greatest = summary.greatest.max(value);
            stored[column] = (stored[column].0 + 1, stored[column].1 + share);
        });
    }
    for (row, weight) in compact.iter().zip(weights) {
        let share = weight / total;
        row.for_each(|column, value| summaries[column].variance += share * (value - summaries[column].mean).powi(2));
    }
    for (summary, (count, share)) in summaries.iter_mut().zip(stored) {
        if count < rows.len() {
            summary.variance += (1.0 - share).max(0.0) * summary.mean * summary.mean;
            summary.least = summary.least.min(0.0);
            summary.greatest = summary.greatest.max(0.0);
        }
        if summary.least == summary.greatest {
            summary.mean = summary.least;
            summary.variance = 0.0;
        }
    }
    Ok(summaries)
}

/// As [`column_summaries`], for the rows of all ranks.
pub fn summaries_across(rows: &Rows, weights: &[f64], ranks: &Ranks) -> Result<Vec<ColumnSummary>> {
    let found = column_summaries(rows, weights)?;
    if ranks.size() == 1 {
        return Ok(found);
    }
    let columns = distinct(ranks.concatenate(found.iter().map(|summary| summary.column).collect())?);
    let own_summary = |&column: &u32| match found.binary_search_by_key(&column, |summary| summary.column) {
        Ok(place) => found[place],
        Err(_) => ColumnSummary { column, mean: 0.0, variance: 0.0, least: 0.0, greatest: 0.0, density: 0.0 },
    };
    let own: Vec<ColumnSummary> = columns.iter().map(own_summary).collect();
    let weight: f64 = weights.iter().sum();
    let share = weight / ranks.total(weight)?;
    let means = ranks.sum(own.iter().map(|summary| share * summary.mean).collect())?;
    let densities = ranks.sum(own.iter().map(|summary| share * summary.density).collect())?;
    // The variance within the ranks, plus that between their means.
    let part = |(summary, mean): (&ColumnSummary, &f64)| share * (summary.variance + (summary.mean - mean).powi(2));
    let variances = ranks.sum(own.iter().zip(&means).map(part).collect())?;
    let range = |summary: &ColumnSummary| {
        if rows.is_empty() { [f64::MAX, f64::MIN] } else { [summary.least, summary.greatest] }
    };
    let widen = |ours: Vec<[f64; 2]>, theirs: Vec<[f64; 2]>| {
        ours.iter().zip(theirs).map(|(a, b)| [a[0].min(b[0]), a[1].max(b[1])]).collect()
    };
    let ranges = ranks.reduce(own.iter().map(range).collect(), widen)?;
    let summary = |(place, [least, greatest]): (usize, [f64; 2])| {
        let (mean, variance) = if least == greatest { (least, 0.0) } else { (means[place], variances[place]) };
        ColumnSummary { column: columns[place], mean, variance, least, greatest, density: densities[place] }
    };
    Ok(ranges.into_iter().enumerate().map(summary).collect())
}

/// The sum of the columns' variances: half the mean squared distance between two rows.
pub fn overall_variance(rows: &Rows, weights: &[f64]) -> Result<f64> {
    Ok(column_summaries(rows, weights)?.iter().map(|summary| summary.variance).sum())
}
