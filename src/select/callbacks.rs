//! Fitting, cross-validation and tuning that the caller watches.

use std::sync::Mutex;

use super::cross_validation::{CrossValidation, cross_validate_in};
use super::nested::cross_validate_search_in;
use super::search::Search;
use super::tuning::{Tuning, first_cell, tune_in};
use crate::data::Data;
use crate::error::Result;
use crate::methods::frame::{fit_from, params_for, with_log};
use crate::methods::structured::{self, Problem};
use crate::model::Model;
use crate::params::Params;
use crate::runtime::{Context, Logger, Progress, Watcher, lock};

type OnProgress<'a> = Box<dyn FnMut(Progress) -> bool + Send + 'a>;
type OnLog<'a> = Box<dyn FnMut(&str) + Send + 'a>;

/// Functions that watch a fit, a cross-validation or a search. They run on the calling thread.
///
/// ```
/// use svmo::ndarray::array;
/// use svmo::{Callbacks, Data, Params};
///
/// let data = Data::dense(&array![[0.0], [1.0], [2.0], [3.0]])?.with_labels([-1.0, -1.0, 1.0, 1.0])?;
/// let mut lines = Vec::new();
/// Callbacks::default()
///     .on_progress(|progress| progress.seconds < 60.0)
///     .on_log(|line| lines.push(line.to_owned()))
///     .fit(&data, &Params::new("c-svc").with("verbose", true))?;
/// assert!(lines[0].starts_with("route"));
/// # Ok::<(), svmo::Error>(())
/// ```
#[derive(Default)]
#[must_use]
pub struct Callbacks<'a> {
    progress: Option<OnProgress<'a>>,
    log: Option<OnLog<'a>>,
}

impl<'a> Callbacks<'a> {
    /// `progress` is called now and then, and returns false to cancel. A cancelled fit gives the model so far, as in
    /// [`fit_with_progress`](crate::fit_with_progress); other work gives [`Error::Cancelled`](crate::Error).
    pub fn on_progress(self, progress: impl FnMut(Progress) -> bool + Send + 'a) -> Self {
        Self { progress: Some(Box::new(progress)), ..self }
    }

    /// `log` is given each line that the parameter `verbose` asks for, without a line end. The lines are for people
    /// to read, and any release may change them.
    pub fn on_log(self, log: impl FnMut(&str) + Send + 'a) -> Self {
        Self { log: Some(Box::new(log)), ..self }
    }

    /// As [`fit`](crate::fit).
    pub fn fit(&mut self, data: &Data, params: &Params) -> Result<Model> {
        self.fit_from(None, data, params)
    }

    /// As [`Model::refit`].
    pub fn refit(&mut self, earlier: &Model, data: &Data, params: &Params) -> Result<Model> {
        self.fit_from(Some(earlier), data, params)
    }

    fn fit_from(&mut self, earlier: Option<&Model>, data: &Data, params: &Params) -> Result<Model> {
        self.with_hooks(|watcher, logger| fit_from(earlier, data, params, watcher, logger))
    }

    /// As [`cross_validate`](crate::cross_validate).
    pub fn cross_validate(&mut self, data: &Data, params: &Params, folds: usize) -> Result<CrossValidation> {
        let params = &*params_for(data, params)?;
        self.run(params, |context| cross_validate_in(data, params, folds, context))
    }

    /// As [`tune`](crate::tune).
    pub fn tune(&mut self, data: &Data, params: &Params, search: &Search) -> Result<Tuning> {
        let params = &*params_for(data, params)?;
        self.run(&first_cell(data, params, search), |context| tune_in(data, params, search, context))
    }

    /// As [`cross_validate_search`](crate::cross_validate_search).
    pub fn cross_validate_search(&mut self, data: &Data, params: &Params, search: &Search) -> Result<CrossValidation> {
        let params = &*params_for(data, params)?;
        self.run(&first_cell(data, params, search), |context| cross_validate_search_in(data, params, search, context))
    }

    /// As [`structured::fit`](crate::structured::fit).
    pub fn fit_structured(&mut self, problem: &mut dyn Problem, params: &Params) -> Result<Model> {
        self.run(params, |context| structured::train(problem, params, context))
    }

    /// Runs `work` under these callbacks, on the threads that `params` asks for.
    pub(crate) fn run<R>(&mut self, params: &Params, work: impl FnOnce(&Context) -> Result<R>) -> Result<R> {
        self.with_hooks(|watcher, logger| with_log(params, watcher, logger, work))
    }

    fn with_hooks<R>(&mut self, work: impl FnOnce(Option<Watcher>, Option<Logger>) -> R) -> R {
        let progress = self.progress.as_mut().map(Mutex::new);
        let log = self.log.as_mut().map(Mutex::new);
        let watcher = progress.as_ref().map(|progress| move |state| lock(progress)(state));
        let logger = log.as_ref().map(|log| move |line: &str| lock(log)(line));
        let watcher = watcher.as_ref().map(|watcher| watcher as Watcher);
        let logger = logger.as_ref().map(|logger| logger as Logger);
        work(watcher, logger)
    }
}

impl Model {
    /// As [`fit`](crate::fit), starting from this model: for data with rows appended, or for another cost.
    ///
    /// The optimum is that of a fit from nothing, whatever this model is. The five classic methods and `l2-svc` get
    /// there sooner if the rows that it was trained on have kept their places.
    pub fn refit(&self, data: &Data, params: &Params) -> Result<Self> {
        Callbacks::default().refit(self, data, params)
    }
}

impl std::fmt::Debug for Callbacks<'_> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Callbacks").finish_non_exhaustive()
    }
}
