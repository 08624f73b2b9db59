//! How the outputs of a kernel expansion change when rows take one column from other rows.
//!
//! Each kernel is a function of a sum over the features, so a swap needs only that column's terms. Where the function
//! is an exponential, the value is the product of a factor for the column and one for the rest. Each row's two factors
//! are then made once, and every further swap costs one dot product.

use std::ops::Range;

use ndarray::Array2;

use super::combination::Coefficients;
use super::finish::Finish;
use super::function::{Kernel, chi_squared_term};
use crate::data::Rows;
use crate::error::Result;
use crate::linalg;
use crate::runtime::{Context, memory};
use crate::simd::{Real, Routine, Simd};

/// The support vectors and the rows that are taken together, so that their sums stay in the processor's cache.
const VECTORS: usize = 128;
const ROWS: usize = 64;
/// The most entries in a dense copy of the support vectors and their coefficients: 256 MiB.
const MOST_ENTRIES: usize = 1 << 25;

/// One number for each support vector of a group.
type Lanes = [f64; VECTORS];

/// The last is filled up with vectors that have no coefficient.
struct Group {
    features: Vec<Lanes>,
    /// The outputs that use any of these vectors.
    coefficients: Vec<(usize, Lanes)>,
}

pub struct Swaps {
    kernel: Kernel,
    width: usize,
    outputs: usize,
    groups: Vec<Group>,
}

impl Swaps {
    /// For rows of up to `width` features. `None` if the support vectors are too large to be dense.
    pub fn new(kernel: Kernel, vectors: &Rows, outputs: &[Coefficients], width: usize) -> Result<Option<Self>> {
        let width = width.max(vectors.width());
        if vectors.len().next_multiple_of(VECTORS).max(ROWS).saturating_mul(width + outputs.len()) > MOST_ENTRIES {
            return Ok(None);
        }
        let mut groups = Vec::new();
        for first in (0..vectors.len()).step_by(VECTORS) {
            let mut features = memory::filled([0.0; VECTORS], width, "the support vectors")?;
            for (lane, vector) in (first..vectors.len().min(first + VECTORS)).enumerate() {
                vectors.row(vector).for_each(|feature, value| features[feature][lane] = value);
            }
            groups.push(Group { features, coefficients: Vec::new() });
        }
        for (output, Coefficients { indices, values }) in outputs.iter().enumerate() {
            for (&vector, &value) in indices.iter().zip(values) {
                let coefficients = &mut groups[vector as usize / VECTORS].coefficients;
                if coefficients.last().is_none_or(|last| last.0 != output) {
                    coefficients.push((output, [0.0; VECTORS]));
                }
                coefficients.last_mut().expect("one was just added").1[vector as usize % VECTORS] = value;
            }
        }
        Ok(Some(Self { kernel, width, outputs: outputs.len(), groups }))
    }

    /// For each row: by column, then by shift, the change of each output when the row takes that column's features
    /// from the row so many places on. The first row follows the last.
    pub fn changes(
        &self,
        rows: &Rows,
        columns: &[Range<usize>],
        shifts: &[usize],
        context: &Context,
    ) -> Result<Array2<f64>> {
        let per_row = columns.len() * shifts.len() * self.outputs;
        let mut changes = linalg::zeros(rows.len(), per_row, "the shuffled decision values")?;
        let blocks = changes.as_slice_mut().expect("a new matrix is row-major").chunks_mut(ROWS * per_row);
        let work_of_block = ROWS * self.groups.len() * VECTORS * (self.width + per_row);
        let reach = shifts.iter().copied().max().unwrap_or(0);
        context.try_for_each(
            blocks.enumerate(),
            work_of_block.saturating_mul(rows.len().div_ceil(ROWS)),
            |(block, out)| {
                let count = out.len() / per_row;
                let mut features = linalg::zeros(count + reach, self.width, "the shuffled rows")?;
                for (row, mut copy) in (block * ROWS..).zip(features.rows_mut()) {
                    rows.row(row % rows.len()).for_each(|feature, value| copy[feature] = value);
                }
                let features = features.as_slice().expect("a new matrix is row-major");
                self.groups.iter().try_for_each(|group| {
                    f64::dispatch(Block { swaps: self, group, features, columns, shifts, out });
                    context.check_during(ROWS * VECTORS * per_row)
                })
            },
        )?;
        Ok(changes)
    }
}

/// Adds what one group of support vectors changes for some consecutive rows.
struct Block<'a> {
    swaps: &'a Swaps,
    group: &'a Group,
    /// Of those rows, and of as many more as the shifts reach.
    features: &'a [f64],
    columns: &'a [Range<usize>],
    shifts: &'a [usize],
    out: &'a mut [f64],
}

impl Block<'_> {
    /// What these features of a row add to the argument of [`Finish`].
    #[inline(always)]
    fn terms(&self, row: usize, features: Range<usize>) -> Lanes {
        let own = &self.features[row * self.swaps.width..][features.clone()];
        let theirs = &self.group.features[features];
        let to_base_two = -std::f64::consts::LOG2_E;
        match self.swaps.kernel {
            Kernel::Rbf { gamma } => sums(own, theirs, gamma * to_base_two, |x, y| (x - y) * (x - y)),
            Kernel::Laplacian { gamma } => sums(own, theirs, gamma * to_base_two, |x, y| (x - y).abs()),
            Kernel::ChiSquared { gamma } => sums(own, theirs, gamma * to_base_two, chi_squared_term),
            Kernel::Intersection => sums(own, theirs, 1.0, f64::min),
            kernel => sums(own, theirs, kernel.gamma().unwrap_or(1.0), |x, y| x * y),
        }
    }
}

#[inline(always)]
fn sums(own: &[f64], theirs: &[Lanes], factor: f64, term: impl Fn(f64, f64) -> f64) -> Lanes {
    let mut sums = [0.0; VECTORS];
    for (&own, theirs) in own.iter().zip(theirs) {
        for lane in 0..VECTORS {
            sums[lane] += factor * term(own, theirs[lane]);
        }
    }
    sums
}

#[inline(always)]
fn combined(a: &Lanes, b: &Lanes, combine: impl Fn(f64, f64) -> f64) -> Lanes {
    let mut result = [0.0; VECTORS];
    for lane in 0..VECTORS {
        result[lane] = combine(a[lane], b[lane]);
    }
    result
}

#[inline(always)]
fn finished<S: Simd<f64>>(simd: S, kernel: Kernel, mut values: Lanes) -> Lanes {
    Finish { kernel, values: &mut values }.run(simd);
    values
}

/// The sum of `weights * (after - before)`, which is exactly zero if nothing changed.
#[inline(always)]
fn weighted_change<S: Simd<f64>>(simd: S, weights: &Lanes, after: &Lanes, before: &Lanes) -> f64 {
    let mut sums = [simd.splat(0.0); 2];
    for pair in 0..VECTORS / (2 * S::WIDTH) {
        for (half, sum) in sums.iter_mut().enumerate() {
            let first = (2 * pair + half) * S::WIDTH;
            let change = simd.sub(simd.load(&after[first..]), simd.load(&before[first..]));
            *sum = simd.mul_add(simd.load(&weights[first..]), change, *sum);
        }
    }
    let mut lanes = [0.0; crate::simd::MAX_WIDTH];
    simd.store(&mut lanes, simd.add(sums[0], sums[1]));
    lanes[..S::WIDTH].iter().sum()
}

impl Routine<f64> for Block<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd<f64>>(self, simd: S) {
        let &Swaps { kernel, width, outputs, .. } = self.swaps;
        let per_column = self.shifts.len() * outputs;
        let per_row = self.columns.len() * per_column;
        let is_exponential =
            matches!(kernel, Kernel::Rbf { .. } | Kernel::Laplacian { .. } | Kernel::ChiSquared { .. });
        let constant = match kernel {
            Kernel::Polynomial { coef0, .. } | Kernel::Sigmoid { coef0, .. } => coef0,
            _ => 0.0,
        };
        let mut wholes = vec![[0.0; VECTORS]; self.out.len() / per_row];
        for (row, whole) in wholes.iter_mut().enumerate() {
            *whole = self.terms(row, 0..width);
        }
        // The column's terms for each row; or its factors, if the kernel is an exponential.
        let mut parts = vec![[0.0; VECTORS]; self.features.len() / width];
        for (number, column) in self.columns.iter().enumerate() {
            // From the last row back, so that each row's donors are ready, and still in the nearest cache.
            for row in (0..parts.len()).rev() {
                let terms = self.terms(row, column.clone());
                parts[row] = if is_exponential { finished(simd, kernel, terms) } else { terms };
                let Some(whole) = wholes.get(row) else { continue };
                let rest = combined(whole, &terms, |whole, part| whole - part + constant);
                let out = &mut self.out[row * per_row + number * per_column..][..per_column];
                if is_exponential {
                    let rest = finished(simd, kernel, rest);
                    for (output, coefficients) in &self.group.coefficients {
                        let weights = combined(coefficients, &rest, |coefficient, rest| coefficient * rest);
                        for (shuffle, shift) in self.shifts.iter().enumerate() {
                            out[shuffle * outputs + output] +=
                                weighted_change(simd, &weights, &parts[row + shift], &parts[row]);
                        }
                    }
                    continue;
                }
                let before = finished(simd, kernel, combined(&rest, &terms, |rest, part| rest + part));
                for (shuffle, shift) in self.shifts.iter().enumerate() {
                    let after = finished(simd, kernel, combined(&rest, &parts[row + shift], |rest, part| rest + part));
                    for (output, coefficients) in &self.group.coefficients {
                        out[shuffle * outputs + output] += weighted_change(simd, coefficients, &after, &before);
                    }
                }
            }
        }
    }
}
