//! A quadric in homogeneous coordinates: a *point* is a centred row followed by 1, and `f(z) = 1/2 z'Qz`.

use ndarray::{Array1, Array2, Axis, s};

use crate::error::Result;
use crate::linalg;
use crate::methods::frame::dense::UsedFeatures;
use crate::model::{Activation, Layer, LinearBank, Scorer};

/// The symmetric `Q`, which is `[W b; b' 2c]`.
pub struct Surface(pub Array2<f64>);

/// The matrix that takes `z` to `z - (shift, 0)`, from the right.
pub fn translation(shift: &Array1<f64>) -> Array2<f64> {
    let mut matrix = Array2::eye(shift.len() + 1);
    matrix.slice_mut(s![-1, ..-1]).assign(&-shift);
    matrix
}

impl Surface {
    /// For each point, `f` and the length of its gradient.
    pub fn values_and_slopes(&self, points: &Array2<f64>) -> (Array1<f64>, Array1<f64>) {
        let images = points.dot(&self.0);
        ((&images * points).sum_axis(Axis(1)) / 2.0, images.slice(s![.., ..-1]).pow2().sum_axis(Axis(1)).sqrt())
    }

    /// The surface `z -> f(z map)`.
    pub fn after(&self, map: &Array2<f64>) -> Self {
        Self(map.dot(&self.0).dot(&map.t()))
    }

    pub fn uncentred(&self, mean: &Array1<f64>) -> Array2<f64> {
        self.after(&translation(mean)).0
    }

    /// A signed sum of squares of affine functions. They are found at the scale of `points`, so as to lose no digits.
    pub fn scorer(&self, used: &UsedFeatures, mean: &Array1<f64>, points: &Array2<f64>) -> Result<Scorer> {
        let reach = points.fold_axis(Axis(0), 0.0_f64, |most, entry| most.max(entry.abs()));
        let reach = reach.mapv_into(|size| if size.is_normal() { size } else { 1.0 });
        let (values, vectors) = linalg::small::symmetric_eigen(self.after(&Array2::from_diag(&reach)).0.view())?;
        let axes = translation(mean).dot(&(vectors / reach.insert_axis(Axis(1))));
        let bank = used.bank(axes.slice(s![..-1, ..]).to_owned(), axes.row(mean.len()).to_vec());
        Ok(Layer::new(bank, Activation::Square).then(LinearBank::single((values / 2.0).to_vec(), 0.0)))
    }
}
