//! The latent SVM over windows: a class scores a row by its best window, and training does not know which that is.
//!
//! With each row's window fixed for its own class, the problem is convex, and is one for [`structured_ascent`]: the windows
//! of the other classes are rival outputs that share one slack. Fixing and solving take turns until no window moves.

use std::ops::Range;

use ndarray::{Array1, Array2, ArrayView2, Axis, concatenate, s};

use super::parameters::{CODING, Coding, LOSS, LossName, ORDERED_FEATURES, TOLERANCE, WINDOW_LENGTH, WINDOW_STRIDE};
use crate::error::ensure;
use crate::methods::frame::prelude::*;
use crate::model::{Report, first_greatest};
use crate::order::SortByNumber;
use crate::runtime::Ending;
use crate::solver::code_objective::Codes;
use crate::solver::stop::Stopper;
use crate::solver::structured_ascent::{self, Candidates, Options, Problem, Update};

/// The windows settle within a few rounds, or else wander among equally good ones.
const MOST_ROUNDS: u64 = 20;
/// The rival windows that a visit offers. Neighbours overlap, so more add little.
const RIVALS: usize = 4;

/// Runs of `length` columns, each `stride` after the last.
#[derive(Clone, Copy)]
pub struct Windows {
    pub length: usize,
    pub stride: usize,
    pub count: usize,
}

impl Windows {
    /// Over `width` features in blocks of `block`; `None` if a classifier sees the whole row.
    pub fn of(job: &Job, width: usize, block: usize) -> Result<Option<Self>> {
        let settings = &job.settings;
        let stride = job.settings.get(WINDOW_STRIDE);
        let Some(length) = settings.get(WINDOW_LENGTH) else {
            ensure!(stride.is_none(), Parameter, "window-stride applies only with window-length");
            return Ok(None);
        };
        let stride = stride.unwrap_or(block);
        ensure!(length <= width, Parameter, "window-length is {length}, and the rows have {width} features");
        ensure!(stride <= length, Parameter, "window-stride must be at most window-length");
        let is_whole = length.is_multiple_of(block) && stride.is_multiple_of(block);
        ensure!(is_whole, Parameter, "window-length and window-stride must be multiples of block-length, {block}");
        ensure!(settings.get(ORDERED_FEATURES).is_none(), Parameter, "ordered-features cannot go with windows");
        let is_matched = matches!(settings.get(CODING), Coding::Refit | Coding::Reconstruct);
        ensure!(is_matched, Parameter, "with windows, coding must be refit or reconstruct");
        Ok(Some(Self { length, stride, count: (width - length) / stride + 1 }))
    }

    /// The same windows, where each `block` columns have become `responses`.
    pub fn recoded(self, block: usize, responses: usize) -> Self {
        Self { length: self.length / block * responses, stride: self.stride / block * responses, ..self }
    }
}

/// A linear function of a window for each class. With a `start`, they are zero wherever it is.
pub fn train(
    rows: ArrayView2<f64>,
    windows: Windows,
    start: Option<&Array2<f64>>,
    job: &Job,
    context: &Context,
) -> Result<Codes> {
    let together = match job.settings.get(LOSS) {
        LossName::Structural => job.classes,
        LossName::Hinge => 1,
    };
    let parts = context.fit_each(&vec![rows.len() as f64 * 1e3; job.classes / together], |part, context| {
        let classes = part * together..(part + 1) * together;
        let is_used = |class: usize, at: usize| start.is_none_or(|start| start[(class, at)] != 0.0);
        let used = classes.clone().map(|class| (0..windows.length).filter(|&at| is_used(class, at)).collect());
        let mut latent = Latent { rows: rows.view(), windows, job, used: used.collect(), classes, fixed: None };
        if let Some(start) = start {
            let without_intercepts = Array2::zeros((together, 1));
            let lines = concatenate![Axis(1), start.slice(s![latent.classes.clone(), ..]), without_intercepts];
            latent.fix_windows(&Vec::from_iter(lines));
        }
        latent.alternate(context)
    })?;
    let weights = parts.iter().flat_map(|part| &part.0).copied().collect();
    let lines = Array2::from_shape_vec((job.classes, windows.length + 1), weights).expect("each class has a line");
    Ok(Codes {
        table: lines.slice(s![.., ..-1]).to_owned(),
        intercepts: Array1::from_iter(lines.column(windows.length).iter().copied()),
        report: parts.iter().map(|part| part.1).fold(Report::default(), Report::and),
    })
}

/// The weights are a line for each of `classes`: a window's, and then the intercept.
struct Latent<'a> {
    rows: ArrayView2<'a, f64>,
    windows: Windows,
    job: &'a Job,
    /// All of them, or one against the rest, which then score 0.
    classes: Range<usize>,
    used: Vec<Vec<usize>>,
    /// Each row's window for its own class. Until there are weights to choose by, it is the mean of all.
    fixed: Option<Vec<usize>>,
}

impl Latent<'_> {
    fn alternate(&mut self, context: &Context) -> Result<(Vec<f64>, Report)> {
        let settings = &self.job.settings;
        let options = Options {
            cost: settings.get(common::COST),
            samples: RIVALS,
            is_online: false,
            update: Update::Exact,
            tolerance: settings.get(TOLERANCE),
            max_visits: settings.get(common::MAX_ITERATIONS).map(|count| count as u64),
            seed: settings.get(common::SEED) as u64,
        };
        let mut stopper = Stopper::without_gap(context).at_most(MOST_ROUNDS).without_progress();
        let mut visits = 0;
        let mut last_objective = f64::INFINITY;
        loop {
            let (weights, report) = structured_ascent::solve(self, options, &context.part(0.2))?;
            visits += report.iterations;
            stopper.count(1);
            // Solves that are not exact could move a window to and fro for ever.
            let gains = last_objective - report.objective > options.tolerance * report.objective;
            let goes_on = report.ending < Ending::TimeLimit && self.fix_windows(&weights) && gains;
            if let Some(ending) = stopper.check_settled(!goes_on) {
                return Ok((weights, Report { ending: ending.max(report.ending), iterations: visits, ..report }));
            }
            last_objective = report.objective;
        }
    }

    /// Returns whether any has moved.
    fn fix_windows(&mut self, weights: &[f64]) -> bool {
        let best = |row: usize| match self.line_of(row) {
            Some(line) => first_greatest((0..self.windows.count).map(|window| self.score(row, line, window, weights))),
            None => 0,
        };
        let fixed = Some((0..self.job.len()).map(best).collect());
        std::mem::replace(&mut self.fixed, fixed) != self.fixed
    }

    fn line_of(&self, row: usize) -> Option<usize> {
        self.classes.clone().position(|class| class == self.job.class(row))
    }

    fn terms(&self, row: usize, line: usize, window: usize) -> impl Iterator<Item = (usize, f64)> {
        let Windows { length, stride, .. } = self.windows;
        let values = self.rows.row(row);
        let first = line * (length + 1);
        self.used[line].iter().map(move |at| (first + at, values[window * stride + at])).chain([(first + length, 1.0)])
    }

    fn score(&self, row: usize, line: usize, window: usize, weights: &[f64]) -> f64 {
        self.terms(row, line, window).map(|(at, value)| weights[at] * value).sum()
    }
}

/// Scaling an example's features and losses alike scales its term of the objective.
impl Problem for Latent<'_> {
    fn examples(&self) -> usize {
        self.job.len()
    }

    fn dimension(&self) -> usize {
        self.classes.len() * (self.windows.length + 1)
    }

    fn truth(&mut self, row: usize, candidates: &mut Candidates) -> Result<()> {
        let windows = self.fixed.as_ref().map_or(0..self.windows.count, |fixed| fixed[row]..fixed[row] + 1);
        let share = self.job.weights[row] / windows.len() as f64;
        let of_line = |line| windows.clone().map(move |window| (line, window));
        let terms = self.line_of(row).into_iter().flat_map(of_line).flat_map(|(line, at)| self.terms(row, line, at));
        candidates.add_sparse(terms.map(|(at, value)| (at, share * value)), 0.0)
    }

    fn sample(&mut self, row: usize, weights: &[f64], wanted: usize, candidates: &mut Candidates) -> Result<()> {
        let weight = self.job.weights[row];
        let own = self.line_of(row);
        if self.classes.len() == 1 && own.is_some() {
            return candidates.add_sparse([], weight);
        }
        let lines = (0..self.classes.len()).filter(|&line| Some(line) != own);
        let outputs = lines.flat_map(|line| (0..self.windows.count).map(move |window| (line, window)));
        let mut rivals = Vec::from_iter(outputs.map(|(line, at)| (self.score(row, line, at, weights), line, at)));
        rivals.sort_by_number(|item| -item.0);
        rivals.into_iter().take(wanted).try_for_each(|(_, line, window)| {
            candidates.add_sparse(self.terms(row, line, window).map(|(at, value)| (at, weight * value)), weight)
        })
    }
}
