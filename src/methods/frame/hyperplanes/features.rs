//! Explicit features for the cone solver, and the way back from weights on them to a scorer.

use ndarray::Array2;

use crate::error::{Result, ensure};
use crate::kernel::{Gram, Kernel};
use crate::methods::frame::common;
use crate::methods::frame::job::Job;
use crate::model::{LinearBank, Scorer};
use crate::runtime::Context;
use crate::solver::hyperplanes::alternation::{FeatureSpace, Features, Penalty, Planes};

/// The cone solver cannot be interrupted, so these keep one solve to seconds.
const MOST_FEATURES: usize = 500;
const MOST_ENTRIES: usize = 2_000_000;

/// The job's kernel; linear for a method that has none.
pub fn kernel(job: &Job) -> Kernel {
    if job.settings.find(common::KERNEL_NAME).is_some() { job.kernel() } else { Kernel::Linear }
}

pub fn gram(job: &Job, context: &Context) -> Result<Gram> {
    Gram::new(kernel(job), &job.rows, context)
}

/// The features that some row uses.
pub fn original(job: &Job) -> Result<Features> {
    let columns = job.rows.used_columns()?;
    job.limit("features", columns.len(), MOST_FEATURES)?;
    job.limit("rows times features", job.len() * columns.len(), MOST_ENTRIES)?;
    Ok(Features::original(job.rows.select_columns(&columns)?.to_array(columns.len())?))
}

/// Features whose dot products are the kernel's values.
pub fn of_kernel(job: &Job, context: &Context) -> Result<Features> {
    job.limit("rows with this kernel", job.len(), MOST_FEATURES)?;
    Features::of_kernel_matrix(kernel_matrix(job, context)?.view(), context)
}

impl FeatureSpace for Job {
    fn row_count(&self) -> usize {
        self.len()
    }

    fn plane_values(&self, coefficients: &[f64], intercept: f64, context: &Context) -> Result<Vec<f64>> {
        let scorer = scorer_on_rows(self, &[coefficients.to_vec()], vec![intercept])?;
        Ok(scorer.scores(&self.rows, context)?.into_iter().collect())
    }

    fn features(&self, penalty: Penalty, context: &Context) -> Result<Features> {
        if penalty.p() == 2.0 { of_kernel(self, context) } else { original(self) }
    }
}

pub fn kernel_matrix(job: &Job, context: &Context) -> Result<Array2<f64>> {
    let matrix = gram(job, context)?.matrix(context)?;
    ensure!(matrix.iter().all(|value| value.is_finite()), Overflow, "the kernel's values overflow; set scale");
    Ok(matrix)
}

pub fn as_columns(normals: &[Vec<f64>]) -> Array2<f64> {
    Array2::from_shape_fn((normals[0].len(), normals.len()), |(entry, plane)| normals[plane][entry])
}

/// Planes from their weights on the [`original`] features.
pub fn scorer_on_features(job: &Job, normals: &[Vec<f64>], intercepts: Vec<f64>) -> Result<Scorer> {
    Ok(LinearBank::on_columns(Some(job.rows.used_columns()?), as_columns(normals), intercepts).into())
}

/// Planes from their coefficients on the rows. Linear ones keep only their weights.
pub fn scorer_on_rows(job: &Job, normals: &[Vec<f64>], intercepts: Vec<f64>) -> Result<Scorer> {
    let expansion = job.expansions(kernel(job), as_columns(normals).view(), intercepts)?;
    Ok(expansion.as_linear().transpose()?.cloned().map_or_else(|| expansion.into(), Scorer::from))
}

pub fn scorer(job: &Job, penalty: Penalty, planes: &Planes) -> Result<Scorer> {
    let build = if penalty.p() == 2.0 { scorer_on_rows } else { scorer_on_features };
    build(job, &planes.normals, planes.intercepts.clone())
}
