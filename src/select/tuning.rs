//! Grid search by cross-validation.

use super::cross_validation::Folds;
use super::search::{Axis, default_axes};
use super::{Metric, Search};
use crate::data::Data;
use crate::error::{Error, Result, ensure};
use crate::methods::frame::{Prepared, WarmStart, resolve, with_context};
use crate::model::{Model, Task};
use crate::params::{Params, Value};
use crate::runtime::{Context, Ranks};

/// A larger grid is taken for a slip.
const MOST_CELLS: usize = 100_000;
/// The share of the progress that is kept for training the best cell, which is one fit after many.
const FINAL_FIT_SHARE: f64 = 0.05;

/// The result of [`tune`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Tuning {
    /// The parameters that were searched, with their values.
    pub axes: Vec<(String, Vec<Value>)>,
    /// What the cells were compared by.
    pub metric: Metric,
    /// Each cell's score, the last axis changing fastest. NaN where the cell could not be trained.
    pub scores: Vec<f64>,
    /// The best cell; the earliest, if several are equal.
    pub best: usize,
    /// Trained on all the data with the best cell's parameters.
    pub model: Model,
}

impl Tuning {
    /// The values of the searched parameters in one cell.
    pub fn cell(&self, cell: usize) -> Params {
        cell_params(&Params::default(), &self.axes, cell)
    }
}

/// Cross-validates every cell of a grid on the same folds, and trains the best on all the data.
pub fn tune(data: &Data, params: &Params, search: &Search) -> Result<Tuning> {
    with_context(&search.first_cell(params), None, |context| tune_in(data, params, search, context))
}

pub fn tune_in(data: &Data, params: &Params, search: &Search, context: &Context) -> Result<Tuning> {
    tune_across(data, params, search, &Ranks::alone(), context)
}

/// Deals the search's tasks out to ranks that all have the same data. Each then trains the best cell.
pub fn tune_across(data: &Data, params: &Params, search: &Search, ranks: &Ranks, context: &Context) -> Result<Tuning> {
    let plan = Plan::new(data, params, search)?;
    ranks.agree(&(data.rows(), data.features(), data.labels()), "data")?;
    ranks.agree(&(params, &plan.axes, plan.fold_count, plan.metric.name()), "searches")?;
    let own_tasks = (ranks.rank()..plan.tasks()).step_by(ranks.size());
    let own_sums = plan.run(own_tasks, &context.part(1.0 - FINAL_FIT_SHARE))?;
    plan.conclude(&ranks.sum(own_sums)?, &context.part(FINAL_FIT_SHARE))
}

fn cell_params(base: &Params, axes: &[Axis], mut cell: usize) -> Params {
    let mut params = base.clone();
    for (name, values) in axes.iter().rev() {
        params.set(name, values[cell % values.len()].clone());
        cell /= values.len();
    }
    params
}

/// A search cut into independent tasks, which may run in different processes.
///
/// A task is one fold of the cells that differ only in cost. It runs them in order, each from the last one's solution
/// and with its kernel values.
pub struct Plan<'a> {
    data: &'a Data,
    params: &'a Params,
    axes: Vec<Axis>,
    metric: Metric,
    folds: Folds<'a>,
    fold_count: usize,
    cells: usize,
    chains: Vec<Vec<usize>>,
}

impl<'a> Plan<'a> {
    pub fn new(data: &'a Data, params: &'a Params, search: &Search) -> Result<Self> {
        let axes = if search.axes.is_empty() { default_axes(data, params)? } else { search.axes.clone() };
        let cells = axes.iter().fold(1usize, |cells, axis| cells.saturating_mul(axis.1.len()));
        ensure!(
            (1..=MOST_CELLS).contains(&cells),
            Parameter,
            "a grid must have from 1 to {MOST_CELLS} cells, not {cells}"
        );
        let first = cell_params(params, &axes, 0);
        let task = resolve(&first)?.0.task();
        for (name, value) in axes.iter().flat_map(|(name, values)| values.iter().map(move |value| (name, value))) {
            let other = resolve(&first.clone().with(name, value.clone()))?.0.task();
            ensure!(other == task, Parameter, "a search cannot compare {task} with {other}");
        }
        let has_outliers = || data.labels().is_some_and(|labels| labels.iter().any(|&label| label <= 0.0));
        ensure!(task != Task::OneClass || has_outliers(), Data, "tuning one class needs labels: +1 normal, -1 outlier");
        let metric = search.metric.unwrap_or(Metric::for_task(task)[0]);
        ensure!(Metric::for_task(task).contains(&metric), Parameter, "{} does not apply to {task}", metric.name());

        let (stride, length) = match axes.iter().position(|axis| axis.0 == "cost") {
            Some(cost) => (axes[cost + 1..].iter().map(|axis| axis.1.len()).product(), axes[cost].1.len()),
            None => (1, 1),
        };
        let starts = (0..cells).filter(|cell| cell / stride % length == 0);
        let chains = starts.map(|start| (0..length).map(|step| start + step * stride).collect()).collect();
        let folds = Folds::new(data, &first, search.folds)?;
        Ok(Self { data, params, axes, metric, folds, fold_count: search.folds, cells, chains })
    }

    pub fn tasks(&self) -> usize {
        self.chains.len() * self.fold_count
    }

    /// Runs some of the tasks. Adding up the results of all, entry by entry, gives what [`Self::conclude`] takes.
    pub fn run(&self, tasks: impl Iterator<Item = usize>, context: &Context) -> Result<Vec<f64>> {
        let tasks: Vec<usize> = tasks.collect();
        let zero_sums = self.folds.tally.zero_sums();
        let results = context.fit_each(&vec![self.folds.work(); tasks.len()], |index, context| {
            let chain = &self.chains[tasks[index] / self.fold_count];
            let fold = tasks[index] % self.fold_count;
            let warm_start = WarmStart::default();
            let run = |&cell: &usize| {
                let params = cell_params(self.params, &self.axes, cell);
                let context = context.part(1.0 / chain.len() as f64);
                match self.folds.run(fold, &params, Some(&warm_start), &context) {
                    Ok(outcome) => Ok((cell, outcome.sums)),
                    // Such as an infeasible nu: the cell loses, and the search goes on.
                    Err(Error::Parameter(_) | Error::Numerical(_)) => Ok((cell, vec![f64::NAN; zero_sums.len()])),
                    Err(error) => Err(error),
                }
            };
            chain.iter().map(run).collect::<Result<Vec<_>>>()
        })?;
        let mut sums = zero_sums.repeat(self.cells);
        for (cell, part) in results.into_iter().flatten() {
            sums[cell * zero_sums.len()..].iter_mut().zip(part).for_each(|(sum, part)| *sum += part);
        }
        Ok(sums)
    }

    /// Picks the best cell and trains it on all the data.
    pub fn conclude(self, sums: &[f64], context: &Context) -> Result<Tuning> {
        let Self { axes, metric, folds, .. } = self;
        let score = |sums| folds.tally.scores(sums).get(metric).unwrap_or(f64::NAN);
        let scores: Vec<f64> = sums.chunks(sums.len() / self.cells).map(score).collect();
        let scored = (0..self.cells).filter(|&cell| !scores[cell].is_nan());
        let Some(best) =
            scored.reduce(|best, cell| if metric.prefers(scores[cell], scores[best]) { cell } else { best })
        else {
            // Running the first cell again recovers the reason, wherever it first ran.
            let first = cell_params(self.params, &axes, 0);
            (0..self.fold_count).try_for_each(|fold| folds.run(fold, &first, None, context).map(drop))?;
            return Err(Error::Data(format!("{} is undefined on these folds", metric.name())));
        };
        let model = Prepared::new(self.data, &cell_params(self.params, &axes, best), false)?.train(context)?;
        context.check()?;
        Ok(Tuning { axes, metric, scores, best, model: model.detached()? })
    }
}
