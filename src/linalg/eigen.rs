//! The eigenvalues and eigenvectors of a symmetric matrix, by way of a tridiagonal one.

use ndarray::{Array1, Array2, ArrayView2, s};

use super::householder::{PANEL, Reflections, reflect};
use super::matrices::{admit, copy, view_mut};
use super::{small, tridiagonal};
use crate::data::{Row, dot};
use crate::error::Result;
use crate::runtime::Context;
use crate::simd::{MAX_WIDTH, Real, Routine, Simd};

/// `faer` takes under 0.1 s for this order.
const LARGEST_AT_ONCE: usize = 600;
/// The rows in one parallel task of a reduction step.
const ROWS_PER_TASK: usize = 96;

/// The eigenvalues, largest first, and the eigenvectors as columns.
pub fn symmetric_eigen(a: ArrayView2<f64>, context: &Context) -> Result<(Array1<f64>, Array2<f64>)> {
    let order = a.nrows();
    if order <= LARGEST_AT_ONCE {
        return small::symmetric_eigen(a);
    }
    admit(a, 6)?;
    let unit = a.fold(f64::MIN_POSITIVE, |largest, entry| entry.abs().max(largest));
    let mut matrix = copy(a)? / unit;
    let (beside, taus) = reduce(&mut matrix, context)?;
    let (values, mut vectors) = tridiagonal::eigen(&matrix.diag().to_vec(), &beside, context)?;
    for first in (0..taus.len()).step_by(PANEL).rev() {
        let end = taus.len().min(first + PANEL);
        let panel = Reflections::new(matrix.slice(s![first..end, first + 1..]), &taus[first..end], context)?;
        panel.undo(view_mut(&mut vectors).get_mut(.., first + 1..), context)?;
    }
    Ok((values.iter().rev().map(|value| value * unit).collect(), copy(vectors.slice(s![..;-1, ..]).t())?))
}

/// Makes the upper triangle tridiagonal, and leaves each row's reflection to the right of its diagonal entry.
///
/// Returns the entries beside the diagonal, and each reflection's `tau`.
fn reduce(matrix: &mut Array2<f64>, context: &Context) -> Result<(Vec<f64>, Vec<f64>)> {
    let order = matrix.nrows();
    let entries = matrix.as_slice_mut().expect("a copy is row-major");
    let mut beside = Vec::new();
    let mut taus = Vec::new();
    // A reflection changes the matrix by `-v w' - w v'`. That waits for the next step, which reads the rows anyway.
    let mut due = [vec![0.0; order], vec![0.0; order]];
    for pivot in 0..order {
        context.check_during(order.saturating_pow(3))?;
        let (own, later) = entries[pivot * order..].split_at_mut(order);
        Row::Dense(&due[0][pivot..]).add_to(&mut own[pivot..], -due[1][pivot]);
        Row::Dense(&due[1][pivot..]).add_to(&mut own[pivot..], -due[0][pivot]);
        if later.is_empty() {
            break;
        }
        let (image, tau) = reflect(&mut own[pivot + 1..]);
        let mut vector = vec![0.0; order];
        vector[pivot + 1..].copy_from_slice(&own[pivot + 1..]);

        let mut parts = vec![Vec::new(); (order - pivot - 1).div_ceil(ROWS_PER_TASK)];
        let tasks = (pivot + 1..).step_by(ROWS_PER_TASK).zip(later.chunks_mut(ROWS_PER_TASK * order)).zip(&mut parts);
        context.for_each(tasks, (order - pivot).pow(2) / 2, |((first, rows), part)| {
            *part = f64::dispatch(UpdateAndMultiply { first, rows, due: &due, vector: &vector });
        });
        let mut partner = vec![0.0; order];
        parts.iter().for_each(|part| Row::Dense(part).add_to(&mut partner[order - part.len()..], tau));
        let overlap = dot(&partner, &vector);
        Row::Dense(&vector).add_to(&mut partner, -tau * overlap / 2.0);
        due = [vector, partner];
        beside.push(image);
        taus.push(tau);
    }
    Ok((beside, taus))
}

/// Makes the change that is `due` in some rows of the upper triangle. Returns their part of the matrix's product with
/// `vector`, from entry `first` on.
struct UpdateAndMultiply<'a> {
    first: usize,
    rows: &'a mut [f64],
    due: &'a [Vec<f64>; 2],
    vector: &'a [f64],
}

impl Routine<f64> for UpdateAndMultiply<'_> {
    type Output = Vec<f64>;

    #[inline(always)]
    fn run<S: Simd<f64>>(self, simd: S) -> Vec<f64> {
        let order = self.vector.len();
        let mut product = vec![0.0; order - self.first];
        for (index, row) in (self.first..).zip(self.rows.chunks_exact_mut(order)) {
            let row = &mut row[index..];
            let count = row.len();
            let v = &self.due[0][index..][..count];
            let w = &self.due[1][index..][..count];
            let vector = &self.vector[index..][..count];
            let product = &mut product[index - self.first..][..count];
            let whole = count - count % S::WIDTH;
            let factors = [simd.splat(-w[0]), simd.splat(-v[0]), simd.splat(vector[0])];
            let mut sums = simd.splat(0.0);
            for at in (0..whole).step_by(S::WIDTH) {
                let entries = simd.mul_add(simd.load(&v[at..]), factors[0], simd.load(&row[at..]));
                let entries = simd.mul_add(simd.load(&w[at..]), factors[1], entries);
                simd.store(&mut row[at..], entries);
                sums = simd.mul_add(entries, simd.load(&vector[at..]), sums);
                let totals = simd.mul_add(entries, factors[2], simd.load(&product[at..]));
                simd.store(&mut product[at..], totals);
            }
            let mut lanes = [0.0; MAX_WIDTH];
            simd.store(&mut lanes, sums);
            let mut sum: f64 = lanes.iter().sum();
            for at in whole..count {
                row[at] -= v[at] * w[0] + w[at] * v[0];
                sum += row[at] * vector[at];
                product[at] += row[at] * vector[0];
            }
            // The diagonal entry has been counted both along the row and down the column.
            product[0] += sum - row[0] * vector[0];
        }
        product
    }
}
