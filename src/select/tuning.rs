//! Grid search by cross-validation.

use super::cross_validation::Folds;
use super::frontier::Frontier;
use super::grid::{Axis, Grid};
use super::trials::Trials;
use super::{Metric, Search, defaults};
use crate::data::Data;
use crate::error::{Result, ensure, fail};
use crate::methods::frame::common::ThresholdMetric;
use crate::methods::frame::threshold::{self, Request};
use crate::methods::frame::{Prepared, common, params_for, resolve, with_context};
use crate::model::{Model, NormalLabel, Task, Warning};
use crate::params::{Choice, Params, Value};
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
    /// The number of folds, which the data may have decided.
    pub folds: usize,
    /// Each cell's score, the last axis changing fastest. NaN where the cell was skipped or could not be trained.
    pub scores: Vec<f64>,
    /// For each cell, whether it was skipped because it could not win. That happens only in the default grid.
    pub skipped: Vec<bool>,
    /// The best cell; of several equal ones, the first that was scored.
    pub best: usize,
    /// Trained on all the data with the best cell's parameters.
    pub model: Model,
    /// What the search took from the data for all its cells.
    chosen: Params,
}

impl Tuning {
    /// All that the search set in one cell: its place on each axis, and any method, epsilon or tolerance that it chose
    /// for the labels.
    pub fn cell(&self, cell: usize) -> Params {
        Grid(&self.axes).params(&self.chosen, cell)
    }
}

/// Cross-validates the cells of a grid on the same folds, and trains the best on all the data.
///
/// If no method is named and the labels are plainly measurements, it is `epsilon-svr`. In a regression, the defaults of
/// `epsilon` and `tolerance` are multiplied by the labels' standard deviation.
pub fn tune(data: &Data, params: &Params, search: &Search) -> Result<Tuning> {
    let params = &*params_for(data, params)?;
    with_context(&first_cell(data, params, search), None, |context| tune_in(data, params, search, context))
}

/// Parameters that are valid if the search's are.
pub fn first_cell(data: &Data, params: &Params, search: &Search) -> Params {
    search.first_cell(&defaults::with_method(data, params, search))
}

pub fn tune_in(data: &Data, params: &Params, search: &Search, context: &Context) -> Result<Tuning> {
    tune_across(data, params, search, &Ranks::alone(), context)
}

/// Deals the search's tasks out to ranks that all have the same data. Each then trains the best cell.
pub fn tune_across(data: &Data, given: &Params, search: &Search, ranks: &Ranks, context: &Context) -> Result<Tuning> {
    data.lend(context, |data, context| tune_lent(data, given, search, ranks, context))
}

fn tune_lent(data: &Data, given: &Params, search: &Search, ranks: &Ranks, context: &Context) -> Result<Tuning> {
    let first = first_cell(data, given, search);
    let task = check_axes(&search.axes, &first)?;
    let data = &*task.reading_of(data);
    let settings = resolve(&first)?.1;
    ensure!(
        NormalLabel::of(task, settings.params()).is_none_or(|normal| normal.counts(data)[1] > 0),
        NoLabels,
        "tuning one class needs labels: +1 normal, -1 outlier"
    );
    let metric = Metric::resolve(search.metric, task, settings.params())?;
    let request = Request::of(task, &settings)?;
    let mut folds = Folds::new(data, &first, search.folds)?;
    let is_cut_by_probability = settings.get(common::PROBABILITY) && matches!(request, Some(Request::Given(_)));
    folds.keeps_probability = metric == Metric::LogLoss || is_cut_by_probability;
    folds.tally.pools_folds &= metric.ranks_rows();
    folds.tally.only = Some(metric);
    let folds = &folds;
    let prepared = Prepared::new(data, &first, false)?;
    let mut chosen = defaults::for_labels(&prepared, &first);
    if metric == Metric::LogLoss {
        chosen.set(common::PROBABILITY.name(), true);
    }
    let is_open = matches!(request, Some(Request::BestFor(_))) && settings.get(common::METRIC).is_none();
    if is_open && ThresholdMetric::NAMES.contains(&metric.name()) {
        chosen.set(common::METRIC.name(), metric.name());
    }
    let doubt = threshold::doubt(&prepared.job, &prepared.classes, &prepared.schema);
    if search.axes.iter().any(|axis| axis.0 == "method") {
        // Methods differ in their parameters, and each cell has those of its own.
        chosen.keep(|name| every_method_has(&search.axes, name));
    } else if given.get("method") != first.get("method") {
        chosen.set("method", prepared.method.name());
    }
    let is_default = search.axes.is_empty();
    let (axes, ranges) = match is_default {
        true => defaults::grid(&prepared, &first, &folds.split),
        false => (search.axes.clone(), search.axes.iter().map(|axis| 0..axis.1.len()).collect()),
    };
    let economies = if is_default { defaults::economies(&prepared, &first) } else { Vec::new() };
    drop(prepared);
    chosen.keep(|name| axes.iter().all(|axis| axis.0 != name));
    let params = &chosen.iter().fold(given.clone(), |params, (name, value)| params.with(name, value.clone()));
    ranks.agree(&(data.rows(), data.features(), data.labels()), "data")?;
    ranks.agree(&(params, &axes, folds.split.count, metric.name()), "searches")?;

    let grid = Grid(&axes);
    // These metrics do not look at the labels, so only the last fit has to choose a threshold.
    let ignores_threshold = metric.ranks_rows() || metric == Metric::LogLoss;
    let mut in_cells = economies.into_iter().fold(params.clone(), |params, (name, value)| params.with(name, value));
    in_cells.keep(|name| !(ignores_threshold && request.is_some() && name == common::THRESHOLD.name()));
    let mut trials = Trials { params: &in_cells, grid, folds, metric, ranks, tracks: Default::default() };
    let mut frontier = Frontier::new(grid, ranges, data.rows());
    let Found { scores, best } = explore(&mut trials, &mut frontier, is_default, &context.part(1.0 - FINAL_FIT_SHARE))?;
    drop(trials);
    let cells = grid.within(&frontier.ranges);
    let Some(best) = best else {
        // Running the first cell again recovers the reason, wherever it first ran.
        (0..folds.split.count)
            .try_for_each(|fold| folds.run(fold, &grid.params(params, cells[0]), None, context).map(drop))?;
        fail!(Degenerate, "{} is undefined on these folds", metric.name());
    };
    let mut model = Prepared::new(data, &grid.params(params, best), false)?.train(&context.part(FINAL_FIT_SHARE))?;
    context.check()?;
    model.0.warnings.extend(folds.warnings.iter().cloned());
    let is_new =
        |doubt: &Warning| metric.depends_on_positive() && !model.warning_codes().contains(&doubt.concern.code());
    let doubt = doubt.filter(is_new);
    model.0.warnings.extend(doubt);
    let in_play = |((name, values), range): (&Axis, _)| (name.clone(), Vec::from(&values[range] as &[Value]));
    Ok(Tuning {
        axes: axes.iter().zip(frontier.ranges).map(in_play).collect(),
        metric,
        folds: folds.split.count,
        scores: cells.iter().map(|&cell| scores[cell].unwrap_or(f64::NAN)).collect(),
        skipped: cells.iter().map(|&cell| scores[cell].is_none()).collect(),
        best: cells.partition_point(|&cell| cell < best),
        model: model.detached(context)?,
        chosen,
    })
}

struct Found {
    /// `None` for a cell that was not tried.
    scores: Vec<Option<f64>>,
    best: Option<usize>,
}

/// Scores the cells that the frontier asks for, or without `may_skip` all of them.
fn explore(trials: &mut Trials, frontier: &mut Frontier, may_skip: bool, context: &Context) -> Result<Found> {
    let metric = trials.metric;
    let in_play = trials.grid.within(&frontier.ranges);
    let share_of_cell = 1.0 / in_play.len() as f64;
    let mut merits = vec![None; trials.grid.cells()];
    let mut best = None;
    let mut cells = if may_skip { frontier.next(&merits, best) } else { in_play };
    while !cells.is_empty() {
        let scores = trials.score(&cells, may_skip, &context.part(share_of_cell * cells.len() as f64))?;
        for (&cell, score) in cells.iter().zip(scores) {
            merits[cell] = Some(metric.merit(score));
            if !score.is_nan() && best.is_none_or(|best: usize| merits[cell] > merits[best]) {
                best = Some(cell);
            }
        }
        cells = frontier.next(&merits, best);
    }
    Ok(Found { scores: merits.into_iter().map(|merit| merit.map(|merit| metric.merit(merit))).collect(), best })
}

/// Checks every value of the caller's axes, and returns their one task.
fn check_axes(axes: &[Axis], first: &Params) -> Result<Task> {
    let cells = Grid(axes).cells();
    ensure!((1..=MOST_CELLS).contains(&cells), BadValue, "a grid must have from 1 to {MOST_CELLS} cells, not {cells}");
    let task = resolve(first)?.0.task();
    for (name, value) in axes.iter().flat_map(|(name, values)| values.iter().map(move |value| (name, value))) {
        let other = resolve(&first.clone().with(name, value.clone()))?.0.task();
        ensure!(other == task, ConflictingParameters, "a search cannot compare {task} with {other}");
    }
    Ok(task)
}

fn every_method_has(axes: &[Axis], name: &str) -> bool {
    let mut methods = axes.iter().filter(|axis| axis.0 == "method").flat_map(|axis| &axis.1);
    name == common::METRIC.name()
        || methods.all(|method| crate::method(&method.to_string()).is_ok_and(|method| method.declares(name)))
}
