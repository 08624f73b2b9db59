//! Which feature is in which group. Features that are zero in every row, and groups of only those, take no part.

use ndarray::ArrayView2;

use super::parameters::GROUPS;
use crate::error::ensure;
use crate::methods::frame::prelude::*;

pub struct Grouping {
    /// The features in use, ascending.
    pub features: Vec<u32>,
    /// For each of those, its group among the groups in use.
    pub group_of: Vec<usize>,
    /// For each group in use, its place among all groups.
    places: Vec<usize>,
}

impl Grouping {
    pub fn new(job: &Job) -> Result<Self> {
        let features = job.rows.used_columns()?;
        let width = job.rows.width();
        ensure!(
            !features.is_empty(),
            Degenerate,
            "group-svc has nothing to choose from: every feature is zero in every row"
        );
        let place_of: Vec<usize> = match job.settings.get(GROUPS) {
            None => features.iter().map(|&feature| feature as usize).collect(),
            Some(names) => {
                ensure!(
                    names.len() >= width,
                    DoesNotSuitData,
                    "groups has {} entries for {width} features",
                    names.len()
                );
                let mut distinct = names.to_vec();
                distinct.sort_unstable_by(f64::total_cmp);
                distinct.dedup();
                features
                    .iter()
                    .map(|&feature| distinct.partition_point(|&name| name < names[feature as usize]))
                    .collect()
            }
        };
        let mut places = place_of.clone();
        places.sort_unstable();
        places.dedup();
        let group_of = place_of.iter().map(|place| places.partition_point(|other| other < place)).collect();
        Ok(Self { features, group_of, places })
    }

    pub fn count(&self) -> usize {
        self.places.len()
    }

    /// The groups as the user counts them.
    pub fn positions(&self, groups: &[usize]) -> Vec<f64> {
        groups.iter().map(|&group| self.places[group] as f64).collect()
    }

    /// The places in `features` that belong to the ascending `groups`.
    pub fn members(&self, groups: &[usize]) -> Vec<usize> {
        (0..self.features.len()).filter(|&member| groups.binary_search(&self.group_of[member]).is_ok()).collect()
    }

    pub fn features_of(&self, groups: &[usize]) -> Vec<u32> {
        self.members(groups).into_iter().map(|member| self.features[member]).collect()
    }

    /// Each group's sum of squared weights, from a row of `weights` for each of `members`.
    pub fn squared_norms(&self, members: impl IntoIterator<Item = usize>, weights: ArrayView2<f64>) -> Vec<f64> {
        let mut norms = vec![0.0; self.count()];
        members.into_iter().zip(weights.rows()).for_each(|(member, row)| norms[self.group_of[member]] += row.dot(&row));
        norms
    }
}
