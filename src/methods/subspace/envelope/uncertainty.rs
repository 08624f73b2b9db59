//! The large-sample covariance of a linear machine's weights and intercept, with the basis taken as known.
//!
//! With `z` a row's scores followed by 1, and `m` its margin, it is the sandwich `H^-1 V H^-1`:
//!
//! ```text
//! H = diag(I, 0) + cost sum density(m - 1) z z',   V = the scatter of the rows' subgradients, cost y z [m < 1]
//! ```

use ndarray::{Array1, Array2, Axis, aview1, concatenate};

use crate::linalg::{self, Cholesky};
use crate::methods::frame::dense::{centre, root_weighted};
use crate::methods::frame::prelude::*;

/// Of the weights of the `basis`'s features, and last the intercept. `scores` are those of the rows less `mean`, and
/// `values` the machine's at each row.
pub fn weight_covariance(
    job: &Job,
    scores: Array2<f64>,
    values: &[f64],
    basis: &Array2<f64>,
    mean: &Array1<f64>,
    context: &Context,
) -> Result<Array2<f64>> {
    let cost = job.settings.get(common::COST);
    let dimension = scores.ncols();
    let signs: Array1<f64> = job.targets.iter().map(|class| 2.0 * class - 1.0).collect();
    let margins = &signs * &aview1(values);
    let rows = concatenate![Axis(1), scores, Array2::ones((job.len(), 1))];

    let curvatures = densities_at_one(&margins, &job.weights) * aview1(&job.weights) * cost;
    let mut hessian = linalg::moments(root_weighted(rows.clone(), &curvatures.to_vec()).view(), context)?;
    (0..dimension).for_each(|score| hessian[(score, score)] += 1.0);
    let factor = Cholesky::new(hessian.view(), context);
    let inverse = factor.map_err(|error| error.at("weight-covariance needs rows near the margin"))?.inverse(context)?;

    let slopes = signs * margins.mapv(|margin| cost * f64::from(margin < 1.0));
    let mut subgradients = rows * slopes.insert_axis(Axis(1));
    centre(&mut subgradients, &job.weights);
    let scatter = linalg::moments(root_weighted(subgradients, &job.weights).view(), context)?;

    // The features' weights are `G w`, and their intercept is `b - mean'G w`.
    let mut lift = Array2::zeros((basis.nrows() + 1, dimension + 1));
    lift.slice_mut(ndarray::s![..-1, ..-1]).assign(basis);
    lift.slice_mut(ndarray::s![-1, ..-1]).assign(&-mean.dot(basis));
    lift[(basis.nrows(), dimension)] = 1.0;
    let bread = lift.dot(&inverse);
    Ok(bread.dot(&scatter).dot(&bread.t()))
}

/// Each margin's term in a normal kernel estimate of their density at 1, with Silverman's bandwidth.
fn densities_at_one(margins: &Array1<f64>, weights: &[f64]) -> Array1<f64> {
    let total: f64 = weights.iter().sum();
    let shares = &aview1(weights) / total;
    let deviation = (margins - margins.dot(&shares)).pow2().dot(&shares).sqrt();
    let bandwidth = 1.06 * deviation * total.powf(-0.2);
    let height = 1.0 / (bandwidth * std::f64::consts::TAU.sqrt());
    margins.mapv(|margin| height * (-0.5 * ((margin - 1.0) / bandwidth).powi(2)).exp())
}
