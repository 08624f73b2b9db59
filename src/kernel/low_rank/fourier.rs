//! Random features of the RBF kernel (Rahimi and Recht, "Random Features for Large-Scale Kernel Machines").

use ndarray::Array2;
use rand::Rng;
use rand_distr::StandardNormal;
use serde::{Deserialize, Serialize};

use super::features_by_slice;
use crate::data::{Row, Rows};
use crate::error::Result;
use crate::linalg;
use crate::runtime::{Context, Random};

/// The sine and the cosine of `x . w` for each frequency `w`, scaled so that `z(x)` has length 1.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct FourierMap {
    /// The features that it reads, ascending.
    pub columns: Vec<u32>,
    /// Those features by frequencies, row-major.
    pub frequencies: Array2<f64>,
}

impl FourierMap {
    /// An odd `rank` is rounded up.
    pub fn new(gamma: f64, columns: Vec<u32>, rank: usize, random: &mut Random) -> Result<Self> {
        let mut frequencies = linalg::zeros(columns.len(), rank.div_ceil(2), "random frequencies")?;
        frequencies.map_inplace(|entry| *entry = (2.0 * gamma).sqrt() * random.sample::<f64, _>(StandardNormal));
        Ok(Self { columns, frequencies })
    }

    pub fn rank(&self) -> usize {
        2 * self.frequencies.ncols()
    }

    pub fn features(&self, rows: &Rows, context: &Context) -> Result<Array2<f64>> {
        let count = self.frequencies.ncols();
        let all = self.frequencies.as_slice().expect("they are row-major");
        let size = (count as f64).sqrt().recip();
        features_by_slice(rows, self.rank(), context, |rows, mut out| {
            let out = out.as_slice_mut().expect("the features are row-major");
            for (row, out) in rows.iter().zip(out.chunks_exact_mut(2 * count)) {
                let (angles, cosines) = out.split_at_mut(count);
                for (column, value) in row.nonzeros() {
                    if let Ok(place) = self.columns.binary_search(&(column as u32)) {
                        Row::Dense(&all[place * count..]).add_to(angles, value);
                    }
                }
                for (angle, cosine) in angles.iter_mut().zip(cosines) {
                    (*angle, *cosine) = (size * angle.sin(), size * angle.cos());
                }
            }
            Ok(())
        })
    }
}
