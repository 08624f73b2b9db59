//! Joins variables that differ only in their bounds.
//!
//! Such variables have one gradient, and the objective sees only their sum. The work of a fit is quadratic in the
//! number of distinct rows, so data with repeated rows gains twice over.

use super::problem::{Approach, Variable};
use crate::data::ordinal;
use crate::runtime::Context;

/// How a problem was restated over fewer variables, sorted by row.
pub struct Merged {
    /// The merged variable of each original one; `None` if the problem is as it was.
    of_original: Option<Vec<u32>>,
}

impl Merged {
    /// `first_equal` maps each row to the first row that equals it; empty if that is not known. Without `may_join` the
    /// variables are only sorted.
    pub fn new(
        originals: &[Variable],
        first_equal: &[u32],
        may_join: bool,
        context: &Context,
    ) -> (Self, Vec<Variable>) {
        let row_of = |variable: &Variable| first_equal.get(variable.row as usize).copied().unwrap_or(variable.row);
        let kind = |variable: &Variable| (variable.group, ordinal(variable.linear));
        // A shift tells copies apart, and `spread` starts each copy from zero.
        let joins =
            |variable: &Variable| may_join && variable.shift == 0.0 && variable.low <= 0.0 && 0.0 <= variable.high;
        let rows = context.tabulate(originals.len(), |index| row_of(&originals[index]));
        let keeps_rows = || first_equal.iter().zip(0..).all(|(&first, row)| first == row);
        if rows.is_sorted_by(|a, b| a < b || (a == b && !may_join)) && keeps_rows() {
            return (Self { of_original: None }, context.tabulate(originals.len(), |index| originals[index]));
        }

        let mut order = by_row(&rows);
        let mut starts = Vec::with_capacity(order.len() + 1);
        let mut of_original = vec![0; order.len()];
        let mut end = 0;
        for of_row in order.chunk_by_mut(|&a, &b| rows[a as usize] == rows[b as usize]) {
            let original = |&index: &u32| &originals[index as usize];
            if of_row.len() > 1 && !of_row.is_sorted_by_key(|index| kind(original(index))) {
                // Both sorts are stable, so this orders by kind.
                of_row.sort_by_cached_key(|index| ordinal(original(index).linear));
                of_row.sort_by_cached_key(|index| i64::from(original(index).group));
            }
            let are_copies =
                |a: &u32, b: &u32| kind(original(a)) == kind(original(b)) && joins(original(a)) && joins(original(b));
            for copies in of_row.chunk_by(are_copies) {
                copies.iter().for_each(|&index| of_original[index as usize] = starts.len() as u32);
                starts.push(end);
                end += copies.len();
            }
        }
        starts.push(end);
        let sum_of_copies = |merged: usize| {
            let copies = &order[starts[merged]..starts[merged + 1]];
            let first = copies[0] as usize;
            let mut sum = Variable { row: rows[first], ..originals[first] };
            for copy in copies[1..].iter().map(|&index| &originals[index as usize]) {
                sum.low += copy.low;
                sum.high += copy.high;
                sum.value += copy.value;
            }
            sum
        };
        (Self { of_original: Some(of_original) }, context.tabulate(starts.len() - 1, sum_of_copies))
    }

    /// An approach in the order of the variables, which were only sorted.
    pub fn reordered(&self, approach: Approach) -> Approach {
        let Some(of_original) = &self.of_original else { return approach };
        let reordered = |items: &[f64]| {
            let mut sorted = vec![0.0; items.len()];
            of_original.iter().zip(items).for_each(|(&place, &item)| sorted[place as usize] = item);
            sorted
        };
        Approach { values: reordered(&approach.values), gradient: reordered(&approach.gradient), ..approach }
    }

    /// From an item for each merged variable, one for each original.
    pub fn for_originals(&self, items: Vec<f64>) -> Vec<f64> {
        match &self.of_original {
            Some(of_original) => of_original.iter().map(|&merged| items[merged as usize]).collect(),
            None => items,
        }
    }

    /// Shares each merged value among its originals, filling one after another so that at most one ends up free.
    pub fn spread(&self, solved: &[Variable], originals: &[Variable]) -> Vec<f64> {
        let mut left: Vec<f64> = solved.iter().map(|variable| variable.value).collect();
        let Some(of_original) = &self.of_original else { return left };
        let share = |(original, &merged): (&Variable, &u32)| {
            let sum = &solved[merged as usize];
            let left = &mut left[merged as usize];
            if !sum.is_free() {
                return if sum.can_rise() { original.low } else { original.high };
            }
            let value = left.max(original.low).min(original.high);
            *left -= value;
            value
        };
        originals.iter().zip(of_original).map(share).collect()
    }
}

/// The positions of the `rows`, in the order of their rows: a counting sort.
fn by_row(rows: &[u32]) -> Vec<u32> {
    let mut starts = vec![0; rows.iter().max().map_or(0, |&last| last as usize + 2)];
    rows.iter().for_each(|&row| starts[row as usize + 1] += 1);
    (1..starts.len()).for_each(|row| starts[row] += starts[row - 1]);
    let mut order = vec![0; rows.len()];
    for (&row, position) in rows.iter().zip(0..) {
        order[starts[row as usize] as usize] = position;
        starts[row as usize] += 1u32;
    }
    order
}
