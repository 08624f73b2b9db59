//! SMO with explicit weights, in which each pair step is followed by a step in each constraint's multiplier.
//!
//! ```text
//! minimise 1/2 |w|^2 + linear'b + limits'g,   w = X'b - normals'g,   g >= 0 for inequalities,
//! ```
//!
//! where `b` has bounds and two fixed sums, as in the dual solver.

mod constraint;
mod newton;

use ndarray::Array2;

pub use self::constraint::Constraint;
use crate::data::{Rows, dot};
use crate::error::{Result, ensure};
use crate::runtime::memory;
use crate::solver::dual::{Kkt, Variable, pair_step};
use crate::solver::stop::{Report, Stopper};

/// A round works on this many of the worst variables from each end of each group, and on the free ones.
const WORST: usize = 16;
/// A round that has not reached its target after this many steps is zigzagging, and ends with Newton steps.
const STEPS_IN_A_ROUND: u64 = 512;
/// A working set lacks variables that matter, so it is solved only until this share of the gap is left.
const ROUGH_TARGET: f64 = 0.1;
/// The last rounds aim at this share of the tolerance, so that the variables outside them have room to move.
const OVERSHOOT: f64 = 0.5;
/// Up to these free variables and features, Newton steps are short enough to go uninterrupted.
const MOST_NEWTON_VARIABLES: usize = 256;
const MOST_NEWTON_FEATURES: usize = 1024;

pub struct ConstrainedSmo<'a> {
    rows: &'a Rows,
    constraints: &'a [Constraint],
    variables: Vec<Variable>,
    /// One for each constraint.
    multipliers: Vec<f64>,
    pub weights: Vec<f64>,
    /// Turns a distance between weights into about the difference that it makes to a prediction; at least 1.
    row_length: f64,
}

impl<'a> ConstrainedSmo<'a> {
    /// The variables of each row must start with a sum of zero, so that the weights start at zero.
    pub fn new(rows: &'a Rows, variables: Vec<Variable>, constraints: &'a [Constraint]) -> Result<Self> {
        let mean_square = rows.iter().map(|row| row.squared_norm()).sum::<f64>() / rows.len() as f64;
        ensure!(mean_square.is_finite(), Overflow, "the features' squares overflow; scale the data");
        Ok(Self {
            rows,
            constraints,
            variables,
            multipliers: vec![0.0; constraints.len()],
            weights: memory::filled(0.0, rows.width(), "linear weights")?,
            row_length: mean_square.sqrt().max(1.0),
        })
    }

    pub fn minimise(&mut self, mut stopper: Stopper) -> Report {
        loop {
            let gradients = self.gradients(&self.variables);
            let gap = Kkt::of(&self.variables, &gradients).gap().max(self.constraint_gap());
            if let Some(ending) = stopper.check(gap) {
                return stopper.report(ending, self.objective());
            }
            let target = (ROUGH_TARGET * gap).max(OVERSHOOT * stopper.tolerance());
            let most_steps = STEPS_IN_A_ROUND.min(stopper.iterations_left());
            stopper.count(self.round(&self.working_set(&gradients), target, most_steps));
        }
    }

    /// The multiplier of each group's sum.
    pub fn group_multipliers(&self) -> [f64; 2] {
        Kkt::of(&self.variables, &self.gradients(&self.variables)).middles()
    }

    fn gradients(&self, variables: &[Variable]) -> Vec<f64> {
        let gradient =
            |variable: &Variable| self.rows.row(variable.row as usize).dot_dense(&self.weights) + variable.linear;
        variables.iter().map(gradient).collect()
    }

    /// How far the best step in one multiplier would move it. A multiplier that has overshot counts too.
    fn multiplier_step(&self, index: usize) -> f64 {
        let constraint = &self.constraints[index];
        let violation = constraint.normal().dot_dense(&self.weights) - constraint.limit;
        if constraint.is_equality { violation } else { violation.max(-self.multipliers[index]) }
    }

    fn constraint_gap(&self) -> f64 {
        self.row_length * (0..self.constraints.len()).map(|index| self.multiplier_step(index).abs()).fold(0.0, f64::max)
    }

    fn working_set(&self, gradients: &[f64]) -> Vec<usize> {
        let every = || self.variables.iter().enumerate();
        let mut members: Vec<usize> =
            every().filter(|(_, variable)| variable.is_free()).map(|(index, _)| index).collect();
        for (group, sign) in [(0, 1.0), (0, -1.0), (1, 1.0), (1, -1.0)] {
            let can_move = |variable: &Variable| if sign > 0.0 { variable.can_rise() } else { variable.can_fall() };
            let candidates = every().filter(|(_, variable)| variable.group == group && can_move(variable));
            let mut candidates: Vec<usize> = candidates.map(|(index, _)| index).collect();
            if candidates.len() > WORST {
                candidates
                    .select_nth_unstable_by(WORST, |&a, &b| (sign * gradients[a]).total_cmp(&(sign * gradients[b])));
            }
            members.extend(candidates.into_iter().take(WORST));
        }
        members.sort_unstable();
        members.dedup();
        members
    }

    /// Works on the `members` until their gap is within `target`, and returns the number of steps: at least one.
    fn round(&mut self, members: &[usize], target: f64, most_steps: u64) -> u64 {
        for step in 1..=most_steps {
            let gap = self.move_worst_pair(members);
            if self.move_multipliers().max(gap) <= target {
                return step;
            }
        }
        self.move_all_free();
        most_steps
    }

    fn move_all_free(&mut self) {
        let as_variable = |(constraint, &value): (&Constraint, &f64)| {
            let low = if constraint.is_equality { f64::NEG_INFINITY } else { 0.0 };
            Variable { group: newton::NO_SUM, low, value, ..Variable::towards(0, f64::INFINITY, constraint.limit) }
        };
        let multipliers = self.constraints.iter().zip(&self.multipliers).map(as_variable);
        let free = self.variables.iter().copied().chain(multipliers).enumerate().filter(|(_, each)| each.is_free());
        let (indices, mut free): (Vec<usize>, Vec<Variable>) = free.unzip();
        if free.len() > MOST_NEWTON_VARIABLES || self.weights.len() > MOST_NEWTON_FEATURES {
            return;
        }
        let mut effects = Array2::zeros((free.len(), self.weights.len()));
        for ((&index, variable), mut effect) in indices.iter().zip(&free).zip(effects.rows_mut()) {
            match index.checked_sub(self.variables.len()) {
                Some(constraint) => self.constraints[constraint].normal().for_each(|at, value| effect[at] = -value),
                None => self.rows.row(variable.row as usize).for_each(|at, value| effect[at] = value),
            }
        }
        newton::descend(&mut free, &effects, self.weights.as_mut_slice().into());
        for (index, variable) in indices.into_iter().zip(free) {
            match index.checked_sub(self.variables.len()) {
                Some(constraint) => self.multipliers[constraint] = variable.value,
                None => self.variables[index] = variable,
            }
        }
    }

    /// Takes a step on the most violating pair of the `members`, and returns their KKT gap before it.
    fn move_worst_pair(&mut self, members: &[usize]) -> f64 {
        let variables: Vec<Variable> = members.iter().map(|&index| self.variables[index]).collect();
        let gradients = self.gradients(&variables);
        let kkt = Kkt::of(&variables, &gradients);
        let [first_gap, second_gap] = kkt.extremes.map(|group| group.falling - group.rising);
        let group = usize::from(first_gap <= second_gap);
        let member_at = |extreme: f64, can_move: fn(&Variable) -> bool| {
            let is_there = |(variable, &gradient): (&Variable, &f64)| {
                gradient == extreme && variable.group_index() == group && can_move(variable)
            };
            variables.iter().zip(&gradients).position(is_there).map(|position| members[position])
        };
        if kkt.gap() > 0.0
            && let Some(riser) = member_at(kkt.extremes[group].rising, Variable::can_rise)
            && let Some(faller) = member_at(kkt.extremes[group].falling, Variable::can_fall)
        {
            let [up, down] = [riser, faller].map(|index| self.rows.row(self.variables[index].row as usize));
            let step = pair_step::take(&mut self.variables, riser, faller, kkt.gap(), up.squared_distance(down));
            up.add_to(&mut self.weights, step.size);
            down.add_to(&mut self.weights, -step.size);
        }
        kkt.gap()
    }

    /// Returns the largest step, in the measure of [`Self::constraint_gap`].
    fn move_multipliers(&mut self) -> f64 {
        let mut largest = 0.0f64;
        for (index, constraint) in self.constraints.iter().enumerate() {
            let step = self.multiplier_step(index);
            self.multipliers[index] += step;
            constraint.normal().add_to(&mut self.weights, -step);
            largest = largest.max(step.abs());
        }
        self.row_length * largest
    }

    fn objective(&self) -> f64 {
        let of_rows = self.variables.iter().map(|variable| variable.linear * variable.value);
        let of_limits =
            self.constraints.iter().zip(&self.multipliers).map(|(constraint, size)| constraint.limit * size);
        dot(&self.weights, &self.weights) / 2.0 + of_rows.chain(of_limits).sum::<f64>()
    }
}
