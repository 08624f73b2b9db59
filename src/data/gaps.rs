//! Cells that a reader filled in. Cross-validation fills them again from each fold's training rows.

use std::sync::Arc;

use super::builder::RowsBuilder;
use super::dataset::{Data, Gap};
use super::schema::{Coding, Layout, Table};
use crate::error::Result;

impl Data {
    /// The same data with every gap filled from the given rows alone.
    pub(crate) fn filled_from(&self, rows: &[usize]) -> Result<Self> {
        let mut filled = self.clone();
        let Layout::Table(table) = &mut Arc::make_mut(&mut filled.schema).layout else { return Ok(filled) };
        self.find_usual_values(table, rows);
        let starts = table.first_features();
        let mut builder = RowsBuilder::for_shape(self.rows(), self.features(), self.rows.nonzero_count())?;
        let mut entries = Vec::new();
        for row in 0..self.rows() {
            entries.extend(self.observed(row, &starts));
            for gap in self.gaps_in(row) {
                let (offset, value) = table.columns[gap.column].coding.usual_entry();
                entries.push((starts[gap.column] + offset, value));
            }
            entries.sort_unstable_by_key(|entry| entry.0);
            builder.push_row(entries.drain(..))?;
        }
        filled.rows = builder.finish()?;
        Ok(filled)
    }

    /// Sets each column's mean or commonest category to that of its observed cells in `rows`.
    pub(crate) fn find_usual_values(&self, table: &mut Table, rows: &[usize]) {
        let starts = table.first_features();
        let share = 1.0 / rows.len().max(1) as f64;
        let mut sums = vec![0.0; self.features()];
        let mut observed = vec![rows.len(); table.columns.len()];
        for &row in rows {
            self.observed(row, &starts).for_each(|(feature, value)| sums[feature] += share * value);
            self.gaps_in(row).iter().for_each(|gap| observed[gap.column] -= 1);
        }
        for ((column, ends), count) in table.columns.iter_mut().zip(starts.windows(2)).zip(observed) {
            let sums = &sums[ends[0]..ends[1]];
            match &mut column.coding {
                Coding::Number { usual, .. } => *usual = sums[0] / (share * count.max(1) as f64),
                Coding::Categories { usual, baseline, .. } => {
                    *usual = (0..sums.len()).rev().max_by(|&a, &b| sums[a].total_cmp(&sums[b])).unwrap_or(0);
                    if baseline.is_some() && share * count as f64 - sums.iter().sum::<f64>() > sums[*usual] {
                        *usual = sums.len();
                    }
                }
            }
        }
    }

    /// A row's entries that do not come from a gap. Column `j` of the table starts at the feature `starts[j]`.
    fn observed<'a>(&'a self, row: usize, starts: &'a [usize]) -> impl Iterator<Item = (usize, f64)> + 'a {
        let gaps = self.gaps_in(row);
        self.rows.row(row).nonzeros().filter(move |&(feature, _)| {
            let next: Option<&Gap> = gaps.get(gaps.partition_point(|gap| starts[gap.column + 1] <= feature));
            next.is_none_or(|gap| feature < starts[gap.column])
        })
    }
}
