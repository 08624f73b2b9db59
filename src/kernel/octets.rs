//! Coefficients laid out for combining one row's kernel values.
//!
//! The support vectors are cut into octets, and an output keeps those in which it has a coefficient, zeros included. A pair of
//! classes uses a good share of two runs of support vectors, so this takes far fewer operations than picking them one by one.

use super::Coefficients;
use crate::error::Result;
use crate::runtime::memory;
use crate::simd::{Aligned, Real, Routine, Simd};

const OCTET: usize = 8;

#[derive(Debug)]
pub struct Octets {
    /// Each octet's first support vector, one output after another.
    firsts: Vec<u32>,
    factors: Aligned<f64>,
    /// Where each output's octets end.
    ends: Vec<usize>,
}

impl Octets {
    pub fn new(outputs: &[Coefficients]) -> Result<Self> {
        let octet = |vector: u32| vector / OCTET as u32 * OCTET as u32;
        let count = |output: &Coefficients| output.indices.chunk_by(|&a, &b| octet(a) == octet(b)).count();
        let count: usize = outputs.iter().map(count).sum();
        let mut firsts = memory::with_capacity(count, "the coefficients")?;
        let (mut factors, mut ends) = (Aligned::zeroed(count * OCTET)?, Vec::new());
        for output in outputs {
            let start = firsts.len();
            for (&vector, &value) in output.indices.iter().zip(&output.values) {
                if firsts[start..].last() != Some(&octet(vector)) {
                    firsts.push(octet(vector));
                }
                factors[(firsts.len() - 1) * OCTET + vector as usize % OCTET] = value;
            }
            ends.push(firsts.len());
        }
        Ok(Self { firsts, factors, ends })
    }

    /// Adds each output's combination of `values`, which must be padded to whole octets, to its total.
    pub fn add_to(&self, values: &[f64], totals: &mut [f64]) {
        f64::dispatch(Combine { octets: self, values, totals });
    }
}

struct Combine<'a> {
    octets: &'a Octets,
    values: &'a [f64],
    totals: &'a mut [f64],
}

impl Routine<f64> for Combine<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd<f64>>(self, simd: S) {
        let ((factors, _), mut start) = (self.octets.factors.as_chunks::<OCTET>(), 0);
        for (total, &end) in self.totals.iter_mut().zip(&self.octets.ends) {
            // Two sums take turns, so that neither waits for the last multiply-add.
            let (mut sum, mut other) = (simd.splat(0.0), simd.splat(0.0));
            for (&first, factors) in self.octets.firsts[start..end].iter().zip(&factors[start..end]) {
                let values = &self.values[first as usize..first as usize + OCTET];
                for lane in (0..OCTET).step_by(S::WIDTH) {
                    (sum, other) = (other, simd.mul_add(simd.load(&values[lane..]), simd.load(&factors[lane..]), sum));
                }
            }
            let mut lanes = [0.0; OCTET];
            simd.store(&mut lanes, simd.add(sum, other));
            *total += lanes.iter().sum::<f64>();
            start = end;
        }
    }
}
