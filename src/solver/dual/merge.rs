//! Joins variables that differ only in their bounds.
//!
//! Such variables have one gradient, and the objective sees only their sum. The work of a fit is quadratic in the
//! number of distinct rows, so data with repeated rows gains twice over.

use super::problem::{Approach, Variable};

/// How a problem was restated over fewer variables, sorted by row.
pub struct Merged {
    /// The merged variable of each original one; `None` if the problem is as it was.
    of_original: Option<Vec<u32>>,
}

impl Merged {
    /// `first_equal` maps each row to the first row that equals it; empty if that is not known. Without `may_join` the
    /// variables are only sorted.
    pub fn new(originals: &[Variable], first_equal: &[u32], may_join: bool) -> (Self, Vec<Variable>) {
        let is_in_order = |a: &Variable, b: &Variable| a.row < b.row || (a.row == b.row && !may_join);
        if first_equal.is_empty() && originals.is_sorted_by(is_in_order) {
            return (Self { of_original: None }, originals.to_vec());
        }
        let row = |variable: &Variable| first_equal.get(variable.row as usize).copied().unwrap_or(variable.row);
        let key = |variable: &Variable| (row(variable), variable.group, variable.linear.to_bits());
        // A shift tells copies apart, and `spread` starts each copy from zero.
        let joins =
            |variable: &Variable| may_join && variable.shift == 0.0 && variable.low <= 0.0 && 0.0 <= variable.high;
        let mut order: Vec<_> = originals.iter().enumerate().map(|(index, original)| (key(original), index)).collect();
        // Most rows are first of their kind and come in order, and the stable sort makes use of such runs.
        order.sort();
        let mut variables = Vec::with_capacity(order.len());
        let mut of_original = vec![0; order.len()];
        for copies in order.chunk_by(|a, b| a.0 == b.0 && joins(&originals[a.1]) && joins(&originals[b.1])) {
            let mut sum = Variable { row: copies[0].0.0, low: 0.0, high: 0.0, value: 0.0, ..originals[copies[0].1] };
            for &(_, index) in copies {
                sum.low += originals[index].low;
                sum.high += originals[index].high;
                sum.value += originals[index].value;
                of_original[index] = variables.len() as u32;
            }
            variables.push(sum);
        }
        (Self { of_original: Some(of_original) }, variables)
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
