//! What a search tries.

use super::Metric;
use crate::data::Data;
use crate::error::Result;
use crate::methods::frame::{Prepared, common, resolve};
use crate::model::Task;
use crate::params::{Params, Value};

/// A grid of parameter values, and how its cells are compared.
///
/// With no axis, it covers whichever of `cost`, `nu` and `gamma` the method has and the caller has not set: cost from
/// 2^-3 to 2^9 (times the labels' deviation, for regression), and gamma from 2^-6 to 2^4 times its default, in
/// factors of 4; nu from 0.02 to 0.7.
#[derive(Debug, Clone)]
pub struct Search {
    pub(crate) axes: Vec<Axis>,
    pub(crate) folds: usize,
    pub(crate) metric: Option<Metric>,
}

pub type Axis = (String, Vec<Value>);

impl Default for Search {
    fn default() -> Self {
        Self { axes: Vec::new(), folds: 5, metric: None }
    }
}

impl Search {
    /// Adds a parameter and the values to try, or replaces its values.
    #[must_use]
    pub fn over(mut self, name: &str, values: impl IntoIterator<Item = impl Into<Value>>) -> Self {
        let name = crate::params::canonical(name);
        self.axes.retain(|axis| axis.0 != name);
        self.axes.push((name, values.into_iter().map(Into::into).collect()));
        self
    }

    /// Sets the number of folds, which is 5 otherwise.
    #[must_use]
    pub fn folds(self, folds: usize) -> Self {
        Self { folds, ..self }
    }

    /// Sets the metric, which is accuracy or RMSE otherwise.
    #[must_use]
    pub fn metric(self, metric: Metric) -> Self {
        Self { metric: Some(metric), ..self }
    }

    /// `params` with each axis at its first value. They may be valid only so, as when an axis chooses the method.
    pub(super) fn first_cell(&self, params: &Params) -> Params {
        let first_values = self.axes.iter().filter_map(|(name, values)| Some((name, values.first()?)));
        first_values.fold(params.clone(), |params, (name, value)| params.with(name, value.clone()))
    }
}

pub(super) fn default_axes(data: &Data, params: &Params) -> Result<Vec<Axis>> {
    let (method, _) = resolve(params)?;
    let job = Prepared::new(data, params, false)?.job;
    let powers = |unit: f64, from: i32, to: i32| (from..=to).step_by(2).map(|power| unit * 2f64.powi(power)).collect();
    let mean = job.targets.iter().sum::<f64>() / job.len() as f64;
    let deviation = (job.targets.iter().map(|target| (target - mean).powi(2)).sum::<f64>() / job.len() as f64).sqrt();
    let cost_unit = if method.task() == Task::Regression && deviation.is_normal() { deviation } else { 1.0 };
    let candidates: [(&str, Vec<f64>); 3] = [
        ("cost", powers(cost_unit, -3, 9)),
        ("nu", vec![0.02, 0.05, 0.1, 0.2, 0.4, 0.7]),
        ("gamma", job.settings.get(common::GAMMA).map_or_else(Vec::new, |gamma| powers(gamma, -6, 4))),
    ];
    let is_open = |(name, values): &(&str, Vec<f64>)| {
        (*name == "gamma" || method.declares(name)) && params.get(name).is_none() && !values.is_empty()
    };
    let axis = |(name, values): (&str, Vec<f64>)| (name.to_owned(), values.into_iter().map(Value::Number).collect());
    Ok(candidates.into_iter().filter(is_open).map(axis).collect())
}
