//! Features under which the penalty `sum d_i |W x_i + b|^2` is `1/2 |v|^2`, so that a step is a linear `c-svc`.
//!
//! Centre the rows under the weights `d` and turn them to their principal axes, whose scatters are `l`. The penalty is
//! then `sum_ab W_ab^2 l_b + |b|^2 sum d`, in which no two unknowns meet.

use ndarray::{Array2, s};

use super::surface::{Surface, translation};
use crate::data::Rows;
use crate::error::Result;
use crate::linalg;
use crate::methods::frame::dense::{centre, root_weighted};
use crate::runtime::Context;

/// Keeps an axis along which no row varies from being free of charge.
const LEAST_SCATTER_SHARE: f64 = 1e-12;

pub struct Products {
    /// Takes a point to the principal axes, from the right.
    map: Array2<f64>,
    /// Each feature's entry of `Q` on those axes, and that entry's size for a unit of `v`.
    entries: Vec<(usize, usize, f64)>,
}

impl Products {
    /// `slope_weights` are the `d` of the first points.
    pub fn new(points: &Array2<f64>, slope_weights: &[f64], context: &Context) -> Result<Self> {
        let mut rows = points.slice(s![..slope_weights.len(), ..-1]).to_owned();
        let mean = centre(&mut rows, slope_weights);
        let count = rows.ncols();
        let rows = root_weighted(rows, slope_weights);
        let scatter = linalg::moments(rows.view(), context)?;
        let (scatters, axes) = linalg::symmetric_eigen(scatter.view(), context)?;
        let scatters = scatters.mapv(|size| size.max(LEAST_SCATTER_SHARE * scatters[0]).max(f64::MIN_POSITIVE));
        let mut rotation = Array2::eye(count + 1);
        rotation.slice_mut(s![..-1, ..-1]).assign(&axes);

        let total: f64 = slope_weights.iter().sum();
        let price = |a: usize, b: usize| match b {
            _ if b == count => total,
            _ if b == a => scatters[a],
            _ => scatters[a] + scatters[b],
        };
        let places = (0..count).flat_map(|a| (a..=count).map(move |b| (a, b)));
        let entries = places.map(|(a, b)| (a, b, 1.0 / (2.0 * price(a, b)).sqrt())).collect();
        Ok(Self { map: translation(&mean).dot(&rotation), entries })
    }

    pub fn features(&self, points: &Array2<f64>) -> Result<Rows> {
        let mut features = linalg::zeros(points.nrows(), self.entries.len(), "the products of the features")?;
        for (mut out, point) in features.rows_mut().into_iter().zip(points.dot(&self.map).rows()) {
            for (out, &(a, b, unit)) in out.iter_mut().zip(&self.entries) {
                *out = unit * point[a] * point[b] * if a == b { 0.5 } else { 1.0 };
            }
        }
        Rows::from_array(features)
    }

    /// The surface whose value is `weights . features + intercept`.
    pub fn surface(&self, weights: &[f64], intercept: f64) -> Surface {
        let mut matrix = Array2::zeros(self.map.dim());
        let last = self.map.nrows() - 1;
        for (weight, &(a, b, unit)) in weights.iter().zip(&self.entries) {
            matrix[(a, b)] = weight * unit;
            matrix[(b, a)] = weight * unit;
        }
        matrix[(last, last)] = 2.0 * intercept;
        Surface(matrix).after(&self.map)
    }
}
