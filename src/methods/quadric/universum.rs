//! Rows that belong to neither class.

use ndarray::{Array2, ArrayView2, Axis, concatenate};
use rand::seq::IndexedRandom;

use super::parameters::{UNIVERSUM, UNIVERSUM_SHARE};
use crate::error::ensure;
use crate::linalg;
use crate::methods::frame::dense::UsedFeatures;
use crate::methods::frame::prelude::*;

/// The user's, then midpoints of random pairs of `labelled` rows from opposite classes.
pub fn rows(job: &Job, used: &UsedFeatures, labelled: &Array2<f64>) -> Result<Array2<f64>> {
    let count = (job.settings.get(UNIVERSUM_SHARE) * job.len() as f64).round() as usize;
    let mut midpoints = linalg::zeros(count, used.count(), "the Universum")?;
    let (first, second): (Vec<usize>, Vec<usize>) = (0..job.len()).partition(|&row| job.targets[row] < 0.0);
    let mut random = job.random(0);
    for mut midpoint in midpoints.rows_mut() {
        for &end in [&first, &second].into_iter().filter_map(|class| class.choose(&mut random)) {
            midpoint.scaled_add(0.5, &labelled.row(end));
        }
    }
    let Some(given) = job.settings.get(UNIVERSUM).filter(|given| !given.is_empty()) else { return Ok(midpoints) };
    let is_transformed = job.settings.get(common::SCALE) || job.is_mapped();
    ensure!(
        !is_transformed,
        ConflictingParameters,
        "universum cannot go with scale or map; transform all the rows beforehand"
    );
    let width = job.rows.width();
    let numbers = given.len();
    ensure!(
        numbers % width == 0,
        DoesNotSuitData,
        "universum has {numbers} numbers, which do not make rows of {width}"
    );
    let given = ArrayView2::from_shape((numbers / width, width), &given).expect("the length is a multiple");
    let columns: Vec<usize> = used.0.iter().map(|&column| column as usize).collect();
    Ok(concatenate![Axis(0), given.select(Axis(1), &columns), midpoints])
}
