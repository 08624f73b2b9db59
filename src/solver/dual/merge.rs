//! Joins variables that differ only in their bounds.
//!
//! Such variables have one gradient, and the objective sees only their sum. The work of a fit is quadratic in the
//! number of distinct rows, so data with repeated rows gains twice over.

use super::problem::Variable;

/// A problem over fewer variables, sorted by row.
pub struct Merged {
    pub variables: Vec<Variable>,
    /// The merged variable of each original one.
    pub of_original: Vec<u32>,
}

impl Merged {
    /// `first_equal` maps each row to the first row that equals it; empty if that is not known.
    pub fn new(originals: &[Variable], first_equal: &[u32]) -> Self {
        let row = |variable: &Variable| first_equal.get(variable.row as usize).copied().unwrap_or(variable.row);
        let key = |variable: &Variable| (row(variable), variable.group, variable.linear.to_bits());
        // A shift tells copies apart, and `spread` starts each copy from zero.
        let joins = |variable: &Variable| variable.shift == 0.0 && variable.low <= 0.0 && 0.0 <= variable.high;
        let mut order: Vec<_> = originals.iter().enumerate().map(|(index, original)| (key(original), index)).collect();
        // Most rows are first of their kind and come in order, and the stable sort makes use of such runs.
        order.sort();
        let mut merged = Self { variables: Vec::with_capacity(order.len()), of_original: vec![0; order.len()] };
        for copies in order.chunk_by(|a, b| a.0 == b.0 && joins(&originals[a.1]) && joins(&originals[b.1])) {
            let mut sum = Variable { row: copies[0].0.0, low: 0.0, high: 0.0, value: 0.0, ..originals[copies[0].1] };
            for &(_, index) in copies {
                sum.low += originals[index].low;
                sum.high += originals[index].high;
                sum.value += originals[index].value;
                merged.of_original[index] = merged.variables.len() as u32;
            }
            merged.variables.push(sum);
        }
        merged
    }

    /// Shares each merged value among its originals, filling one after another so that at most one ends up free.
    pub fn spread(&self, originals: &[Variable]) -> Vec<f64> {
        let mut left: Vec<f64> = self.variables.iter().map(|variable| variable.value).collect();
        let share = |(original, &merged): (&Variable, &u32)| {
            let sum = &self.variables[merged as usize];
            let left = &mut left[merged as usize];
            if !sum.is_free() {
                return if sum.can_rise() { original.low } else { original.high };
            }
            let value = left.max(original.low).min(original.high);
            *left -= value;
            value
        };
        originals.iter().zip(&self.of_original).map(share).collect()
    }
}
