//! A small Cholesky factor that can lose a variable in quadratic time.

use crate::data::{Row, dot};

/// In ridges. A smaller pivot means that the matrix is indefinite by about as much as the ridge repairs.
const LEAST_PIVOT: f64 = 0.1;

/// The rows of `L`, each up to its diagonal.
pub struct Cholesky(Vec<Vec<f64>>);

impl Cholesky {
    /// Factorises the lower triangle of a square matrix plus `ridge` times the identity, if that is positive definite.
    pub fn new(matrix: &[f64], size: usize, ridge: f64) -> Option<Self> {
        let mut factor = Self(Vec::with_capacity(size));
        for (index, entries) in matrix.chunks_exact(size).enumerate() {
            let mut row = factor.forward(entries[..=index].to_vec());
            let pivot = entries[index] + ridge - dot(&row[..index], &row[..index]);
            if pivot.is_nan() || pivot <= LEAST_PIVOT * ridge {
                return None;
            }
            row[index] = pivot.sqrt();
            factor.0.push(row);
        }
        Some(factor)
    }

    /// Solves `L y = b` in the leading entries of `b`.
    pub fn forward(&self, mut b: Vec<f64>) -> Vec<f64> {
        for (index, row) in self.0.iter().enumerate() {
            b[index] = (b[index] - dot(&row[..index], &b)) / row[index];
        }
        b
    }

    /// Solves `L' x = y`.
    pub fn backward(&self, mut y: Vec<f64>) -> Vec<f64> {
        for (index, row) in self.0.iter().enumerate().rev() {
            y[index] /= row[index];
            let solved = y[index];
            Row::Dense(&row[..index]).add_to(&mut y, -solved);
        }
        y
    }

    /// Drops a variable. Each later row is then one entry too long, which Givens rotations of the columns fold away.
    pub fn remove(&mut self, variable: usize) {
        self.0.remove(variable);
        for column in variable..self.0.len() {
            let a = self.0[column][column];
            let b = self.0[column][column + 1];
            let length = (a * a + b * b).sqrt();
            let cosine = a / length;
            let sine = b / length;
            for row in &mut self.0[column..] {
                let a = row[column];
                let b = row[column + 1];
                row[column] = cosine * a + sine * b;
                row[column + 1] = cosine * b - sine * a;
            }
            self.0[column].pop();
        }
    }
}
