//! Weighted sums of kernel values.
//!
//! A batch is summed in the working precision and then added to an `f64` total. Cached and fresh values go through
//! the same operations in the same order, so a result never depends on what the cache held.

use serde::{Deserialize, Serialize};

use super::BATCH;
use crate::simd::{Real, Routine, Simd};

/// One linear combination of support vectors.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Coefficients {
    /// Among the support vectors, ascending.
    #[serde(rename = "anchors")]
    pub indices: Vec<u32>,
    pub values: Vec<f64>,
}

impl Coefficients {
    /// Whether the values sum to zero, but for rounding.
    pub fn sum_to_zero(values: impl Iterator<Item = f64>) -> bool {
        let (sum, size) = values.fold((0.0, 0.0), |(sum, size), value| (sum + value, size + value.abs()));
        Self::is_negligible(sum, size)
    }

    /// Whether a `sum` of values whose sizes add up to `size` is only rounding.
    pub fn is_negligible(sum: f64, size: f64) -> bool {
        const NEGLIGIBLE: f64 = 1e-10;
        sum.abs() <= NEGLIGIBLE * size
    }
}

/// The terms of several combinations that fall in one batch of support vectors.
#[derive(Clone, Default)]
pub struct BatchTerms<T> {
    /// Where a support vector's values start in the batch's buffer, and its coefficient.
    pub terms: Vec<(u32, T)>,
    /// An output, and where its terms end.
    pub runs: Vec<(usize, usize)>,
}

impl<T: Real> BatchTerms<T> {
    /// The terms of one output that has a factor for every support vector.
    pub fn of_one_output(factors: &[f64]) -> Vec<Self> {
        let batch = |factors: &[f64]| Self {
            terms: (0..).step_by(T::TILE).zip(factors.iter().map(|&factor| T::of(factor))).collect(),
            runs: vec![(0, factors.len())],
        };
        factors.chunks(BATCH).map(batch).collect()
    }

    pub fn split(support: usize, outputs: &[&Coefficients]) -> Vec<Self> {
        let mut batches = vec![Self::default(); support.div_ceil(BATCH)];
        for (output, coefficients) in outputs.iter().enumerate() {
            for (&vector, &value) in coefficients.indices.iter().zip(&coefficients.values) {
                let batch = &mut batches[vector as usize / BATCH];
                batch.terms.push(((vector as usize % BATCH * T::TILE) as u32, T::of(value)));
                batch.runs.pop_if(|run| run.0 == output);
                batch.runs.push((output, batch.terms.len()));
            }
        }
        batches
    }
}

/// Adds a batch's terms to `totals`, which holds `T::TILE` lanes for each output.
pub struct AddTerms<'a, T> {
    pub values: &'a [T],
    pub batch: &'a BatchTerms<T>,
    pub totals: &'a mut [f64],
}

impl<T: Real> Routine<T> for AddTerms<'_, T> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd<T>>(self, simd: S) {
        let mut start = 0;
        for &(output, end) in &self.batch.runs {
            let terms = self.batch.terms[start..end].iter().map(|&(at, factor)| (&self.values[at as usize..], factor));
            add_lanes(simd, terms, &mut self.totals[output * T::TILE..][..T::TILE]);
            start = end;
        }
    }
}

/// `totals += factors . rows`, over the items from `first` on. Each row must be padded to whole tiles.
pub struct AddRows<'a, T> {
    pub rows: &'a [&'a [T]],
    pub factors: &'a [f64],
    pub first: usize,
    pub totals: &'a mut [f64],
}

impl<T: Real> Routine<T> for AddRows<'_, T> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd<T>>(self, simd: S) {
        for (rows, factors) in self.rows.chunks(BATCH).zip(self.factors.chunks(BATCH)) {
            for (tile, totals) in self.totals.chunks_mut(T::TILE).enumerate() {
                let first = self.first + tile * T::TILE;
                add_lanes(simd, rows.iter().zip(factors).map(|(row, &factor)| (&row[first..], T::of(factor))), totals);
            }
        }
    }
}

#[inline(always)]
fn add_lanes<'a, T: Real, S: Simd<T>>(simd: S, terms: impl Iterator<Item = (&'a [T], T)> + Clone, totals: &mut [f64]) {
    // Eight sums keep two multiply-add units busy. The widest vectors cover a tile with four.
    let vectors = (T::TILE / S::WIDTH).min(8);
    let mut lanes = [T::ZERO; 64];
    for first in (0..T::TILE).step_by(vectors * S::WIDTH) {
        let mut sums = [simd.splat(T::ZERO); 8];
        for (values, factor) in terms.clone() {
            let values = &values[first..first + vectors * S::WIDTH];
            let factor = simd.splat(factor);
            for (vector, sum) in sums.iter_mut().enumerate().take(vectors) {
                *sum = simd.mul_add(simd.load(&values[vector * S::WIDTH..]), factor, *sum);
            }
        }
        for (vector, sum) in sums.into_iter().enumerate().take(vectors) {
            simd.store(&mut lanes[first + vector * S::WIDTH..], sum);
        }
    }
    for (total, &lane) in totals.iter_mut().zip(&lanes[..T::TILE]) {
        *total += lane.into();
    }
}
