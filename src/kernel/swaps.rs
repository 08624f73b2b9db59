//! How the outputs of a kernel expansion change when rows take one column from other rows.
//!
//! Each kernel is a function of a sum over the features, so a swap needs only that column's terms. Where the function
//! is an exponential, the value is the product of a factor for the column and one for the rest. Each row's two factors
//! are then made once, and every further swap costs one dot product.

use std::ops::Range;

use ndarray::Array2;

use super::combination::Coefficients;
use super::finish::Finish;
use super::function::Kernel;
use crate::data::Rows;
use crate::error::Result;
use crate::linalg;
use crate::runtime::{Context, memory};
use crate::simd::{MAX_WIDTH, Real, Routine, Simd};

/// The support vectors and the rows that are taken together, so that their sums stay in the processor's cache.
const VECTORS: usize = 128;
const ROWS: usize = 64;
/// The sums that a loop keeps in registers.
const SIDE_BY_SIDE: usize = 4;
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
    /// Overwrites `out` with what these features of a row add to the argument of [`Finish`].
    #[inline(always)]
    fn terms<S: Simd<f64>>(&self, simd: S, row: usize, features: Range<usize>, out: &mut Lanes) {
        let kernel = self.swaps.kernel;
        let own = &self.features[row * self.swaps.width..][features.clone()];
        let theirs = &self.group.features[features];
        let gamma = kernel.gamma().unwrap_or(1.0);
        let factor = simd.splat(if is_exponential(kernel) { -gamma * std::f64::consts::LOG2_E } else { gamma });
        for run in 0..VECTORS / (SIDE_BY_SIDE * S::WIDTH) {
            let first = run * SIDE_BY_SIDE * S::WIDTH;
            let mut sums = [simd.splat(0.0); SIDE_BY_SIDE];
            for (&own, theirs) in own.iter().zip(theirs) {
                let theirs = &theirs[first..][..SIDE_BY_SIDE * S::WIDTH];
                add_terms(simd, kernel, simd.splat(own), theirs, &mut sums);
            }
            for (number, &sum) in sums.iter().enumerate() {
                simd.store(&mut out[first + number * S::WIDTH..], simd.mul(factor, sum));
            }
        }
    }
}

#[inline(always)]
fn is_exponential(kernel: Kernel) -> bool {
    matches!(kernel, Kernel::Rbf { .. } | Kernel::Laplacian { .. } | Kernel::ChiSquared { .. })
}

/// Adds one feature's terms.
#[inline(always)]
fn add_terms<S: Simd<f64>>(
    simd: S,
    kernel: Kernel,
    x: S::Vector,
    theirs: &[f64],
    sums: &mut [S::Vector; SIDE_BY_SIDE],
) {
    for (number, sum) in sums.iter_mut().enumerate() {
        let y = simd.load(&theirs[number * S::WIDTH..]);
        let difference = simd.sub(x, y);
        *sum = match kernel {
            Kernel::Rbf { .. } => simd.mul_add(difference, difference, *sum),
            Kernel::Laplacian { .. } => simd.add(simd.max(difference, simd.sub(y, x)), *sum),
            Kernel::ChiSquared { .. } => {
                let total = simd.max(simd.add(x, y), simd.splat(f64::MIN_POSITIVE));
                simd.mul_add(simd.div(difference, total), difference, *sum)
            }
            Kernel::Intersection => simd.add(simd.min(x, y), *sum),
            _ => simd.mul_add(x, y, *sum),
        };
    }
}

/// Overwrites `out` with `a + factor * b`.
#[inline(always)]
fn add_scaled<S: Simd<f64>>(simd: S, a: &Lanes, factor: f64, b: &Lanes, out: &mut Lanes) {
    for vector in 0..VECTORS / S::WIDTH {
        let first = vector * S::WIDTH;
        simd.store(&mut out[first..], simd.mul_add(simd.splat(factor), simd.load(&b[first..]), simd.load(&a[first..])));
    }
}

#[inline(always)]
fn multiply<S: Simd<f64>>(simd: S, a: &Lanes, b: &Lanes, out: &mut Lanes) {
    for vector in 0..VECTORS / S::WIDTH {
        let first = vector * S::WIDTH;
        simd.store(&mut out[first..], simd.mul(simd.load(&a[first..]), simd.load(&b[first..])));
    }
}

#[inline(always)]
fn dot<S: Simd<f64>>(simd: S, a: &Lanes, b: &Lanes) -> f64 {
    let mut sums = [simd.splat(0.0); SIDE_BY_SIDE];
    for run in 0..VECTORS / (SIDE_BY_SIDE * S::WIDTH) {
        for (number, sum) in sums.iter_mut().enumerate() {
            let first = (run * SIDE_BY_SIDE + number) * S::WIDTH;
            *sum = simd.mul_add(simd.load(&a[first..]), simd.load(&b[first..]), *sum);
        }
    }
    let mut lanes = [0.0; MAX_WIDTH];
    simd.store(&mut lanes, simd.add(simd.add(sums[0], sums[1]), simd.add(sums[2], sums[3])));
    lanes[..S::WIDTH].iter().sum()
}

impl Routine<f64> for Block<'_> {
    type Output = ();

    /// A sum before a swap is made in the same way as after it, so that equal values change exactly nothing.
    #[inline(always)]
    fn run<S: Simd<f64>>(self, simd: S) {
        let &Swaps { kernel, width, outputs, .. } = self.swaps;
        let per_column = self.shifts.len() * outputs;
        let per_row = self.columns.len() * per_column;
        let mut wholes = vec![[0.0; VECTORS]; self.out.len() / per_row];
        for (row, whole) in wholes.iter_mut().enumerate() {
            self.terms(simd, row, 0..width, whole);
            if let Kernel::Polynomial { coef0, .. } | Kernel::Sigmoid { coef0, .. } = kernel {
                whole.iter_mut().for_each(|sum| *sum += coef0);
            }
        }
        // The column's terms for each row; or its factors, if the kernel is an exponential.
        let mut parts = vec![[0.0; VECTORS]; self.features.len() / width];
        let mut befores = vec![0.0; self.group.coefficients.len()];
        let mut rest = [0.0; VECTORS];
        let mut scratch = [0.0; VECTORS];
        for (number, column) in self.columns.iter().enumerate() {
            // From the last row back, so that each row's donors are ready, and still in the nearest cache.
            for row in (0..parts.len()).rev() {
                self.terms(simd, row, column.clone(), &mut parts[row]);
                if let Some(whole) = wholes.get(row) {
                    add_scaled(simd, whole, -1.0, &parts[row], &mut rest);
                }
                if is_exponential(kernel) {
                    Finish { kernel, values: &mut parts[row] }.run(simd);
                }
                if row >= wholes.len() {
                    continue;
                }
                let out = &mut self.out[row * per_row + number * per_column..][..per_column];
                if is_exponential(kernel) {
                    Finish { kernel, values: &mut rest }.run(simd);
                    for (output, coefficients) in &self.group.coefficients {
                        multiply(simd, coefficients, &rest, &mut scratch);
                        let before = dot(simd, &scratch, &parts[row]);
                        for (shuffle, shift) in self.shifts.iter().enumerate() {
                            out[shuffle * outputs + output] += dot(simd, &scratch, &parts[row + shift]) - before;
                        }
                    }
                    continue;
                }
                // The row's own values first, and then each donor's.
                for turn in 0..=self.shifts.len() {
                    let shift = if turn == 0 { 0 } else { self.shifts[turn - 1] };
                    add_scaled(simd, &rest, 1.0, &parts[row + shift], &mut scratch);
                    Finish { kernel, values: &mut scratch }.run(simd);
                    for ((output, coefficients), before) in self.group.coefficients.iter().zip(&mut befores) {
                        match dot(simd, coefficients, &scratch) {
                            sum if turn == 0 => *before = sum,
                            sum => out[(turn - 1) * outputs + output] += sum - *before,
                        }
                    }
                }
            }
        }
    }
}
