//! The point with the least weighted sum of distances to some rows.

use ndarray::{Array1, ArrayView1, ArrayView2};

use crate::data::ordinal;
use crate::runtime::Context;
use crate::solver::general::convex::Programme;
use crate::solver::hyperplanes::nearest::distance;

/// Weiszfeld's iteration converges linearly, and is called for every candidate, so its time is capped.
const MOST_STEPS: usize = 500;
/// A step that saves less than this share of the sum is the last.
const LEAST_GAIN: f64 = 1e-10;
/// No distance counts as less than this share of the mean, which lets the centre leave a row on which it has landed.
const LEAST_DISTANCE: f64 = 1e-6;

/// In the `p`-norm. Without rows it is the origin.
pub fn centre(points: ArrayView2<f64>, weights: &[f64], p: f64) -> Array1<f64> {
    match p {
        _ if weights.is_empty() => Array1::zeros(points.ncols()),
        1.0 => points.columns().into_iter().map(|column| median(column, weights)).collect(),
        2.0 => geometric_median(points, weights),
        _ => by_cones(points, weights, p).unwrap_or_else(|| geometric_median(points, weights)),
    }
}

fn median(values: ArrayView1<f64>, weights: &[f64]) -> f64 {
    let mut weighted: Vec<(f64, f64)> = values.iter().copied().zip(weights.iter().copied()).collect();
    weighted.sort_by_cached_key(|item| ordinal(item.0));
    let mut rest = weights.iter().sum::<f64>() / 2.0;
    let passes_half = |(_, weight): &&(f64, f64)| {
        rest -= weight;
        rest <= 0.0
    };
    weighted.iter().find(passes_half).map_or(0.0, |middle| middle.0)
}

/// Weiszfeld's iteration: the mean with weights over distances, until the sum stops falling.
fn geometric_median(points: ArrayView2<f64>, weights: &[f64]) -> Array1<f64> {
    let weights = &ArrayView1::from(weights) / weights.iter().sum::<f64>();
    let mut centre = weights.dot(&points);
    let mut last = f64::INFINITY;
    for _ in 0..MOST_STEPS {
        let distances: Array1<f64> =
            points.rows().into_iter().map(|point| distance(point, centre.view(), 2.0)).collect();
        let total = weights.dot(&distances);
        if !total.is_normal() || total > last * (1.0 - LEAST_GAIN) {
            break;
        }
        let pulls = &weights / distances.mapv(|distance| (distance / total).max(LEAST_DISTANCE));
        centre = pulls.dot(&points) / pulls.sum();
        last = total;
    }
    centre
}

/// The caller keeps this small enough to need no interrupting.
fn by_cones(points: ArrayView2<f64>, weights: &[f64], p: f64) -> Option<Array1<f64>> {
    let mut programme = Programme::default();
    let centre: Vec<usize> = (0..points.ncols()).map(|_| programme.variable(0.0)).collect();
    for (point, &weight) in points.rows().into_iter().zip(weights) {
        let offsets: Vec<_> = centre.iter().zip(point).map(|(&centre, value)| (vec![(centre, 1.0)], -value)).collect();
        let distance = programme.variable(weight);
        programme.p_norm_at_most(&offsets, p, distance);
    }
    Some(programme.optimum(&Context::new(1, None)).ok()?.values[..centre.len()].iter().copied().collect())
}
