//! SMO with explicit weights, in which each pair step is followed by a step in each constraint's multiplier.

use ndarray::Array2;

use super::constraints::{Constraint, Constraints};
use super::face;
use crate::data::dot;
use crate::error::{Result, ensure};
use crate::methods::classic::nu_svr;
use crate::methods::frame::Job;
use crate::methods::robust::ends::{Ends, transfer};
use crate::model::Report;
use crate::runtime::{Context, Ending, memory};
use crate::solver::dual::Variable;

/// A round works on this many of the worst variables from each end of each side of the tube, and on the free ones.
const WORST: usize = 16;
const STEPS_IN_A_ROUND: u64 = 512;
/// The most free variables, and the most features, for which Newton steps are short enough to go uninterrupted.
const LARGEST_FACE: (usize, usize) = (256, 1024);

pub struct Descent<'a> {
    job: &'a Job,
    constraints: &'a [Constraint],
    variables: Vec<Variable>,
    multipliers: Vec<f64>,
    pub weights: Vec<f64>,
    /// Turns a distance between weights into about the difference that it makes to a prediction; at least 1.
    leverage: f64,
}

impl<'a> Descent<'a> {
    pub fn new(job: &'a Job, constraints: &'a Constraints) -> Result<Self> {
        let mean_square = job.rows.iter().map(|row| row.squared_norm()).sum::<f64>() / job.len() as f64;
        ensure!(mean_square.is_finite(), Numerical, "the features' squares overflow; scale the data");
        Ok(Self {
            job,
            constraints: &constraints.list,
            // The two sides of each row start equal, so the weights start at zero.
            variables: nu_svr::variables(job),
            multipliers: vec![0.0; constraints.list.len()],
            weights: memory::filled(0.0, job.rows.width(), "linear weights")?,
            leverage: mean_square.sqrt().max(1.0),
        })
    }

    pub fn run(&mut self, context: &Context) -> Report {
        let tolerance = self.job.settings.real("tolerance");
        let limit =
            self.job.settings.optional_count("max-iterations").unwrap_or((1000 * self.job.len()).max(1_000_000));
        let (mut iterations, mut first_gap) = (0, 0.0f64);
        loop {
            let gradients: Vec<f64> = (0..self.variables.len()).map(|index| self.gradient(index)).collect();
            let ends = self.ends(gradients.iter().copied().enumerate());
            let gap = ends[0].gap().max(ends[1].gap()).max(self.constraint_gap());
            first_gap = first_gap.max(gap);
            let progress = ((first_gap / gap).ln() / (first_gap / tolerance).ln()).max(0.0);
            let ending = (gap <= tolerance).then_some(Ending::Converged).or_else(|| context.advance(progress));
            if let Some(ending) = ending.or((iterations >= limit as u64).then_some(Ending::IterationLimit)) {
                return Report { ending, gap, objective: self.objective(), iterations };
            }
            let most_steps = STEPS_IN_A_ROUND.min(limit as u64 - iterations);
            iterations += self.round(&self.working_set(&gradients), (0.1 * gap).max(0.5 * tolerance), most_steps);
        }
    }

    /// For each side of the tube, the gradient that its free variables share.
    pub fn levels(&self) -> [f64; 2] {
        self.ends((0..self.variables.len()).map(|index| (index, self.gradient(index)))).map(|ends| ends.level())
    }

    fn gradient(&self, index: usize) -> f64 {
        let variable = &self.variables[index];
        self.job.rows.row(variable.row as usize).dot_dense(&self.weights) + variable.linear
    }

    fn ends(&self, gradients: impl Iterator<Item = (usize, f64)>) -> [Ends; 2] {
        let mut ends = [Ends::NONE; 2];
        for (index, gradient) in gradients {
            ends[usize::from(self.variables[index].group)].offer(index, &self.variables[index], gradient);
        }
        ends
    }

    /// How far the best step in one multiplier would move it. A multiplier that has overshot counts too.
    fn multiplier_step(&self, index: usize) -> f64 {
        let constraint = &self.constraints[index];
        let violation = constraint.normal().dot_dense(&self.weights) - constraint.limit;
        if constraint.is_equality { violation } else { violation.max(-self.multipliers[index]) }
    }

    fn constraint_gap(&self) -> f64 {
        self.leverage * (0..self.constraints.len()).map(|index| self.multiplier_step(index).abs()).fold(0.0, f64::max)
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
            let [above, below] = self.ends(members.iter().map(|&index| (index, self.gradient(index))));
            let worst = if above.gap() > below.gap() { above } else { below };
            if worst.gap() > 0.0 {
                self.move_pair(&worst);
            }
            if self.move_multipliers().max(worst.gap()) <= target {
                return step;
            }
        }
        self.move_all_free();
        most_steps
    }

    fn move_all_free(&mut self) {
        let as_variable = |(constraint, &value): (&Constraint, &f64)| {
            let low = if constraint.is_equality { f64::NEG_INFINITY } else { 0.0 };
            Variable { group: face::NO_SUM, low, value, ..Variable::towards(0, f64::INFINITY, constraint.limit) }
        };
        let multipliers = self.constraints.iter().zip(&self.multipliers).map(as_variable);
        let free = self.variables.iter().copied().chain(multipliers).enumerate().filter(|(_, each)| each.is_free());
        let (indices, mut free): (Vec<usize>, Vec<Variable>) = free.unzip();
        if free.len() > LARGEST_FACE.0 || self.weights.len() > LARGEST_FACE.1 {
            return;
        }
        let mut effects = Array2::zeros((free.len(), self.weights.len()));
        for ((&index, variable), mut effect) in indices.iter().zip(&free).zip(effects.rows_mut()) {
            match index.checked_sub(self.variables.len()) {
                Some(constraint) => self.constraints[constraint].normal().for_each(|at, value| effect[at] = -value),
                None => self.job.rows.row(variable.row as usize).for_each(|at, value| effect[at] = value),
            }
        }
        face::descend(&mut free, &effects, self.weights.as_mut_slice().into());
        for (index, variable) in indices.into_iter().zip(free) {
            match index.checked_sub(self.variables.len()) {
                Some(constraint) => self.multipliers[constraint] = variable.value,
                None => self.variables[index] = variable,
            }
        }
    }

    fn move_pair(&mut self, ends: &Ends) {
        let (riser, faller) = (ends.rising.index, ends.falling.index);
        let [up, down] = [riser, faller].map(|index| self.job.rows.row(self.variables[index].row as usize));
        let curvature = up.squared_distance(down).max(f64::MIN_POSITIVE);
        let size = transfer(&mut self.variables, riser, faller, ends.gap() / curvature);
        up.add_to(&mut self.weights, size);
        down.add_to(&mut self.weights, -size);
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
        self.leverage * largest
    }

    fn objective(&self) -> f64 {
        let of_rows = self.variables.iter().map(|variable| variable.linear * variable.value);
        let of_limits =
            self.constraints.iter().zip(&self.multipliers).map(|(constraint, size)| constraint.limit * size);
        dot(&self.weights, &self.weights) / 2.0 + of_rows.chain(of_limits).sum::<f64>()
    }
}
