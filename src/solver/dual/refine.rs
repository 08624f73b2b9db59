//! Certifies a result, whatever the working precision.
//!
//! Kernel values in `f32` are more than twice as fast, and leave each gradient with an error of at most the error of
//! one value times the distance that the coefficients have moved. Where that could hide a violation, the gradient is
//! computed afresh in `f64` and the solver goes on. Only variables near the margin need it, and each further pass
//! moves so little that its own error is negligible: this is iterative refinement.

use super::level::Level;
use super::problem::{Extremes, shared_gradients};
use super::run::Run;
use super::{Solution, Variable};
use crate::error::{Result, ensure};
use crate::kernel::{Kernel, RowCache};
use crate::runtime::Ending;
use crate::simd::Real;

/// Each pass aims at this share of the tolerance, which leaves the rest for rounding.
const AIM: f64 = 0.85;
/// In gaps.
const NEAR: f64 = 30.0;
const MOST_PASSES: usize = 6;

/// A problem on its way to the optimum.
pub struct State {
    pub variables: Vec<Variable>,
    pub gradient: Vec<f64>,
    /// How wrong each gradient may be.
    pub doubt: Vec<f64>,
}

impl State {
    pub fn gap(&self) -> f64 {
        Extremes::gap(&Extremes::of(&self.variables, &self.gradient))
    }

    /// Solves in `T` until the gap is certain. `Stalled` means that `T` can do no better.
    pub fn refine<T: Real>(
        &mut self,
        run: &mut Run,
        cache: &mut Option<RowCache<T>>,
        tolerance: f64,
        fresh: bool,
    ) -> Result<Ending> {
        let gram = run.gram;
        // A linear kernel's gradient comes from the weight vector, in `f64` whatever `T` is.
        let (value_error, sum_error) = match gram.kernel() {
            Kernel::Linear => (gram.rounding_error::<f64>(), f64::ROUNDOFF * gram.largest_value()),
            _ => (gram.rounding_error::<T>(), T::ROUNDOFF * gram.largest_value()),
        };
        for pass in 0..MOST_PASSES {
            let from_zero = fresh && pass == 0;
            // A later pass moves so little that, without a cache to make it cheap, far variables are left out.
            let members =
                if pass > 0 && !run.keeps_rows() { self.near_margin() } else { (0..self.variables.len()).collect() };
            let variables: Vec<Variable> = members.iter().map(|&index| self.variables[index]).collect();
            let before: Vec<f64> = variables.iter().map(|v| if from_zero { 0.0 } else { v.value }).collect();
            let gradient = members.iter().map(|&index| self.gradient[index]).collect();
            let mut level = Level::root(variables, gradient, cache.take(), run);
            run.travel = 0.0;
            if from_zero {
                level.catch_up(&before, run)?;
            }
            let ending = level.solve(AIM * tolerance, run)?;
            let (variables, gradient);
            (variables, gradient, *cache) = level.into_parts();

            let steps = || variables.iter().zip(&before).map(|(now, before)| now.value - before);
            let moved: f64 = steps().map(f64::abs).sum();
            let error = value_error * moved + sum_error * run.travel;
            // A gradient that was left out has changed by w.x, where w is the step in feature space.
            let changes = members.iter().zip(&gradient).map(|(&index, now)| now - self.gradient[index]);
            let squared_step = steps().zip(changes).map(|(step, change)| step * change).sum::<f64>() + moved * error;
            let neglect = gram.largest_change(moved, squared_step.max(0.0).sqrt());
            let mut doubt: Vec<f64> = self.doubt.iter().map(|doubt| doubt + neglect).collect();
            for ((&index, variable), gradient) in members.iter().zip(variables).zip(gradient) {
                (self.variables[index], self.gradient[index], doubt[index]) =
                    (variable, gradient, self.doubt[index] + error);
            }
            self.doubt = doubt;
            if ending > Ending::IterationLimit {
                return Ok(ending);
            }
            let mut doubtful = self.doubtful(tolerance);
            while !doubtful.is_empty() {
                self.refresh(&doubtful, run)?;
                doubtful = self.doubtful(tolerance);
            }
            if run.context.cancelled() {
                return Ok(Ending::Cancelled);
            }
            if self.gap() <= tolerance {
                return Ok(Ending::Converged);
            }
            if ending != Ending::Converged {
                return Ok(ending);
            }
        }
        Ok(Ending::Stalled)
    }

    /// The variables that a pass which closes the present gap might move.
    fn near_margin(&self) -> Vec<usize> {
        let extremes = Extremes::of(&self.variables, &self.gradient);
        let reach = NEAR * Extremes::gap(&extremes);
        let offset = |index: usize| self.gradient[index] - extremes[usize::from(self.variables[index].group)].middle();
        (0..self.variables.len()).filter(|&index| offset(index).abs() <= reach).collect()
    }

    /// The variables whose true gradient might widen the gap beyond the tolerance, or beyond what it is already.
    fn doubtful(&self, tolerance: f64) -> Vec<usize> {
        let extremes = Extremes::of(&self.variables, &self.gradient);
        let reach = Extremes::gap(&extremes).max(tolerance) / 2.0;
        let is_doubtful = |&index: &usize| {
            let (variable, doubt) = (&self.variables[index], self.doubt[index]);
            let offset = self.gradient[index] - extremes[usize::from(variable.group)].middle();
            doubt > 0.0
                && ((variable.can_rise() && offset - doubt < -reach) || (variable.can_fall() && offset + doubt > reach))
        };
        (0..self.variables.len()).filter(is_doubtful).collect()
    }

    /// Computes the gradient of the given variables from scratch, in `f64`.
    pub fn refresh(&mut self, indices: &[usize], run: &Run) -> Result<()> {
        if indices.is_empty() {
            return Ok(());
        }
        let support = self.variables.iter().filter(|variable| variable.value != 0.0);
        let (pivots, factors): (Vec<u32>, Vec<f64>) = support.map(|variable| (variable.row, variable.value)).unzip();
        let mut lanes: Vec<u32> = indices.iter().map(|&index| self.variables[index].row).collect();
        lanes.dedup();
        let mut totals = vec![0.0; lanes.len()];
        run.gram.add_product::<f64>(&lanes, &pivots, &factors, &mut totals, run.context)?;
        let (mut lane, finished) = (0, !run.context.cancelled());
        for &index in indices {
            let variable = &self.variables[index];
            lane += usize::from(lanes[lane] != variable.row);
            if finished {
                self.gradient[index] = totals[lane] + variable.shift * variable.value + variable.linear;
            }
            self.doubt[index] = 0.0;
        }
        Ok(())
    }

    /// Everything but the values and the gradient.
    pub fn conclude(&self, ending: Ending, iterations: u64) -> Result<Solution> {
        let extremes = Extremes::of(&self.variables, &self.gradient);
        let term = |(variable, gradient): (&Variable, &f64)| variable.value * (gradient + variable.linear) / 2.0;
        let objective: f64 = self.variables.iter().zip(&self.gradient).map(term).sum();
        let (levels, gap) = (shared_gradients(&self.variables, &self.gradient, &extremes), Extremes::gap(&extremes));
        ensure!(
            objective.is_finite() && levels.iter().all(|level| level.is_finite()),
            Numerical,
            "the solver overflowed; scale the data, or lower the cost"
        );
        Ok(Solution { values: Vec::new(), gradient: Vec::new(), levels, objective, gap, iterations, ending })
    }
}
