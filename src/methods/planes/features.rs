//! Explicit features for the cone solver, and the way back from weights on them to a scorer.

use ndarray::{Array1, Array2, ArrayView1, Axis};

use crate::error::{Result, ensure};
use crate::kernel::Kernel;
use crate::linalg::symmetric_eigen;
use crate::methods::frame::Job;
use crate::model::{LinearBank, Scorer};
use crate::runtime::Context;

/// The cone solver cannot be interrupted, so these keep one solve to seconds.
const MOST_FEATURES: usize = 500;
const MOST_ENTRIES: usize = 2_000_000;
/// Eigenvalues below this share of the largest are rounding errors.
const NEGLIGIBLE: f64 = 1e-10;

/// The job's kernel; linear for a method that has none.
pub fn kernel(job: &Job) -> Kernel {
    if job.settings.optional_text("kernel").is_some() { job.kernel() } else { Kernel::Linear }
}

pub fn p_norm(vector: ArrayView1<f64>, p: f64) -> f64 {
    match p {
        1.0 => vector.iter().map(|entry| entry.abs()).sum(),
        2.0 => vector.dot(&vector).sqrt(),
        _ => vector.iter().map(|entry| entry.abs().powf(p)).sum::<f64>().powf(1.0 / p),
    }
}

pub struct Features {
    /// Rows by features.
    pub table: Array2<f64>,
    /// For a factor of the kernel matrix: the eigenvalue of each feature.
    eigenvalues: Option<Array1<f64>>,
}

impl Features {
    /// The features that some row uses.
    pub fn original(job: &Job) -> Result<Self> {
        let columns = job.rows.used_columns()?;
        job.limit("features", columns.len(), MOST_FEATURES)?;
        job.limit("rows times features", job.len() * columns.len(), MOST_ENTRIES)?;
        Ok(Self { table: job.rows.select_columns(&columns)?.to_array(columns.len())?, eigenvalues: None })
    }

    /// Features whose dot products are the kernel's values.
    pub fn of_kernel(job: &Job, context: &Context) -> Result<Self> {
        job.limit("rows with this kernel", job.len(), MOST_FEATURES)?;
        let (values, vectors) = symmetric_eigen(kernel_matrix(job, context)?.view())?;
        let floor = NEGLIGIBLE * values[0].abs();
        let is_definite = values.iter().all(|&value| value >= -1e3 * floor);
        ensure!(is_definite, Parameter, "this fit needs a positive semidefinite kernel, and this kernel is not");
        let kept: Vec<usize> = (0..values.len()).filter(|&index| values[index] > floor).collect();
        let values = values.select(Axis(0), &kept);
        Ok(Self { table: vectors.select(Axis(1), &kept) * values.sqrt(), eigenvalues: Some(values) })
    }

    /// The weights themselves for original features; for a kernel's, the same function as coefficients on the rows.
    pub fn normal(&self, weights: ArrayView1<f64>) -> Vec<f64> {
        self.eigenvalues
            .as_ref()
            .map_or_else(|| weights.to_vec(), |values| self.table.dot(&(&weights / values)).to_vec())
    }
}

pub fn kernel_matrix(job: &Job, context: &Context) -> Result<Array2<f64>> {
    let matrix = crate::kernel::Gram::new(kernel(job), &job.rows, context)?.matrix(context)?;
    ensure!(matrix.iter().all(|value| value.is_finite()), Numerical, "the kernel's values overflow; set scale");
    Ok(matrix)
}

pub fn as_columns(normals: &[Vec<f64>]) -> Array2<f64> {
    Array2::from_shape_fn((normals[0].len(), normals.len()), |(entry, plane)| normals[plane][entry])
}

/// Planes from their weights on [`Features::original`].
pub fn scorer_on_features(job: &Job, normals: &[Vec<f64>], intercepts: Vec<f64>) -> Result<Scorer> {
    Ok(LinearBank::on_columns(Some(job.rows.used_columns()?), as_columns(normals), intercepts).into())
}

/// Planes from their coefficients on the rows. Linear ones keep only their weights.
pub fn scorer_on_rows(job: &Job, normals: &[Vec<f64>], intercepts: Vec<f64>) -> Result<Scorer> {
    let expansion = job.expansions(kernel(job), as_columns(normals).view(), intercepts)?;
    Ok(expansion.as_linear().transpose()?.cloned().map_or_else(|| expansion.into(), Scorer::from))
}
