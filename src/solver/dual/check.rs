//! The one check, by which `f64` has the last word on the KKT gap.
//!
//! Kernel values in `f32` are more than twice as fast, and leave each gradient with an error of at most the error of
//! one value times the distance that the coefficients have moved. Where that could hide a violation, the gradient is
//! computed afresh in `f64`. Only variables near the margin need it, and any further pass moves so little that its own
//! error is negligible: this is iterative refinement.
//!
//! That bound has all errors on one side, and is often a thousand times too wide. So when it leaves many gradients in
//! doubt, a sample of them is recomputed first, and the bound is narrowed to a wide multiple of the worst error seen.
//!
//! With large features under the linear kernel, a model's decision values depend on the last bits of its coefficients
//! and on how they are summed. There the sums are repaired, and every gradient comes from the model's own weights.

use super::kkt::Kkt;
use super::problem::{Approach, Variable};
use super::setup::Setup;
use super::smo::products;
use super::sums;
use crate::error::Result;
use crate::kernel::{Coefficients, Kernel, TYPICAL_ERROR, Terms};
use crate::runtime::{Context, Ending, Phase};
use crate::simd::Real;
use std::ops::Range;

/// In gaps from the middle: a pass that closes the present gap is unlikely to move a variable further out.
const NEAR_MARGIN: f64 = 30.0;
/// The gradients in the sample: one tile of them in `f64`.
const SAMPLE: usize = 32;
/// With fewer in doubt, a sample saves too little.
const FEWEST_TO_SAMPLE: usize = 3 * SAMPLE;
/// An error is a sum of many roundings, so it is about normal, and the worst of the sample is about two deviations.
const MARGIN_OVER_SAMPLE: f64 = 8.0;
/// Enough free variables to place the intercept, and few enough to take no time.
const ESTIMATING_SAMPLE: usize = 128;
/// Whoever asks for this tolerance wants an objective and a whole gradient to match, and will pay a pass for them.
const PRECISE_TOLERANCE: f64 = 1e-5;

/// All of this rank's variables on their way to the optimum.
pub struct Iterate {
    pub variables: Vec<Variable>,
    pub gradient: Vec<f64>,
    /// How wrong each gradient may be.
    error_bounds: Vec<f64>,
    /// If all error is from the rounding of one pass: its size were the errors independent and every value large.
    independent_error: Option<f64>,
    /// With large features: what each group must sum to, over all ranks.
    totals: [f64; 2],
    /// What centring the far columns has taken from every gradient.
    offset: f64,
}

/// What a pass of the outer loop over some of the variables has left.
pub struct Pass<'a> {
    /// Ascending.
    pub members: &'a [usize],
    pub variables: Vec<Variable>,
    pub gradient: Vec<f64>,
    /// The total size of this rank's moves.
    pub path_length: f64,
}

impl Iterate {
    /// Where the `approach` has ended. Without one the variables are all at zero, where the gradient is exact.
    pub fn new(mut variables: Vec<Variable>, approach: Option<Approach>, setup: &Setup) -> Result<Self> {
        let mut totals = [0.0; 2];
        if setup.gram.has_large_entries() {
            totals.copy_from_slice(&setup.ranks.sum(sums::of(&variables).into())?);
            let size = setup.ranks.total(variables.iter().map(|variable| variable.value.abs()).sum())?;
            if Coefficients::is_negligible(totals[0] + totals[1], size) {
                totals[0] = -totals[1];
            }
        }
        let (gradient, error) = match approach {
            Some(Approach { values, gradient, error, .. }) => {
                variables.iter_mut().zip(values).for_each(|(variable, value)| variable.value = value);
                (gradient, error)
            }
            None => {
                variables.iter_mut().for_each(|variable| variable.value = 0.0);
                (variables.iter().map(|variable| variable.linear).collect(), 0.0)
            }
        };
        let error_bounds = vec![error; variables.len()];
        Ok(Self { variables, gradient, error_bounds, independent_error: None, totals, offset: 0.0 })
    }

    /// The variables, their gradient, and the offset that it lacks.
    pub fn into_parts(self) -> (Vec<Variable>, Vec<f64>, f64) {
        (self.variables, self.gradient, self.offset)
    }

    fn kkt(&self, setup: &Setup) -> Result<Kkt> {
        Kkt::across(&self.variables, &self.gradient, setup.ranks, setup.context)
    }

    /// Takes over the result of a pass in `T`, and widens the error bounds by what it may have got wrong.
    pub fn absorb<T: Real>(&mut self, pass: Pass, setup: &Setup) -> Result<()> {
        let Setup { gram, ranks, .. } = *setup;
        // The step in feature space is w = sum of step_i x_i, and |w|^2 = sum of step_i (change of gradient i).
        let of_run = |run: Range<usize>| {
            let mut sums = [0.0; 3];
            for place in run {
                let index = pass.members[place];
                let step = pass.variables[place].value - self.variables[index].value;
                sums[0] += step.abs();
                sums[1] += step * step;
                sums[2] += step * (pass.gradient[place] - self.gradient[index]);
            }
            sums
        };
        let runs = setup.context.map_runs(pass.members.len(), of_run);
        let [distance, squared_distance, squared_step] =
            ranks.totals([0, 1, 2].map(|sum| runs.iter().map(|run| run[sum]).sum()))?;
        let path_length = ranks.total(pass.path_length)?;

        // A linear kernel's gradient comes from the weight vector, in `f64` whatever `T` is.
        let (error_of_value, roundoff_of_sum) = match gram.kernel() {
            Kernel::Linear => (gram.rounding_error::<f64>(), f64::ROUNDOFF),
            _ => (gram.rounding_error::<T>(), T::ROUNDOFF),
        };
        let error_of_member = error_of_value * distance + roundoff_of_sum * gram.largest_value() * path_length;
        // A gradient that was left out has changed by w.x.
        let squared_step = squared_step + distance * error_of_member;
        let error_of_other = gram.largest_change(distance, squared_step.max(0.0).sqrt());

        let is_only_error = pass.members.len() == self.variables.len() && self.error_bounds.iter().all(|&e| e == 0.0);
        let independent_error = TYPICAL_ERROR * error_of_value * squared_distance.sqrt();
        self.independent_error = ranks.reduce(is_only_error, |a, b| a && b)?.then_some(independent_error);

        if pass.members.len() == self.variables.len() {
            self.error_bounds.iter_mut().for_each(|bound| *bound += error_of_member);
            self.variables = pass.variables;
            self.gradient = pass.gradient;
            return Ok(());
        }
        let mut members = pass.members.iter().peekable();
        for (index, bound) in self.error_bounds.iter_mut().enumerate() {
            *bound += if members.next_if_eq(&&index).is_some() { error_of_member } else { error_of_other };
        }
        for ((&index, variable), gradient) in pass.members.iter().zip(pass.variables).zip(pass.gradient) {
            self.variables[index] = variable;
            self.gradient[index] = gradient;
        }
        Ok(())
    }

    /// Recomputes gradients until none could widen the gap beyond the tolerance, or beyond what it is already.
    pub fn check(&mut self, tolerance: f64, setup: &Setup) -> Result<Kkt> {
        let _checking = setup.context.time(Phase::PreciseCheck);
        if setup.gram.has_large_entries() {
            self.take_from_model(setup)?;
            return self.kkt(setup);
        }
        self.recompute_beyond(f64::MAX, setup)?;
        loop {
            let kkt = self.kkt(setup)?;
            let in_doubt = self.in_doubt(&kkt, tolerance, setup.context);
            let (_, count) = setup.ranks.count(in_doubt.len())?;
            if count == 0 {
                let wants_every_gradient = kkt.gap() <= tolerance && tolerance <= PRECISE_TOLERANCE;
                if wants_every_gradient && self.recompute_beyond(tolerance, setup)? {
                    continue;
                }
                return Ok(kkt);
            }
            match self.independent_error.take().filter(|_| count >= FEWEST_TO_SAMPLE) {
                Some(independent_error) => self.measure_error(&in_doubt, count, independent_error, setup)?,
                None => _ = self.recompute(&in_doubt, setup)?,
            }
        }
    }

    /// Replaces the one bound that all gradients have by what a sample of the `count` that are `in_doubt` shows.
    fn measure_error(&mut self, in_doubt: &[usize], count: usize, independent_error: f64, setup: &Setup) -> Result<()> {
        let sample: Vec<usize> = in_doubt.iter().copied().step_by(count.div_ceil(SAMPLE)).collect();
        let worst = self.recompute(&sample, setup)?;
        let measured = MARGIN_OVER_SAMPLE * worst + independent_error;
        for bound in self.error_bounds.iter_mut().filter(|bound| **bound > 0.0) {
            // A sample that comes near the bound has refuted it.
            *bound = if 2.0 * worst > *bound { measured } else { bound.min(measured) };
        }
        Ok(())
    }

    /// Repairs the sums, and takes every gradient from the weights that a model of these coefficients has.
    fn take_from_model(&mut self, setup: &Setup) -> Result<()> {
        let Setup { gram, ranks, context, .. } = *setup;
        let own_totals = if ranks.rank() == 0 { self.totals } else { [0.0; 2] };
        let excess = ranks.sum(sums::excess(&self.variables, own_totals).into())?;
        sums::shed_across(&mut self.variables, [excess[0], excess[1]], ranks)?;
        let (products, offset) = gram.exact_linear_products(&self.terms(context), ranks, context)?;
        for (gradient, variable) in self.gradient.iter_mut().zip(&self.variables) {
            *gradient = products[variable.row as usize] + variable.shift * variable.value + variable.linear;
        }
        self.error_bounds.fill(0.0);
        self.offset = offset;
        Ok(())
    }

    /// The model's coefficients.
    fn terms(&self, context: &Context) -> Terms {
        let mut terms = Terms::default();
        let support = context.filter(self.variables.len(), |index| self.variables[index].value != 0.0);
        support.into_iter().for_each(|index| terms.add(self.variables[index].row, self.variables[index].value));
        terms
    }

    fn in_doubt(&self, kkt: &Kkt, tolerance: f64, context: &Context) -> Vec<usize> {
        let middles = kkt.middles();
        let half_gap = kkt.gap().max(tolerance) / 2.0;
        let could_widen = |index: usize| {
            let variable = &self.variables[index];
            let bound = self.error_bounds[index];
            let offset = self.gradient[index] - middles[variable.group_index()];
            let could_be_lowest = variable.can_rise() & (offset - bound < -half_gap);
            let could_be_highest = variable.can_fall() & (offset + bound > half_gap);
            (bound > 0.0) & (could_be_lowest | could_be_highest)
        };
        context.filter(self.variables.len(), could_widen)
    }

    /// Recomputes every gradient that may be wrong by more than `allowed`.
    pub fn make_accurate_to(&mut self, allowed: f64, setup: &Setup) -> Result<()> {
        let _checking = setup.context.time(Phase::PreciseCheck);
        self.recompute_beyond(allowed, setup).map(drop)
    }

    /// As [`Self::make_accurate_to`], and says whether there were any.
    fn recompute_beyond(&mut self, allowed: f64, setup: &Setup) -> Result<bool> {
        let inexact = Vec::from_iter((0..self.variables.len()).filter(|&index| self.error_bounds[index] > allowed));
        let are_any = setup.ranks.count(inexact.len())?.1 > 0;
        if are_any {
            self.recompute(&inexact, setup)?;
        }
        Ok(are_any)
    }

    /// The KKT conditions and the objective of a solve that has ended so. One that `is_overdue` has unfinished gradients.
    pub fn summary(&mut self, ending: Ending, is_overdue: bool, setup: &Setup) -> Result<(Kkt, f64)> {
        let is_linear = setup.gram.kernel() == Kernel::Linear;
        if ending >= Ending::TimeLimit && setup.gram.has_large_entries() {
            self.take_from_model(setup)?;
        } else if is_overdue && !is_linear {
            return self.estimate(setup);
        }

        Ok((self.kkt(setup)?, setup.ranks.total(self.objective(0..self.variables.len()))?))
    }

    /// Some variables' part of 1/2 b'Qb + linear'b, from the gradient Qb + linear.
    fn objective(&self, indices: impl Iterator<Item = usize>) -> f64 {
        let term = |index: usize| self.variables[index].value * (self.gradient[index] + self.variables[index].linear);
        indices.map(term).sum::<f64>() / 2.0
    }

    /// For a solve whose gradients were left unfinished: the KKT conditions and the objective, as a sample shows them.
    fn estimate(&mut self, setup: &Setup) -> Result<(Kkt, f64)> {
        let every = 0..self.variables.len();
        // An odd stride meets both sides of a regression's tube, whose variables take turns.
        let stride = every.len().div_ceil(ESTIMATING_SAMPLE) | 1;
        let free: Vec<usize> = every.clone().filter(|&index| self.variables[index].is_free()).collect();
        let mut sample: Vec<usize> = every.clone().step_by(stride).collect();
        sample.extend(free.iter().step_by(free.len().div_ceil(ESTIMATING_SAMPLE).max(1)));
        sample.sort_unstable();
        sample.dedup();
        self.recompute(&sample, setup)?;
        let (variables, gradient): (Vec<_>, Vec<_>) =
            sample.iter().map(|&index| (self.variables[index], self.gradient[index])).unzip();
        let objective = setup.ranks.total(stride as f64 * self.objective(every.step_by(stride)))?;
        Ok((Kkt::across(&variables, &gradient, setup.ranks, setup.context)?, objective))
    }

    /// The variables that a pass which closes the present gap might move.
    pub fn near_margin(&self, kkt: &Kkt, context: &Context) -> Vec<usize> {
        let middles = kkt.middles();
        let furthest = NEAR_MARGIN * kkt.gap();
        let offset = |index: usize| self.gradient[index] - middles[self.variables[index].group_index()];
        context.filter(self.variables.len(), |index| offset(index).abs() <= furthest)
    }

    /// Computes some gradients in `f64`, from scratch. Returns the largest error that this found on any rank.
    fn recompute(&mut self, indices: &[usize], setup: &Setup) -> Result<f64> {
        let products = products::<f64>(&self.variables, indices, &self.terms(setup.context), setup)?;
        // Cancelling leaves products unfinished, unless they come from the weights.
        let is_finished = setup.gram.kernel() == Kernel::Linear || !setup.context.cancelled();
        let mut largest_error: f64 = 0.0;
        for (&index, product) in indices.iter().zip(products) {
            let variable = &self.variables[index];
            let gradient = product + variable.shift * variable.value + variable.linear;
            if is_finished {
                largest_error = largest_error.max((gradient - self.gradient[index]).abs());
                self.gradient[index] = gradient;
            }
            self.error_bounds[index] = 0.0;
        }
        setup.ranks.largest(largest_error)
    }
}
