//! Distances in a `p`-norm, and which of several things is nearest.

use ndarray::ArrayView1;

use crate::solver::general::argmax::first_greatest;

pub fn p_norm(vector: ArrayView1<f64>, p: f64) -> f64 {
    match p {
        1.0 => vector.iter().map(|entry| entry.abs()).sum(),
        2.0 => vector.dot(&vector).sqrt(),
        _ => vector.iter().map(|entry| entry.abs().powf(p)).sum::<f64>().powf(1.0 / p),
    }
}

pub fn distance(a: ArrayView1<f64>, b: ArrayView1<f64>, p: f64) -> f64 {
    if p == 2.0 {
        a.iter().zip(b).map(|(a, b)| (a - b).powi(2)).sum::<f64>().sqrt()
    } else {
        p_norm((&a - &b).view(), p)
    }
}

/// Where the least distance first stands.
pub fn first_least(distances: impl IntoIterator<Item = f64>) -> usize {
    first_greatest(distances.into_iter().map(|distance| -distance))
}
