//! The eigenproblem of a symmetric tridiagonal matrix, by divide and conquer (Gu and Eisenstat, "A Divide-and-Conquer
//! Algorithm for the Symmetric Tridiagonal Eigenproblem").
//!
//! In the eigenvectors of its two halves the matrix is `diag(d) + z z'`, whose eigenvalues are the roots of the secular
//! equation `1 + sum z_j^2 / (d_j - x) = 0`, one after each `d_j`.

use ndarray::{Array2, Axis, Zip, s};

use super::matrices::{copy, zeros};
use super::product::product;
use super::small;
use crate::data::{dot, ordinal};
use crate::error::Result;
use crate::runtime::Context;

/// A matrix up to this order is not divided.
const LARGEST_LEAF: usize = 200;
/// An entry within this many roundings of the matrix's size counts as zero.
const ROUNDINGS: f64 = 8.0;

/// The eigenvalues, ascending, and the eigenvectors as rows.
pub fn eigen(diagonal: &[f64], beside: &[f64], context: &Context) -> Result<(Vec<f64>, Array2<f64>)> {
    let order = diagonal.len();
    if order <= LARGEST_LEAF {
        let entry = |(row, column): (usize, usize)| match row.abs_diff(column) {
            0 => diagonal[row],
            1 => beside[row.min(column)],
            _ => 0.0,
        };
        let (values, vectors) = small::symmetric_eigen(Array2::from_shape_fn((order, order), entry).view())?;
        return Ok((values.iter().rev().copied().collect(), copy(vectors.t().slice(s![..;-1, ..]))?));
    }
    context.check_during(usize::MAX)?;
    let half = order / 2;
    let link = beside[half - 1];
    let mut parted = diagonal.to_vec();
    parted[half - 1] -= link.abs();
    parted[half] -= link.abs();
    let (mut values, upper) = eigen(&parted[..half], &beside[..half - 1], context)?;
    let (lower_values, lower) = eigen(&parted[half..], &beside[half..], context)?;
    values.extend(lower_values);
    let mut vectors = zeros(order, order, "eigenvectors")?;
    vectors.slice_mut(s![..half, ..half]).assign(&upper);
    vectors.slice_mut(s![half.., half..]).assign(&lower);
    let z = (&vectors.column(half - 1) + &vectors.column(half) * link.signum()) * link.abs().sqrt();

    let mut sum = RankOneSum { values, vectors, z: z.to_vec() };
    let coupled = sum.deflate();
    sum.diagonalise(&coupled, context)?;
    let mut ascending = Vec::from_iter(0..order);
    ascending.sort_by_cached_key(|&index| ordinal(sum.values[index]));
    Ok((ascending.iter().map(|&index| sum.values[index]).collect(), sum.rows(&ascending)?))
}

/// `diag(values) + z z'`, in the basis of the rows of `vectors`.
struct RankOneSum {
    values: Vec<f64>,
    vectors: Array2<f64>,
    z: Vec<f64>,
}

impl RankOneSum {
    fn rows(&self, indices: &[usize]) -> Result<Array2<f64>> {
        let mut rows = zeros(indices.len(), self.values.len(), "eigenvectors")?;
        rows.rows_mut().into_iter().zip(indices).for_each(|(mut row, &index)| row.assign(&self.vectors.row(index)));
        Ok(rows)
    }

    /// The positions that are still coupled, by ascending value, once those that are eigenpairs already are set aside.
    fn deflate(&mut self) -> Vec<usize> {
        let length = dot(&self.z, &self.z).sqrt();
        // The whole matrix has been scaled to entries of at most 1.
        let size = self.values.iter().fold(length * length, |size, value| value.abs().max(size)).max(f64::EPSILON);
        let negligible = ROUNDINGS * f64::EPSILON * size;
        let mut candidates = Vec::from_iter((0..self.z.len()).filter(|&at| self.z[at].abs() * length > negligible));
        candidates.sort_by_cached_key(|&index| ordinal(self.values[index]));
        let mut coupled = Vec::<usize>::new();
        for at in candidates {
            if coupled.last().is_some_and(|&last| self.merge_if_close(last, at, negligible)) {
                coupled.pop();
            }
            coupled.push(at);
        }
        coupled
    }

    /// Turns two vectors of nearly equal value so that only the second has a share of `z`.
    fn merge_if_close(&mut self, first: usize, second: usize, negligible: f64) -> bool {
        let length = self.z[first].hypot(self.z[second]);
        let sine = self.z[first] / length;
        let cosine = self.z[second] / length;
        let distance = self.values[second] - self.values[first];
        if (distance * sine * cosine).abs() > negligible {
            return false;
        }
        let (a, b) = self.vectors.multi_slice_mut((s![first, ..], s![second, ..]));
        Zip::from(a).and(b).for_each(|a, b| (*a, *b) = (cosine * *a - sine * *b, sine * *a + cosine * *b));
        self.values[first] += sine * sine * distance;
        self.values[second] -= sine * sine * distance;
        self.z[second] = length;
        true
    }

    /// Replaces the `coupled` values and vectors by eigenpairs.
    fn diagonalise(&mut self, coupled: &[usize], context: &Context) -> Result<()> {
        let count = coupled.len();
        let poles = Vec::from_iter(coupled.iter().map(|&at| self.values[at]));
        let squares = Vec::from_iter(coupled.iter().map(|&at| self.z[at].powi(2)));
        // Row `i` has each pole less root `i`.
        let mut table = zeros(count, count, "eigenvectors")?;
        let work = (count * count).saturating_mul(100);
        context.try_for_each(table.axis_iter_mut(Axis(0)).enumerate(), work, |(index, mut row)| {
            context.check_during(work)?;
            let (origin, offset) = root(&poles, &squares, index);
            row.iter_mut().zip(&poles).for_each(|(entry, pole)| *entry = (pole - origin) - offset);
            Ok(())
        })?;

        // The `z` for which these roots are exact, which makes the vectors orthogonal to rounding.
        let mut exact_squares = vec![1.0; count];
        for (index, row) in table.rows().into_iter().enumerate() {
            self.values[coupled[index]] = poles[index] - row[index];
            for (at, square) in exact_squares.iter_mut().enumerate() {
                *square *= if at == index { -row[at] } else { row[at] / (poles[at] - poles[index]) };
            }
        }
        let exact = Vec::from_iter((0..count).map(|at| exact_squares[at].sqrt().copysign(self.z[coupled[at]])));
        for mut row in table.rows_mut() {
            row.iter_mut().zip(&exact).for_each(|(entry, z)| *entry = z / *entry);
            row /= row.dot(&row).sqrt();
        }
        let turned = product(table.view(), self.rows(coupled)?.view(), context)?;
        coupled.iter().zip(turned.rows()).for_each(|(&at, row)| self.vectors.row_mut(at).assign(&row));
        Ok(())
    }
}

/// The root after pole `index`, as the nearer pole and an offset from it, so that its distances keep their digits.
fn root(poles: &[f64], squares: &[f64], index: usize) -> (f64, f64) {
    let secular = |origin: f64, offset: f64| {
        1.0 + poles.iter().zip(squares).map(|(pole, square)| square / ((pole - origin) - offset)).sum::<f64>()
    };
    let (origin, side, reach) = match poles.get(index + 1).map(|next| (*next, (next - poles[index]) / 2.0)) {
        None => (poles[index], 1.0, squares.iter().sum()),
        Some((_, half)) if secular(poles[index], half) >= 0.0 => (poles[index], 1.0, half),
        Some((next, half)) => (next, -1.0, half),
    };
    // Positive numbers are ordered as their bits are, so halving those finds the offset to its last digit.
    let mut near = 0;
    let mut far = f64::to_bits(reach);
    while far - near > 1 {
        let middle = u64::midpoint(near, far);
        let is_beyond = side * secular(origin, side * f64::from_bits(middle)) >= 0.0;
        *(if is_beyond { &mut far } else { &mut near }) = middle;
    }
    (origin, side * f64::from_bits(far))
}
