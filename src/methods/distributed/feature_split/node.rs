//! What one node does alone: a classic linear machine on random features of its columns.

use super::parameters::MAP_RANK;
use crate::kernel::low_rank::FourierMap;
use crate::methods::frame::common::{KernelName, Map};
use crate::methods::frame::prelude::*;
use crate::model::{Mapping, Report, Scorer, Task};

/// Each node draws its features from a random stream of its own, counted from this.
const FIRST_STREAM: u64 = 0x0808_0000;

pub struct Node {
    pub map: FourierMap,
    /// On the map's features.
    job: Job,
    task: Task,
}

/// A node's linear function of its map's features.
pub struct Function {
    pub weights: Vec<f64>,
    pub intercept: f64,
    /// Its value at each training row.
    pub scores: Vec<f64>,
    pub loss: f64,
    pub report: Report,
}

impl Node {
    /// Node `index` of `count`, which have `width` columns in all.
    pub fn new(
        job: &Job,
        task: Task,
        columns: &[u32],
        index: usize,
        count: usize,
        width: usize,
        context: &Context,
    ) -> Result<Self> {
        // Distances over fewer columns are shorter in proportion.
        let gamma = common::gamma(&job.settings) * width as f64 / columns.len().max(1) as f64;
        let columns = if columns.is_empty() { vec![0] } else { columns.to_vec() };
        let rank = job.settings.get(MAP_RANK).div_ceil(count);
        let map = FourierMap::new(gamma, columns, rank, &mut job.random(FIRST_STREAM + index as u64))?;
        let settings = (*job.settings)
            .clone()
            .with(common::KERNEL_NAME, KernelName::Linear)
            .with(common::MAP, Map::RandomFeatures)
            .into();
        Ok(Self { job: Job { settings, ..job.with_rows(map.apply(&job.rows, context)?) }, map, task })
    }

    /// Minimises with the loss multiplied by `share`.
    pub fn train(&self, share: f64, context: &Context) -> Result<Function> {
        let mut weights = vec![0.0; self.map.rank()];
        let mut intercept = 0.0;
        let mut report = Report::default();
        if share > 0.0 {
            let (fit, factor) = self.classic_fit(share, context)?;
            let Scorer::Expansion(expansion) = fit.scorer else { unreachable!("classic machines are expansions") };
            for (&vector, value) in expansion.outputs[0].indices.iter().zip(&expansion.outputs[0].values) {
                expansion.support_vectors.row(vector as usize).add_to(&mut weights, factor * value);
            }
            intercept = factor * expansion.intercepts[0];
            report = fit.report;
        }
        let scores: Vec<f64> = self.job.rows.iter().map(|row| row.dot_dense(&weights) + intercept).collect();
        Ok(Function { loss: mean_loss(&self.job, self.task, &scores, intercept), weights, intercept, scores, report })
    }

    /// A fit, and the factor that makes it this node's function.
    fn classic_fit(&self, share: f64, context: &Context) -> Result<(Fit, f64)> {
        let job = &self.job;
        let cost = || share * job.settings.get(common::COST);
        let (variables, factor) = match self.task {
            Task::Classification => (duals::classifier(job, cost()), 1.0),
            Task::Regression => (duals::regression(job, cost(), job.settings.get(common::EPSILON)), 1.0),
            Task::OneClass => {
                // The share only scales this solution, whose coefficients must add up to it.
                let nu = job.settings.get(common::NU);
                (duals::one_class(job, nu), share / (nu * job.weights.iter().sum::<f64>()))
            }
        };
        Ok((Fit::of_dual(job, &variables, context)?, factor))
    }
}

/// The weighted mean loss of a function with these values at the job's rows.
pub fn mean_loss(job: &Job, task: Task, scores: &[f64], intercept: f64) -> f64 {
    let epsilon = job.settings.find(common::EPSILON);
    let nu = job.settings.find(common::NU);
    let loss = |target: f64, score: f64| match task {
        Task::Classification => (1.0 - target * score).max(0.0),
        Task::Regression => ((target - score).abs() - epsilon.unwrap_or(0.0)).max(0.0),
        Task::OneClass => (-score).max(0.0) + nu.unwrap_or(0.0) * intercept,
    };
    let losses = job.targets.iter().zip(scores).map(|(&target, &score)| loss(target, score));
    losses.zip(&job.weights).map(|(loss, weight)| loss * weight).sum::<f64>() / job.weights.iter().sum::<f64>()
}
