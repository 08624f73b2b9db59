//! The latent SVM over windows: a class scores a row by its best window, and training does not know which that is.
//!
//! With each row's window fixed for its own class, the problem is convex, and is one for [`structured_ascent`]: the windows
//! of the other classes are rival outputs that share one slack. Fixing and solving take turns until no window moves.
//!
//! A penalty on sizes joins those turns: `|z|` gives way to the square that touches it at the last `z`, and stretching
//! each feature makes that the usual penalty.

use std::ops::Range;

use ndarray::{Array1, Array2, ArrayView2, Axis, concatenate, s};

use super::parameters::{LOSS, LossName, TOLERANCE};
use super::windows::Windows;
use crate::data::ordinal;
use crate::methods::frame::prelude::*;
use crate::model::{Report, first_greatest};
use crate::runtime::Ending;
use crate::solver::multiclass::structured_ascent::{self, Candidates, Options, Problem, Update};
use crate::solver::sparsity::code_objective::Codes;
use crate::solver::stop::Stopper;

/// The windows settle within a few rounds, or else wander among equally good ones.
const MOST_ROUNDS: u64 = 20;
/// A square only ever shrinks a weight, so a penalty on sizes takes more rounds...
const MOST_LASSO_ROUNDS: u64 = 100;
/// ...and a weight below this share of the largest is set to zero.
const NEGLIGIBLE: f64 = 1e-3;
/// The rival windows that a visit offers. Neighbours overlap, so more add little.
const RIVALS: usize = 4;

/// What chooses each row's first window for its own class.
#[derive(Clone, Copy)]
pub enum Start<'a> {
    /// Nothing: a row begins as the mean of its windows.
    MeanWindow,
    /// These weights. The new ones are zero wherever they are.
    Support(&'a Array2<f64>),
    /// These weights; and this share of the penalty is on the new ones' sizes. From the mean window, such a penalty would
    /// take the weights to zero before any window was found.
    Lasso(&'a Array2<f64>, f64),
}

/// A linear function of a window for each class.
pub fn train(rows: ArrayView2<f64>, windows: Windows, start: Start, job: &Job, context: &Context) -> Result<Codes> {
    let (first_weights, support, l1_ratio) = match start {
        Start::MeanWindow => (None, None, 0.0),
        Start::Support(weights) => (Some(weights), Some(weights), 0.0),
        Start::Lasso(weights, l1_ratio) => (Some(weights), None, l1_ratio),
    };
    let together = match job.settings.get(LOSS) {
        LossName::Structural => job.classes,
        LossName::Hinge => 1,
    };
    let parts = context.fit_each(&vec![rows.len() as f64 * 1e3; job.classes / together], |part, context| {
        let classes = part * together..(part + 1) * together;
        let is_used = |class: usize, at: usize| support.is_none_or(|support| support[(class, at)] != 0.0);
        let used = classes.clone().map(|class| {
            let places = (0..windows.size()).filter(|&place| is_used(class, place));
            places.map(|place| Used { place, offset: windows.offset(place), stretch: 1.0 }).collect()
        });
        let mut latent =
            Latent { rows: rows.view(), windows, job, l1_ratio, used: used.collect(), classes, fixed: None };
        if let Some(first_weights) = first_weights {
            let without_intercepts = Array2::zeros((together, 1));
            let lines = concatenate![Axis(1), first_weights.slice(s![latent.classes.clone(), ..]), without_intercepts];
            latent.fix_windows(&Vec::from_iter(lines));
        }
        latent.alternate(context)
    })?;
    let weights = parts.iter().flat_map(|part| &part.0).copied().collect();
    let lines = Array2::from_shape_vec((job.classes, windows.size() + 1), weights).expect("each class has a line");
    Ok(Codes {
        table: lines.slice(s![.., ..-1]).to_owned(),
        intercepts: Array1::from_iter(lines.column(windows.size()).iter().copied()),
        report: parts.iter().map(|part| part.1).fold(Report::default(), Report::and),
    })
}

/// A place in a window whose weight need not be zero.
struct Used {
    place: usize,
    offset: usize,
    /// Multiplies its feature for the solver, and so the solver's weight.
    stretch: f64,
}

/// The weights are a line for each of `classes`: a window's, and then the intercept.
struct Latent<'a> {
    rows: ArrayView2<'a, f64>,
    windows: Windows,
    job: &'a Job,
    l1_ratio: f64,
    /// All of them, or one against the rest, which then score 0.
    classes: Range<usize>,
    used: Vec<Vec<Used>>,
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
        let rounds = if self.l1_ratio > 0.0 { MOST_LASSO_ROUNDS } else { MOST_ROUNDS };
        let mut stopper = Stopper::without_gap(context).at_most(rounds).without_progress();
        let mut visits = 0;
        let mut last_objective = f64::INFINITY;
        loop {
            let (stretched, mut report) = structured_ascent::solve(self, options, &context.part(0.2))?;
            let have_windows_moved = self.fix_windows(&stretched);
            let (weights, change_of_penalty) = self.unstretch(stretched);
            report.objective += change_of_penalty;
            visits += report.iterations;
            stopper.count(1);
            // Solves that are not exact could move a window to and fro for ever.
            let gains = last_objective - report.objective > options.tolerance * report.objective;
            let goes_on = report.ending < Ending::TimeLimit && (have_windows_moved || self.l1_ratio > 0.0) && gains;
            if let Some(ending) = stopper.check_settled(!goes_on) {
                return Ok((weights, Report { ending: ending.max(report.ending), iterations: visits, ..report }));
            }
            last_objective = report.objective;
        }
    }

    /// The true weights, and their penalty less the solver's. Sets the stretches for the next round.
    fn unstretch(&mut self, mut weights: Vec<f64>) -> (Vec<f64>, f64) {
        let ratio = self.l1_ratio;
        let mut change_of_penalty = 0.0;
        if ratio == 0.0 {
            return (weights, change_of_penalty);
        }
        for (line, used) in weights.chunks_exact_mut(self.windows.size() + 1).zip(&mut self.used) {
            let largest = used.iter().map(|used| (line[used.place] * used.stretch).abs()).fold(0.0, f64::max);
            for Used { place, stretch, .. } in used.iter_mut() {
                let weight = line[*place] * *stretch;
                let size = if weight.abs() > NEGLIGIBLE * largest { weight.abs() } else { 0.0 };
                change_of_penalty += ratio * size + ((1.0 - ratio) * size * size - line[*place].powi(2)) / 2.0;
                line[*place] = size.copysign(weight);
                *stretch = (size / (ratio + (1.0 - ratio) * size)).sqrt();
            }
            used.retain(|used| used.stretch > 0.0);
        }
        (weights, change_of_penalty)
    }

    /// Returns whether any has moved.
    fn fix_windows(&mut self, weights: &[f64]) -> bool {
        let best = |row: usize| match self.line_of(row) {
            Some(line) => {
                first_greatest((0..self.windows.count()).map(|window| self.score(row, line, window, weights)))
            }
            None => 0,
        };
        let fixed = Some((0..self.job.len()).map(best).collect());
        std::mem::replace(&mut self.fixed, fixed) != self.fixed
    }

    fn line_of(&self, row: usize) -> Option<usize> {
        self.classes.clone().position(|class| class == self.job.class(row))
    }

    fn terms(&self, row: usize, line: usize, window: usize) -> impl Iterator<Item = (usize, f64)> {
        let size = self.windows.size();
        let start = self.windows.start(window);
        let values = self.rows.row(row);
        let first = line * (size + 1);
        let term = move |used: &Used| (first + used.place, used.stretch * values[start + used.offset]);
        self.used[line].iter().map(term).chain([(first + size, 1.0)])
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
        self.classes.len() * (self.windows.size() + 1)
    }

    fn truth(&mut self, row: usize, candidates: &mut Candidates) -> Result<()> {
        let windows = self.fixed.as_ref().map_or(0..self.windows.count(), |fixed| fixed[row]..fixed[row] + 1);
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
        let outputs = lines.flat_map(|line| (0..self.windows.count()).map(move |window| (line, window)));
        let mut rivals = Vec::from_iter(outputs.map(|(line, at)| (self.score(row, line, at, weights), line, at)));
        rivals.sort_by_cached_key(|item| ordinal(-item.0));
        rivals.into_iter().take(wanted).try_for_each(|(_, line, window)| {
            candidates.add_sparse(self.terms(row, line, window).map(|(at, value)| (at, weight * value)), weight)
        })
    }
}
