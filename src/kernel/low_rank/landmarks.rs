//! The maps that are linear in a row's kernel values against a few landmark rows.

use ndarray::{Array2, s};
use serde::{Deserialize, Serialize};

use super::{NEGLIGIBLE, features_by_slice};
use crate::data::Rows;
use crate::error::{Error, Result};
use crate::kernel::{Gram, Kernel};
use crate::linalg::{self, Cholesky};
use crate::runtime::Context;

/// `z(x) = basis' K(landmarks, x)`, where `basis' K(landmarks, landmarks) basis` is the identity.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct LandmarkMap {
    pub kernel: Kernel,
    /// See [`Kernel::support_vectors`].
    #[serde(rename = "anchors")]
    pub landmarks: Rows,
    /// Landmarks by features.
    pub basis: Array2<f64>,
}

impl LandmarkMap {
    /// Projects on the span of the landmarks in feature space (Williams and Seeger, "Using the Nyström Method to Speed
    /// Up Kernel Machines"). Of an indefinite kernel it keeps the positive part.
    pub fn nystrom(kernel: Kernel, landmarks: &Rows, context: &Context) -> Result<Self> {
        let mut matrix = Gram::new(kernel, landmarks, context)?.matrix(context)?;
        // Equal landmarks make the matrix singular; a shift at the level of its rounding errors mends that.
        let shift = NEGLIGIBLE * matrix.diag().fold(0.0, |largest, &value| value.max(largest));
        matrix.diag_mut().mapv_inplace(|value| value + shift);
        match Cholesky::new(matrix.view(), context) {
            Ok(factor) => {
                Ok(Self { kernel, landmarks: kernel.support_vectors(landmarks)?, basis: factor.whitening(context)? })
            }
            Err(Error::Numerical(_)) => Self::principal(kernel, landmarks, landmarks.len(), context),
            Err(error) => Err(error),
        }
    }

    /// Projects on at most `rank` leading components of the landmarks: kernel PCA, without centring.
    pub fn principal(kernel: Kernel, landmarks: &Rows, rank: usize, context: &Context) -> Result<Self> {
        let matrix = Gram::new(kernel, landmarks, context)?.matrix(context)?;
        let basis = leading_whitening(&matrix, rank, context)?;
        Ok(Self { kernel, landmarks: kernel.support_vectors(landmarks)?, basis })
    }

    pub fn rank(&self) -> usize {
        self.basis.ncols()
    }

    pub fn features(&self, rows: &Rows, context: &Context) -> Result<Array2<f64>> {
        features_by_slice(rows, self.rank(), context, |rows, out| {
            let values = self.kernel.matrix(rows, &self.landmarks, &Context::new(1, None))?;
            linalg::add_triangular_product(out, values.view(), self.basis.view(), context)
        })
    }
}

/// Columns `A` with `A' matrix A = I`: at most `rank` leading eigenvectors, each over the root of its eigenvalue.
///
/// A matrix with no positive eigenvalue gives one column of zeros.
pub fn leading_whitening(matrix: &Array2<f64>, rank: usize, context: &Context) -> Result<Array2<f64>> {
    let (values, vectors) = linalg::symmetric_eigen(matrix.view(), context)?;
    let kept = values.iter().take(rank).take_while(|&&value| value > (NEGLIGIBLE * values[0]).max(0.0)).count();
    if kept == 0 {
        return Ok(Array2::zeros((matrix.nrows(), 1)));
    }
    Ok(&vectors.slice(s![.., ..kept]) / &values.slice(s![..kept]).sqrt())
}
