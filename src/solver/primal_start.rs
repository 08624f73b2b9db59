//! A start for the dual solver on a few explicit features, at a cost that is linear in the rows.
//!
//! SMO renews every gradient after each few steps, which is quadratic in the rows. Here each stage instead ties the
//! variables to their last values by a quadratic term. They are then a continuous function of the weights and the
//! intercept, and Newton's method finds those, in a number of steps that hardly depends on the rows. The ties loosen
//! from stage to stage: this is the proximal point method, with a semismooth Newton method inside.

use ndarray::{Array1, Array2, s};

use super::dual::Variable;
use crate::data::{Rows, dot};
use crate::error::{Error, Result};
use crate::linalg::{self, Cholesky};
use crate::runtime::Context;

/// For each stage, the change of gradient that takes a variable from one bound to the other.
const WIDTHS: [f64; 6] = [1.0, 0.25, 0.06, 0.015, 0.004, 0.001];
const MOST_STEPS: usize = 30;
/// With fewer rows than this for each feature, SMO alone is faster.
const FEWEST_ROWS_PER_FEATURE: usize = 20;

/// The variables near their optimum under the linear kernel; `None` unless the rows are many and all variables are
/// in one group.
pub fn primal_start(rows: &Rows, variables: &[Variable], context: &Context) -> Result<Option<Vec<Variable>>> {
    let is_one_group = variables.iter().all(|variable| variable.group == 0);
    if !is_one_group || rows.len() < FEWEST_ROWS_PER_FEATURE * rows.width() {
        return Ok(None);
    }
    let mut state = State::new(rows, variables);
    for (stage, width) in WIDTHS.into_iter().enumerate() {
        let enough = width * if stage + 1 < WIDTHS.len() { 0.1 } else { 1e-5 };
        let last = state.variables.clone();
        let context = context.part(1.0 / WIDTHS.len() as f64);
        state.width = width;
        state.follow(&last);
        for step in 0..MOST_STEPS {
            if context.advance(step as f64 / MOST_STEPS as f64).is_some() {
                return Ok(state.into_feasible());
            }
            match state.newton_step(&last, &context) {
                Ok(change) if change > enough => {}
                Ok(_) => break,
                Err(Error::Numerical(_)) => return Ok(None),
                Err(Error::Cancelled) => return Ok(state.into_feasible()),
                Err(error) => return Err(error),
            }
        }
    }
    Ok(state.into_feasible())
}

struct State<'a> {
    rows: &'a Rows,
    variables: Vec<Variable>,
    /// The weights, then the intercept.
    line: Array1<f64>,
    /// Each variable's linear term plus the line's value at its row.
    gradient: Vec<f64>,
    /// The rows' combination by the variables, then the variables' sum.
    combination: Array1<f64>,
    /// What that sum must be.
    total: f64,
    width: f64,
}

impl<'a> State<'a> {
    fn new(rows: &'a Rows, variables: &[Variable]) -> Self {
        let total = variables.iter().map(|variable| variable.value).sum();
        let mut combination = vec![0.0; rows.width()];
        for variable in variables.iter().filter(|variable| variable.value != 0.0) {
            rows.row(variable.row as usize).add_to(&mut combination, variable.value);
        }
        combination.push(total);
        Self {
            rows,
            variables: variables.to_vec(),
            line: Array1::zeros(combination.len()),
            gradient: variables.iter().map(|variable| variable.linear).collect(),
            combination: combination.into(),
            total,
            width: 1.0,
        }
    }

    /// How fast a free variable falls as its gradient rises.
    fn compliance(&self, variable: &Variable) -> f64 {
        1.0 / (self.width / (variable.high - variable.low) + variable.shift)
    }

    fn value(&self, last: &Variable, gradient: f64) -> f64 {
        (last.value - (gradient + last.shift * last.value) * self.compliance(last)).max(last.low).min(last.high)
    }

    /// Brings the variables and their combination up to date with the gradient.
    fn follow(&mut self, last: &[Variable]) {
        for (index, last) in last.iter().enumerate() {
            let value = self.value(last, self.gradient[index]);
            let change = value - std::mem::replace(&mut self.variables[index].value, value);
            if change != 0.0 {
                let combination = self.combination.as_slice_mut().expect("it is contiguous");
                self.rows.row(last.row as usize).add_to(combination, change);
                combination[self.rows.width()] += change;
            }
        }
    }

    /// The identity, plus each free variable's compliance times the outer product of its row.
    fn hessian(&self, context: &Context) -> Result<Array2<f64>> {
        const SLICE: usize = 4096;
        let features = self.rows.width();
        let mut hessian = linalg::zeros(features + 1, features + 1, "a Hessian")?;
        hessian.diag_mut().fill(1.0);
        let free: Vec<&Variable> = self.variables.iter().filter(|variable| variable.is_free()).collect();
        for free in free.chunks(SLICE) {
            let mut table = self.rows.select(free.iter().map(|free| free.row as usize)).to_array(features + 1)?;
            table.column_mut(features).fill(1.0);
            table.rows_mut().into_iter().zip(free).for_each(|(mut row, free)| row *= self.compliance(free).sqrt());
            hessian += &linalg::moments(table.view(), context)?;
        }
        Ok(hessian)
    }

    /// Moves towards weights that equal the combination and the right sum. Returns the largest change of a gradient.
    fn newton_step(&mut self, last: &[Variable], context: &Context) -> Result<f64> {
        const CHUNK: usize = 1024;
        let features = self.rows.width();
        let mut residual = &self.combination - &self.line;
        residual[features] = self.combination[features] - self.total;
        let direction = Cholesky::new(self.hessian(context)?.view(), context)?.solve_vector(residual.view());
        let turn = direction.slice(s![..features]).to_vec();
        let mut changes = vec![direction[features]; last.len()];
        context.for_each(changes.chunks_mut(CHUNK).zip(last.chunks(CHUNK)), self.rows.stored(), |(changes, last)| {
            for (change, variable) in changes.iter_mut().zip(last) {
                *change += self.rows.row(variable.row as usize).dot_dense(&turn);
            }
        });
        let along = dot(&turn, self.line.as_slice().expect("it is contiguous")) + direction[features] * self.total;
        let square = dot(&turn, &turn);
        let length = root_of_rising(|length| {
            let terms = last.iter().zip(&self.gradient).zip(&changes);
            let pulls = terms.map(|((last, gradient), change)| change * self.value(last, gradient + length * change));
            along + length * square - pulls.sum::<f64>()
        });
        self.line.scaled_add(length, &direction);
        self.gradient.iter_mut().zip(&changes).for_each(|(gradient, change)| *gradient += length * change);
        self.follow(last);
        Ok(length.max(1.0) * changes.iter().fold(0.0, |largest, change| change.abs().max(largest)))
    }

    /// Takes the excess of the sum from variables that can give it, the free ones first.
    fn into_feasible(mut self) -> Option<Vec<Variable>> {
        let mut excess = self.variables.iter().map(|variable| variable.value).sum::<f64>() - self.total;
        let is_sound = excess.is_finite() && self.line.iter().all(|entry| entry.is_finite());
        for only_free in [true, false] {
            for variable in self.variables.iter_mut().filter(|variable| variable.is_free() || !only_free) {
                let wanted = variable.value - excess;
                variable.value = wanted.max(variable.low).min(variable.high);
                excess = variable.value - wanted;
            }
        }
        is_sound.then_some(self.variables)
    }
}

/// Where a rising, piecewise linear function that is negative at 0 crosses zero, or at most 2.
fn root_of_rising(function: impl Fn(f64) -> f64) -> f64 {
    const MOST_HALVINGS: usize = 40;
    let mut low = (0.0, function(0.0));
    let mut high = (2.0, function(2.0));
    for _ in 0..MOST_HALVINGS {
        if high.0 - low.0 < 0.1 * low.0 {
            break;
        }
        let middle = f64::midpoint(low.0, high.0);
        let value = function(middle);
        *(if value < 0.0 { &mut low } else { &mut high }) = (middle, value);
    }
    if low.1 < 0.0 && high.1 > 0.0 { low.0 + (high.0 - low.0) * low.1 / (low.1 - high.1) } else { high.0 }
}
