//! What a search tries.

use super::Metric;
use super::grid::Axis;
use crate::params::{Params, Value};

/// A grid of parameter values, and how its cells are compared.
///
/// With no axis, it is the method's own search, over those of its parameters that the caller has not set. That grid
/// skips the cells that cannot win, and grows past an edge where its best cell lies. A grid with axes is scored in full.
#[derive(Debug, Clone)]
pub struct Search {
    pub(crate) axes: Vec<Axis>,
    pub(crate) folds: usize,
    pub(crate) metric: Option<Metric>,
}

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

    /// Sets the metric, which is accuracy or RMSE otherwise; but F1 with a `threshold` of `auto`, and the pinball loss
    /// for a quantile.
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
