//! Tunes a method on training rows, times one fit, and scores it on test rows.

use std::time::Instant;

use svmo::{Metric, Model, Params, Search, Task, Value};

use crate::common::Sample;
use crate::split::Split;

const FOLDS: usize = 3;

/// A method with some parameters fixed and some to be chosen.
#[derive(Clone)]
pub struct Trial {
    params: Params,
    search: Option<Search>,
}

/// Means over the splits.
#[derive(Clone, Copy)]
pub struct Outcome {
    pub measure: &'static str,
    pub value: f64,
    /// Of one fit with the chosen parameters.
    pub seconds: f64,
}

pub fn timed<R>(work: impl FnOnce() -> R) -> (R, f64) {
    let start = Instant::now();
    (work(), start.elapsed().as_secs_f64())
}

impl Trial {
    pub fn new(method: &str) -> Self {
        Self { params: Params::new(method), search: None }
    }

    /// The plain SVM of the task (`c-svc` or `epsilon-svr`), tuned as by [`Self::over_cost_and_gamma`].
    pub fn plain(splits: &[Split], task: Task) -> Outcome {
        let method = if task == Task::Regression { "epsilon-svr" } else { "c-svc" };
        Self::new(method).over_cost_and_gamma(splits).run(splits)
    }

    pub fn with(self, name: &str, value: impl Into<Value>) -> Self {
        Self { params: self.params.with(name, value), ..self }
    }

    /// Leaves a parameter to cross-validation on each split's training rows.
    pub fn over(self, name: &str, values: impl IntoIterator<Item = impl Into<Value>>) -> Self {
        Self { search: Some(self.search.unwrap_or_default().folds(FOLDS).over(name, values)), ..self }
    }

    /// Compares the cells by another metric than the task's usual one.
    pub fn judged_by(self, metric: Metric) -> Self {
        Self { search: self.search.map(|search| search.metric(metric)), ..self }
    }

    /// The usual small grid: cost from 0.1 to 100, and gamma at its default and a factor of 4 to either side.
    pub fn over_cost_and_gamma(self, splits: &[Split]) -> Self {
        let gamma = 1.0 / splits[0].train.x.var_axis(ndarray::Axis(0), 0.0).sum();
        self.over("cost", [0.1, 1.0, 10.0, 100.0]).over("gamma", [gamma / 4.0, gamma, gamma * 4.0])
    }

    /// The model with the chosen parameters, and the seconds that its fit took.
    pub fn fit(&self, train: &Sample) -> (Model, f64) {
        let (data, mut params) = (train.data(), self.params.clone());
        if let Some(search) = &self.search {
            let tuning = svmo::tune(&data, &params, search).unwrap();
            tuning.cell(tuning.best).iter().for_each(|(name, value)| params.set(name, value.clone()));
        }
        timed(|| svmo::fit(&data, &params).unwrap())
    }

    /// By the task's usual measure.
    pub fn run(&self, splits: &[Split]) -> Outcome {
        let score = |metric| move |model: &Model, split: &Split| test_score(model, split, metric);
        match svmo::testing::frame::resolve(&self.params).unwrap().0.task() {
            Task::Regression => self.measure(splits, "RMSE", score(Metric::Rmse)),
            Task::OneClass => self.measure(splits, "ROC area", score(Metric::Auc)),
            _ => self.measure(splits, "error, %", |model, split| 100.0 * (1.0 - score(Metric::Accuracy)(model, split))),
        }
    }

    /// By any measure.
    pub fn measure(&self, splits: &[Split], measure: &'static str, of: impl Fn(&Model, &Split) -> f64) -> Outcome {
        let mut mean = Outcome { measure, value: 0.0, seconds: 0.0 };
        for split in splits {
            let (model, seconds) = self.fit(&split.train);
            mean.value += of(&model, split) / splits.len() as f64;
            mean.seconds += seconds / splits.len() as f64;
        }
        mean
    }
}

pub fn test_score(model: &Model, split: &Split, metric: Metric) -> f64 {
    model.evaluate(&split.test.data()).unwrap().get(metric).unwrap()
}
