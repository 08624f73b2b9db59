//! The weights, the intercepts and the variables on their way to the optimum.

use ndarray::{Array1, ArrayView1, s};

use super::sample::Sample;
use super::view::{GROUPS, View};
use crate::data::distinct;
use crate::error::Result;
use crate::kernel::low_rank::Features;
use crate::runtime::{Context, Ranks, add_up, memory};
use crate::solver::dual::kkt::Kkt;
use crate::solver::dual::problem::{Dual, Variable};
use crate::solver::dual::root::root_of_rising;

/// The variables in one parallel task, and rough processor cycles for each.
const CHUNK: usize = 8192;
const CYCLES_PER_VARIABLE: usize = 20;
/// A stage leaves out the variables that are further from moving than this many times the last stage's changes.
const CHANGES_TO_BE_INACTIVE: f64 = 3.0;
/// A stage holds if it has moved at most so many of those, for each free variable.
const MOST_CROSSED_PER_FREE: f64 = 0.05;

pub struct State<'a> {
    pub features: &'a mut dyn Features,
    pub ranks: &'a Ranks<'a>,
    pub context: &'a Context<'a>,
    whole: Dual<'a>,
    /// The variables that are in use.
    dual: Sample<'a>,
    /// The weights, then each group's intercept.
    primal: Array1<f64>,
    /// Over all ranks: the rows' combination by the variables, then each group's sum.
    combination: Array1<f64>,
    /// What those sums must be.
    totals: [f64; GROUPS],
    /// Each row's product with the weights. Within a stage, only the active variables' rows are kept up to date.
    scores: Vec<f64>,
    values: Vec<f64>,
    has_values: bool,
    threshold: f64,
    /// The variables that this stage may move, and their rows, ascending.
    active: Vec<u32>,
    active_rows: Vec<u32>,
    /// How far the gradients have moved in this stage, roughly.
    gradient_change: f64,
    /// Whether the last stage came to rest, so that the next will move by no more than its threshold.
    is_settled: bool,
}

/// Where a stage began.
pub struct StageStart {
    primal: Array1<f64>,
    scores: Vec<f64>,
}

/// A line search along a direction.
pub struct Step {
    /// The share of the direction that was taken.
    pub length: f64,
    /// The root mean square of the changes that the whole direction makes to the active gradients.
    pub change: f64,
}

/// The active variables that are between their bounds, and how fast each falls as its gradient rises.
#[derive(Default)]
pub struct Free {
    pub rows: Vec<u32>,
    pub groups: Vec<u8>,
    pub curvatures: Vec<f64>,
}

/// In plain order, so that ranks on different processors get the same bits and take the same branches.
pub fn plain_dot(a: ArrayView1<f64>, b: ArrayView1<f64>) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

impl<'a> State<'a> {
    /// At the variables' own values, on every `stride`-th of them.
    pub fn new(
        features: &'a mut dyn Features,
        whole: Dual<'a>,
        stride: usize,
        ranks: &'a Ranks<'a>,
        context: &'a Context<'a>,
    ) -> Result<Self> {
        let length = features.width() + GROUPS;
        let mut totals = [0.0; GROUPS];
        whole.iter().for_each(|variable| totals[variable.group_index()] += variable.value);
        let totals = ranks.sum(totals.into())?;
        let dual = Sample::new(whole, stride);
        let mut state = Self {
            scores: memory::zeroed(features.rows(), "the rows' scores")?,
            features,
            ranks,
            context,
            whole,
            dual,
            primal: Array1::zeros(length),
            combination: Array1::zeros(length),
            totals: std::array::from_fn(|group| totals[group]),
            values: memory::zeroed(dual.len, "the solver's variables")?,
            has_values: true,
            threshold: f64::INFINITY,
            active: Vec::new(),
            active_rows: Vec::new(),
            gradient_change: f64::INFINITY,
            is_settled: true,
        };
        state.move_values(0..dual.len, |_, _, variable| variable.value)?;
        if state.combination.iter().any(|&entry| entry != 0.0) {
            state.adopt_variables()?;
        }
        Ok(state)
    }

    /// Whether every variable is in use, and has its value.
    pub fn is_whole(&self) -> bool {
        self.stride() == 1 && self.has_values
    }

    pub fn note_unsettled(&mut self) {
        self.is_settled = false;
    }

    pub fn stride(&self) -> usize {
        self.dual.stride
    }

    /// Keeps the primal point, and goes on with every `stride`-th variable. The next stage gives them their values.
    pub fn resample(&mut self, stride: usize) -> Result<()> {
        self.dual = Sample::new(self.whole, stride);
        self.values = memory::zeroed(self.dual.len, "the solver's variables")?;
        self.has_values = false;
        self.combination.fill(0.0);
        self.active_rows.clear();
        // A sample's primal point is off by its noise, whatever its last stage did.
        self.gradient_change = self.threshold;
        self.update_scores()
    }

    fn weights(&self) -> ArrayView1<'_, f64> {
        self.primal.slice(s![..self.features.width()])
    }

    pub fn multipliers(&self) -> [f64; GROUPS] {
        std::array::from_fn(|group| -self.primal[self.features.width() + group])
    }

    fn view(&self) -> View<'_> {
        let Self { dual, scores, threshold, .. } = self;
        View { dual: *dual, scores, threshold: *threshold, multipliers: self.multipliers() }
    }

    /// The spread of the gradients; or 0 if no variable has two finite bounds, since the threshold then does nothing.
    pub fn first_threshold(&self) -> Result<f64> {
        let view = self.view();
        let mut sums = [0.0; 3];
        for variable in self.dual.iter().filter(|variable| (variable.high - variable.low).is_finite()) {
            let gradient = view.gradient(&variable);
            sums = [sums[0] + 1.0, sums[1] + gradient, sums[2] + gradient * gradient];
        }
        let sums = self.ranks.sum(sums.into())?;
        let count = sums[0].max(1.0);
        let spread = (sums[2] / count - (sums[1] / count).powi(2)).max(0.0).sqrt();
        Ok(spread.min(self.kkt()?.gap() / 2.0))
    }

    /// Picks the variables that may move at this threshold, and gives them their values. At the same threshold again, those
    /// that were active stay so.
    pub fn begin_stage(&mut self, threshold: f64) -> Result<StageStart> {
        let expected = if self.is_settled { self.gradient_change.min(self.threshold) } else { self.gradient_change };
        let distance = CHANGES_TO_BE_INACTIVE * expected.max(threshold);
        let kept =
            if threshold == self.threshold && self.has_values { std::mem::take(&mut self.active) } else { Vec::new() };
        self.threshold = threshold;
        self.has_values = true;
        self.gradient_change = 0.0;
        self.is_settled = true;
        let view = self.view();
        let may_move = |&index: &u32| {
            let variable = view.dual.get(index as usize);
            let value = |offset| view.value(&variable, offset);
            !distance.is_finite() || value(-distance) != value(distance) || kept.binary_search(&index).is_ok()
        };
        self.active = (0..self.dual.len as u32).filter(may_move).collect();
        self.active_rows = self.active.iter().map(|&index| self.dual.get(index as usize).row).collect();
        self.active_rows.sort_unstable();
        self.active_rows.dedup();
        self.features.focus_on(&self.active_rows, self.context)?;
        self.move_values(0..self.dual.len, |view, _, variable| view.value(variable, 0.0))?;
        Ok(StageStart { primal: self.primal.clone(), scores: self.scores.clone() })
    }

    /// Whether the stage's primal point holds for the variables that it left out.
    ///
    /// If it has carried many of them across the band, it has gone too far. They then become active, and the primal point goes
    /// back to the best point on its way from the `start`.
    pub fn confirm_stage(&mut self, start: StageStart) -> Result<bool> {
        self.update_scores()?;
        let view = self.view();
        let has_crossed = |&index: &u32| view.value(&self.dual.get(index as usize), 0.0) != self.values[index as usize];
        let crossed: Vec<u32> = (0..self.dual.len as u32).filter(has_crossed).collect();
        let counts = self.ranks.sum(vec![crossed.len() as f64, self.free().rows.len() as f64])?;
        if counts[0] <= MOST_CROSSED_PER_FREE * counts[1] {
            return Ok(true);
        }
        self.active = distinct(self.active.iter().copied().chain(crossed));
        self.follow_primal()?;
        let back = start.primal - &self.primal;
        if plain_dot(back.view(), self.residual().view()) > 0.0 {
            let mut changes = start.scores;
            changes.iter_mut().zip(&self.scores).for_each(|(change, score)| *change -= score);
            self.line_search(&back, changes)?;
        }
        Ok(false)
    }

    /// Brings the scores of the rows that the stage left out up to date.
    pub fn update_scores(&mut self) -> Result<()> {
        let is_stale = |row: &u32| self.active_rows.binary_search(row).is_err();
        let mut rows: Vec<u32> = self.dual.iter().map(|variable| variable.row).collect();
        rows.dedup();
        rows.retain(is_stale);
        let scores = self.features.scores(&rows, self.weights(), self.context)?;
        rows.into_iter().zip(scores).for_each(|(row, score)| self.scores[row as usize] = score);
        Ok(())
    }

    /// Makes the primal point the one that the variables give.
    pub fn adopt_variables(&mut self) -> Result<()> {
        self.primal.assign(&self.combination);
        self.active_rows.clear();
        let outcome = self.update_scores();
        let multipliers = self.kkt()?.multipliers();
        self.primal.slice_mut(s![self.features.width()..]).assign(&-&ArrayView1::from(&multipliers));
        outcome
    }

    pub fn weights_of_variables(&self) -> ArrayView1<'_, f64> {
        self.combination.slice(s![..self.features.width()])
    }

    /// By how much each group's sum exceeds its total.
    pub fn excess(&self) -> [f64; GROUPS] {
        std::array::from_fn(|group| self.combination[self.features.width() + group] - self.totals[group])
    }

    /// At its present value.
    pub fn variable(&self, index: usize) -> Variable {
        Variable { value: self.values[index], ..self.dual.get(index) }
    }

    /// The product of a variable's row with the weights.
    pub fn score(&self, index: usize) -> f64 {
        self.scores[self.dual.get(index).row as usize]
    }

    /// How far each variable's gradient must move before the variable would; 0 for one that is free, or would now.
    pub fn distances(&self) -> impl Iterator<Item = f64> {
        let multipliers = self.multipliers();
        (0..self.dual.len).map(move |index| {
            let (variable, gradient) = self.entry(index);
            let offset = gradient - multipliers[variable.group_index()];
            if variable.is_free() { 0.0 } else { (if variable.can_rise() { offset } else { -offset }).max(0.0) }
        })
    }

    pub fn set_values(&mut self, indices: &[usize], values: &[f64]) -> Result<()> {
        let place = |index: usize| indices.partition_point(|&other| other < index);
        self.move_values(indices.iter().copied(), |_, index, _| values[place(index)])
    }

    pub fn active_variables(&self) -> Result<usize> {
        Ok(self.ranks.total(self.active.len() as f64)? as usize)
    }

    fn follow_primal(&mut self) -> Result<()> {
        let active = std::mem::take(&mut self.active);
        let outcome =
            self.move_values(active.iter().map(|&index| index as usize), |view, _, variable| view.value(variable, 0.0));
        self.active = active;
        outcome
    }

    /// Gives some variables new values, and keeps the combination in step.
    fn move_values(
        &mut self,
        indices: impl Iterator<Item = usize>,
        value: impl Fn(&View, usize, &Variable) -> f64,
    ) -> Result<()> {
        let mut values = std::mem::take(&mut self.values);
        let view = self.view();
        let mut rows = Vec::new();
        let mut steps = Vec::new();
        let mut sums = [0.0; GROUPS];
        for index in indices {
            let variable = self.dual.get(index);
            let new = value(&view, index, &variable);
            let step = new - std::mem::replace(&mut values[index], new);
            if step != 0.0 {
                rows.push(variable.row);
                steps.push(step);
                sums[variable.group_index()] += step;
            }
        }
        self.values = values;
        let change = self.features.combination(&rows, &steps, self.context)?.into_iter().chain(sums).collect();
        self.combination += &Array1::from(self.ranks.sum(change)?);
        Ok(())
    }

    pub fn free(&self) -> Free {
        let view = self.view();
        let mut free = Free::default();
        for &index in &self.active {
            let variable = self.variable(index as usize);
            if variable.is_free() {
                free.rows.push(variable.row);
                free.groups.push(variable.group_index() as u8);
                free.curvatures.push(view.curvature(&variable));
            }
        }
        free
    }

    /// What is zero at the stage's solution: the combination less the weights, and the sums less their totals.
    pub fn residual(&self) -> Array1<f64> {
        &self.combination - &Array1::from_iter(self.weights().iter().copied().chain(self.totals))
    }

    /// A bound on how much the residual could change a gradient.
    pub fn residual_effect(&self) -> f64 {
        let residual = self.residual();
        plain_dot(residual.view(), residual.view()).sqrt() * self.features.longest()
    }

    /// Moves the primal point to about the least smoothed objective along the direction.
    pub fn step_along(&mut self, direction: &Array1<f64>) -> Result<Step> {
        let weight_step = direction.slice(s![..self.features.width()]);
        let mut changes = memory::zeroed(self.scores.len(), "the solver's variables")?;
        let of_active = self.features.scores(&self.active_rows, weight_step, self.context)?;
        self.active_rows.iter().zip(of_active).for_each(|(&row, change)| changes[row as usize] = change);
        self.line_search(direction, changes)
    }

    /// `changes` are those that the direction makes to the rows' scores.
    fn line_search(&mut self, direction: &Array1<f64>, changes: Vec<f64>) -> Result<Step> {
        let (weight_step, shifts) = direction.view().split_at(ndarray::Axis(0), self.features.width());
        let view = self.view();
        let Self { active, values, context, ranks, .. } = &*self;
        let square = plain_dot(weight_step, weight_step);
        let slope = -plain_dot(direction.view(), self.residual().view());
        let mut mean_square = 0.0;
        let length = root_of_rising(slope, |length| {
            let sums = context.map(active.len().div_ceil(CHUNK), CYCLES_PER_VARIABLE * active.len(), |chunk| {
                let indices = &active[chunk * CHUNK..active.len().min((chunk + 1) * CHUNK)];
                view.sums_at(indices, values, length, |variable| {
                    changes[variable.row as usize] + shifts[variable.group_index()]
                })
                .to_vec()
            });
            let sums = ranks.sum(add_up(sums.into_iter().chain([vec![0.0; 4]])))?;
            mean_square = sums[2] / sums[3].max(1.0);
            Ok((slope + length * square - sums[0], square + sums[1]))
        })?;

        self.primal.scaled_add(length, direction);
        self.scores.iter_mut().zip(changes).for_each(|(score, change)| *score += length * change);
        self.follow_primal()?;
        self.gradient_change = self.gradient_change.hypot(length * mean_square.sqrt());
        Ok(Step { length, change: mean_square.sqrt() })
    }

    /// A variable at its present value, and the dual's gradient there if the weights are the combination.
    fn entry(&self, index: usize) -> (Variable, f64) {
        let variable = self.variable(index);
        (variable, variable.linear + self.scores[variable.row as usize] + variable.shift * variable.value)
    }

    pub fn kkt(&self) -> Result<Kkt> {
        let of_chunk = |first: usize| {
            let (variables, gradient): (Vec<_>, Vec<_>) =
                (first..self.dual.len.min(first + CHUNK)).map(|index| self.entry(index)).unzip();
            Kkt::of(&variables, &gradient)
        };
        self.ranks.reduce((0..self.dual.len).step_by(CHUNK).map(of_chunk).fold(Kkt::of(&[], &[]), Kkt::and), Kkt::and)
    }

    pub fn objective(&self) -> Result<f64> {
        let term = |(variable, value): (Variable, &f64)| value * (variable.linear + variable.shift * value / 2.0);
        let own: f64 = self.dual.iter().zip(&self.values).map(term).sum();
        Ok(plain_dot(self.weights(), self.weights()) / 2.0 + self.ranks.total(own)?)
    }

    /// The values, the gradient and the weights.
    pub fn into_parts(self) -> (Vec<f64>, Vec<f64>, Array1<f64>) {
        let gradient = (0..self.dual.len).map(|index| self.entry(index).1).collect();
        let weights = self.weights().to_owned();
        (self.values, gradient, weights)
    }
}
