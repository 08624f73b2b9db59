//! Coefficients laid out for combining one row's kernel values.
//!
//! The support vectors are cut into *lines*, as many as fill a cache line, and an output keeps the lines in which it has
//! a coefficient, zeros included. A pair of classes uses a good share of two runs of support vectors, so this takes far
//! fewer operations than picking them one by one.

use super::combination::Coefficients;
use crate::error::Result;
use crate::runtime::memory;
use crate::simd::{Aligned, MAX_WIDTH, Real, Routine, Simd};

/// Sums in `T` stop after this many lines and go on in `f64`, which bounds their rounding errors.
const LINES_PER_SUM: usize = 32;

#[derive(Debug)]
pub struct CoefficientLines<T> {
    /// Each line's number among the support vectors, one output after another.
    numbers: Vec<u32>,
    factors: Aligned<T>,
    /// Where each output's lines end.
    ends: Vec<usize>,
}

impl<T: Real> CoefficientLines<T> {
    pub fn new(outputs: &[&Coefficients]) -> Result<Self> {
        let line_of = |index: u32| index / T::LINE as u32;
        let lines = |output: &&Coefficients| output.indices.chunk_by(|&a, &b| line_of(a) == line_of(b)).count();
        let count: usize = outputs.iter().map(lines).sum();
        let mut numbers = memory::with_capacity(count, "the coefficients")?;
        let mut factors = Aligned::zeroed(count * T::LINE)?;
        let mut ends = Vec::new();
        for output in outputs {
            let start = numbers.len();
            for (&index, &value) in output.indices.iter().zip(&output.values) {
                if numbers[start..].last() != Some(&line_of(index)) {
                    numbers.push(line_of(index));
                }
                factors[(numbers.len() - 1) * T::LINE + index as usize % T::LINE] = T::of(value);
            }
            ends.push(numbers.len());
        }
        Ok(Self { numbers, factors, ends })
    }

    /// Adds each output's combination of `values`, which must be padded to whole lines, to its total.
    pub fn add_to(&self, values: &[T], totals: &mut [f64]) {
        T::dispatch(Combine { lines: self, values, totals });
    }
}

struct Combine<'a, T> {
    lines: &'a CoefficientLines<T>,
    values: &'a [T],
    totals: &'a mut [f64],
}

impl<T: Real> Routine<T> for Combine<'_, T> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd<T>>(self, simd: S) {
        let factors = T::lines(&self.lines.factors);
        let values = T::lines(self.values);
        let mut start = 0;
        for (total, &end) in self.totals.iter_mut().zip(&self.lines.ends) {
            let numbers = self.lines.numbers[start..end].chunks(LINES_PER_SUM);
            for (numbers, factors) in numbers.zip(factors[start..end].chunks(LINES_PER_SUM)) {
                // Two sums take turns, so that neither waits for the last multiply-add.
                let mut sums = [simd.splat(T::ZERO); 2];
                for (&number, factors) in numbers.iter().zip(factors) {
                    for lane in (0..T::LINE).step_by(S::WIDTH) {
                        let value = simd.load(&values[number as usize].as_ref()[lane..]);
                        sums = [sums[1], simd.mul_add(value, simd.load(&factors.as_ref()[lane..]), sums[0])];
                    }
                }
                let mut lanes = [T::ZERO; MAX_WIDTH];
                simd.store(&mut lanes, simd.add(sums[0], sums[1]));
                *total += lanes[..S::WIDTH].iter().map(|&lane| lane.into()).sum::<f64>();
            }
            start = end;
        }
    }
}
