//! The variables as a function of the weights and intercepts, and the line search.

use ndarray::{Array1, ArrayView1, s};

use crate::error::Result;
use crate::kernel::low_rank::Features;
use crate::runtime::{Context, Ranks, add_up, memory};
use crate::solver::dual::{Dual, Kkt, Variable};

/// A problem has at most this many sums to keep, each with an intercept.
pub const GROUPS: usize = 2;
/// The variables in one parallel task, and rough processor cycles for each.
const CHUNK: usize = 8192;
const CYCLES_PER_VARIABLE: usize = 20;
/// A stage leaves out the variables that are further from moving than this many times the last stage's changes.
const REACH: f64 = 3.0;
/// A line search ends when this share of the slope is left.
const FLAT_ENOUGH: f64 = 0.02;
const MOST_TRIALS: usize = 40;

pub struct State<'a> {
    pub features: &'a mut dyn Features,
    pub ranks: &'a Ranks<'a>,
    pub context: &'a Context<'a>,
    dual: Dual<'a>,
    /// The weights, then each group's intercept.
    line: Array1<f64>,
    /// Over all ranks: the rows' combination by the variables, then each group's sum.
    combination: Array1<f64>,
    /// What those sums must be.
    totals: [f64; GROUPS],
    /// Each row's product with the weights. Within a stage, only the active variables' rows are kept up to date.
    scores: Vec<f64>,
    values: Vec<f64>,
    /// What the values are tied to.
    centres: Vec<f64>,
    width: f64,
    /// The variables that this stage may move, and their rows, ascending.
    active: Vec<u32>,
    active_rows: Vec<u32>,
    /// How far the gradients have moved in this stage, roughly.
    travel: f64,
}

/// The active variables that are between their bounds, and how fast each falls as its gradient rises.
#[derive(Default)]
pub struct Free {
    pub rows: Vec<u32>,
    pub groups: Vec<u8>,
    pub compliances: Vec<f64>,
}

/// In plain order, so that ranks on different processors get the same bits and take the same branches.
pub fn plain_dot(a: ArrayView1<f64>, b: ArrayView1<f64>) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

impl<'a> State<'a> {
    /// At the variables' own values.
    pub fn new(
        features: &'a mut dyn Features,
        dual: Dual<'a>,
        ranks: &'a Ranks<'a>,
        context: &'a Context<'a>,
    ) -> Result<Self> {
        let length = features.width() + GROUPS;
        let zeros = |count| memory::zeroed(count, "the solver's variables");
        let mut state = Self {
            scores: zeros(features.rows())?,
            features,
            ranks,
            context,
            dual,
            line: Array1::zeros(length),
            combination: Array1::zeros(length),
            totals: [0.0; GROUPS],
            values: zeros(dual.len)?,
            centres: zeros(dual.len)?,
            width: f64::INFINITY,
            active: Vec::new(),
            active_rows: Vec::new(),
            travel: f64::INFINITY,
        };
        state.move_values(0..dual.len, |_, _, variable| variable.value)?;
        state.totals = std::array::from_fn(|group| state.combination[length - GROUPS + group]);
        if state.combination.iter().any(|&entry| entry != 0.0) {
            state.end_stage(true)?;
            let multipliers = state.kkt()?.multipliers();
            state.line.slice_mut(s![length - GROUPS..]).assign(&-&ArrayView1::from(&multipliers));
        }
        Ok(state)
    }

    fn weights(&self) -> ArrayView1<'_, f64> {
        self.line.slice(s![..self.features.width()])
    }

    pub fn multipliers(&self) -> [f64; GROUPS] {
        std::array::from_fn(|group| -self.line[self.features.width() + group])
    }

    fn view(&self) -> View<'_> {
        let Self { dual, scores, centres, width, .. } = self;
        View { dual: *dual, scores, centres, width: *width, multipliers: self.multipliers() }
    }

    /// The spread of the gradients; or 0 if no variable has two finite bounds, since the width then does nothing.
    pub fn first_width(&self) -> Result<f64> {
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

    /// Ties the variables to their present values, and picks those that may move.
    pub fn begin_stage(&mut self, width: f64) -> Result<()> {
        let reach = REACH * self.travel.max(width);
        self.width = width;
        self.travel = 0.0;
        self.centres.copy_from_slice(&self.values);
        let view = self.view();
        let may_move = |&index: &u32| {
            let variable = view.dual.get(index as usize);
            let value = |offset| view.value(index as usize, &variable, offset);
            !reach.is_finite() || value(-reach) != value(reach) || value(0.0) != view.centres[index as usize]
        };
        self.active = (0..self.dual.len as u32).filter(may_move).collect();
        self.active_rows = self.active.iter().map(|&index| self.dual.get(index as usize).row).collect();
        self.active_rows.sort_unstable();
        self.active_rows.dedup();
        self.features.focus_on(&self.active_rows, self.context)?;
        self.follow_line()
    }

    /// Brings every row's score up to date. With `adopts`, the weights first become the variables' combination.
    pub fn end_stage(&mut self, adopts: bool) -> Result<()> {
        let width = self.features.width();
        if adopts {
            self.line.slice_mut(s![..width]).assign(&self.combination.slice(s![..width]));
        }
        let is_stale = |row: &u32| adopts || self.active_rows.binary_search(row).is_err();
        let rows: Vec<u32> = (0..self.scores.len() as u32).filter(is_stale).collect();
        let scores = self.features.scores(&rows, self.weights(), self.context)?;
        rows.into_iter().zip(scores).for_each(|(row, score)| self.scores[row as usize] = score);
        Ok(())
    }

    pub fn active_variables(&self) -> Result<usize> {
        Ok(self.ranks.total(self.active.len() as f64)? as usize)
    }

    fn follow_line(&mut self) -> Result<()> {
        let active = std::mem::take(&mut self.active);
        let outcome = self.move_values(active.iter().map(|&index| index as usize), |view, index, variable| {
            view.value(index, variable, 0.0)
        });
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
            let variable = Variable { value: self.values[index as usize], ..self.dual.get(index as usize) };
            if variable.is_free() {
                free.rows.push(variable.row);
                free.groups.push(variable.group_index() as u8);
                free.compliances.push(view.compliance(&variable));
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

    /// Moves the line to about the best point along the direction.
    ///
    /// Returns the root mean square of the changes that the whole direction makes to the active gradients.
    pub fn step_along(&mut self, direction: &Array1<f64>) -> Result<f64> {
        let (turn, shifts) = direction.view().split_at(ndarray::Axis(0), self.features.width());
        let mut changes = memory::zeroed(self.scores.len(), "the solver's variables")?;
        let of_active = self.features.scores(&self.active_rows, turn, self.context)?;
        self.active_rows.iter().zip(of_active).for_each(|(&row, change)| changes[row as usize] = change);

        let view = self.view();
        let Self { active, context, ranks, .. } = &*self;
        let square = plain_dot(turn, turn);
        let along = plain_dot(turn, self.weights()) + plain_dot(shifts, ArrayView1::from(&self.totals));
        let mut mean_square = 0.0;
        let length = root_of_rising(-plain_dot(direction.view(), self.residual().view()), |length| {
            let sums = context.map(active.len().div_ceil(CHUNK), CYCLES_PER_VARIABLE * active.len(), |chunk| {
                let indices = &active[chunk * CHUNK..active.len().min((chunk + 1) * CHUNK)];
                view.sums_at(indices, length, |variable| {
                    changes[variable.row as usize] + shifts[variable.group_index()]
                })
                .to_vec()
            });
            let sums = ranks.sum(add_up(sums.into_iter().chain([vec![0.0; 4]])))?;
            mean_square = sums[2] / sums[3].max(1.0);
            Ok((along + length * square - sums[0], square + sums[1]))
        })?;

        self.line.scaled_add(length, direction);
        self.active_rows.iter().for_each(|&row| self.scores[row as usize] += length * changes[row as usize]);
        drop(changes);
        self.follow_line()?;
        self.travel = self.travel.hypot(length * mean_square.sqrt());
        Ok(length.max(1.0) * mean_square.sqrt())
    }

    /// A variable at its present value, and the dual's gradient there if the weights are the combination.
    fn entry(&self, index: usize) -> (Variable, f64) {
        let variable = Variable { value: self.values[index], ..self.dual.get(index) };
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
    pub fn into_parts(mut self) -> (Vec<f64>, Vec<f64>, Array1<f64>) {
        let mut gradient = std::mem::take(&mut self.centres);
        gradient.iter_mut().enumerate().for_each(|(index, gradient)| *gradient = self.entry(index).1);
        let weights = self.weights().to_owned();
        (self.values, gradient, weights)
    }
}

/// What decides the variables' values. Threads can share it.
struct View<'a> {
    dual: Dual<'a>,
    scores: &'a [f64],
    centres: &'a [f64],
    width: f64,
    multipliers: [f64; GROUPS],
}

impl View<'_> {
    fn gradient(&self, variable: &Variable) -> f64 {
        variable.linear + self.scores[variable.row as usize] - self.multipliers[variable.group_index()]
    }

    /// How fast a free variable falls as its gradient rises.
    fn compliance(&self, variable: &Variable) -> f64 {
        1.0 / (self.width / (variable.high - variable.low) + variable.shift)
    }

    /// If its gradient were greater by `offset`.
    fn value(&self, index: usize, variable: &Variable, offset: f64) -> f64 {
        let centre = self.centres[index];
        let pull = self.gradient(variable) + offset + variable.shift * centre;
        (centre - pull * self.compliance(variable)).max(variable.low).min(variable.high)
    }

    /// At `length` along the gradients' changes: the sums of change times value, of the free variables' compliance
    /// times squared change, of squared change, and of 1.
    fn sums_at(&self, indices: &[u32], length: f64, change: impl Fn(&Variable) -> f64) -> [f64; 4] {
        let mut sums = [0.0, 0.0, 0.0, indices.len() as f64];
        for &index in indices {
            let variable = self.dual.get(index as usize);
            let change = change(&variable);
            let moved = Variable { value: self.value(index as usize, &variable, length * change), ..variable };
            sums[0] += change * moved.value;
            sums[1] += f64::from(moved.is_free()) * self.compliance(&variable) * change * change;
            sums[2] += change * change;
        }
        sums
    }
}

/// About where a rising function crosses zero, from its value at 0 and a way to its value and slope elsewhere.
fn root_of_rising(at_zero: f64, mut function: impl FnMut(f64) -> Result<(f64, f64)>) -> Result<f64> {
    /// Where no variable is free the function is nearly flat, and its tangent says little.
    const MOST_GROWTH: f64 = 16.0;
    let mut low = 0.0;
    let mut high = f64::INFINITY;
    let mut length = 1.0;
    for _ in 0..MOST_TRIALS {
        let (value, slope) = function(length)?;
        if value.abs() <= FLAT_ENOUGH * at_zero.abs() || high - low < FLAT_ENOUGH * FLAT_ENOUGH * low {
            return Ok(length);
        }
        *(if value < 0.0 { &mut low } else { &mut high }) = length;
        length = match length - value / slope {
            tangent if low < tangent && tangent < high.min(MOST_GROWTH * length) => tangent,
            _ if high.is_finite() => low.midpoint(high),
            _ => MOST_GROWTH * low,
        };
    }
    // So close to the solution, the function's values are rounding errors, and the whole step is the right one.
    Ok(if high.is_finite() && low > 0.0 { low } else { 1.0 })
}
