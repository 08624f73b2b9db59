//! What a row's score costs in each of the three machines.

use crate::methods::frame::prelude::*;
use crate::model::Task;

pub struct Loss {
    task: Task,
    epsilon: f64,
    /// The price of the intercept for each row: 0 but for one class.
    pub nu: f64,
}

impl Loss {
    pub fn of(job: &Job, task: Task) -> Self {
        let settings = &job.settings;
        Self {
            task,
            epsilon: settings.find(common::EPSILON).unwrap_or(0.0),
            nu: settings.find(common::NU).unwrap_or(0.0),
        }
    }

    /// The loss and its slope.
    pub fn at(&self, target: f64, score: f64) -> (f64, f64) {
        let (excess, slope) = match self.task {
            Task::Classification => (1.0 - target * score, -target),
            Task::Regression => ((score - target).abs() - self.epsilon, (score - target).signum()),
            Task::OneClass => (-score, -1.0),
        };
        if excess > 0.0 { (excess, slope) } else { (0.0, 0.0) }
    }
}

/// The weighted mean loss of a function with these values at the job's rows.
pub fn mean_loss(job: &Job, task: Task, scores: &[f64], intercept: f64) -> f64 {
    let loss = Loss::of(job, task);
    let losses = job.targets.iter().zip(scores).map(|(&target, &score)| loss.at(target, score).0);
    let total: f64 = losses.zip(&job.weights).map(|(loss, weight)| loss * weight).sum();
    total / job.weights.iter().sum::<f64>() + loss.nu * intercept
}
