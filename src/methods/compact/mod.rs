//! Banks of linear classifiers that share a dictionary, and so are smaller and faster to score.

mod dictionary;
mod sparse_hinge;
pub mod sparselet;

use ndarray::{Array2, ArrayViewMut1};

use super::frame::{Job, Method};
use crate::error::{Result, ensure};
use crate::params::Parameter;

pub const METHODS: &[&Method] = &[&sparselet::METHOD, &dictionary::METHOD];

const L1_RATIO: Parameter = Parameter::real(
    "l1-ratio",
    "The share of the penalty on codes that is on their sizes; the rest is on their squares.",
)
.at_least(0.0)
.at_most(1.0)
.or("1");

/// These methods keep their rows dense.
const MOST_FEATURES: usize = 200_000;

/// The array parameter `name` as a matrix with `width` columns, if it is set.
fn given_matrix(job: &Job, name: &str, width: usize) -> Result<Option<Array2<f64>>> {
    let Some(entries) = job.settings.array(name) else { return Ok(None) };
    let count = entries.len();
    ensure!(count > 0 && count % width == 0, Parameter, "{name} has {count} entries, which are not rows of {width}");
    Ok(Some(Array2::from_shape_vec((count / width, width), entries.to_vec()).expect("the length was checked")))
}

/// Sets all but the `count` entries of greatest size to zero.
fn keep_largest(mut code: ArrayViewMut1<f64>, count: usize) {
    let mut order: Vec<usize> = (0..code.len()).collect();
    order.sort_by(|&a, &b| code[b].abs().total_cmp(&code[a].abs()));
    order.into_iter().skip(count).for_each(|entry| code[entry] = 0.0);
}

/// Brings an atom into the unit ball.
fn confine(mut atom: ArrayViewMut1<f64>) {
    atom /= atom.dot(&atom).sqrt().max(1.0);
}
