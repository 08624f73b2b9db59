//! When and why an iterative fit stops. Every loop of every method asks a [`Stopper`].

use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::runtime::{Context, Ending, Ranks, Round};

/// A gap counts as a new low once it is below this share of the last one.
const NEW_LOW: f64 = 0.99;

/// How a fit ended. For a fit of several parts: the worst ending and gap, and the total objective and iterations.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Report {
    /// Why it stopped.
    pub ending: Ending,
    /// The distance from optimality that it reached, in the measure that `tolerance` bounds.
    pub gap: f64,
    /// The value of what the method minimises.
    pub objective: f64,
    /// The steps of the method's solver.
    pub iterations: u64,
}

impl Report {
    /// The report of two parts together.
    pub(crate) fn and(self, other: Self) -> Self {
        Self {
            ending: self.ending.max(other.ending),
            gap: self.gap.max(other.gap),
            objective: self.objective + other.objective,
            iterations: self.iterations + other.iterations,
        }
    }
}

/// Counts a loop's iterations, reports its progress, and decides its ending.
///
/// ```text
/// let mut stopper = Stopper::new(context, tolerance).at_most(iterations);
/// let ending = loop {
///     if let Some(ending) = stopper.check(gap()) {
///         break ending;
///     }
///     step();
///     stopper.count(1);
/// };
/// ```
#[derive(Clone)]
pub struct Stopper<'a> {
    context: &'a Context<'a>,
    tolerance: f64,
    iteration_limit: u64,
    /// The most checks in a row that may pass without progress.
    patience: u32,
    idle_checks: u32,
    lowest_gap: f64,
    is_stuck: bool,
    /// The widest gap so far and the gap to reach in the end; `None` if this loop's gap says nothing of the whole.
    progress_span: Option<(f64, f64)>,
    round: Round,
}

impl<'a> Stopper<'a> {
    /// For a loop that has converged once its gap is within `tolerance`.
    pub fn new(context: &'a Context<'a>, tolerance: f64) -> Self {
        Self {
            context,
            tolerance,
            iteration_limit: u64::MAX,
            patience: u32::MAX,
            idle_checks: 0,
            lowest_gap: f64::INFINITY,
            is_stuck: false,
            progress_span: Some((0.0, tolerance)),
            round: Round::default(),
        }
    }

    /// For a loop that has no gap, and asks [`Self::check_settled`].
    pub fn without_gap(context: &'a Context<'a>) -> Self {
        Self::new(context, 0.0)
    }

    #[must_use]
    pub fn at_most(self, iterations: u64) -> Self {
        Self { iteration_limit: iterations, ..self }
    }

    /// Ends as stalled after this many checks in a row with neither a new low of the gap nor [`Self::note_progress`].
    #[must_use]
    pub fn with_patience(self, checks: u32) -> Self {
        Self { patience: checks, ..self }
    }

    /// For an inner loop with its own tolerance, which goes on counting from here; [`Self::resume`] ends it.
    #[must_use]
    pub fn nested(&self, tolerance: f64) -> Self {
        Self { tolerance, idle_checks: 0, lowest_gap: f64::INFINITY, is_stuck: false, ..self.clone() }
    }

    /// For a loop whose gap says nothing of how far the whole fit has come.
    #[must_use]
    pub fn without_progress(self) -> Self {
        Self { progress_span: None, ..self }
    }

    /// Takes over the count of a [`Self::nested`] loop.
    pub fn resume(&mut self, nested: &Self) {
        self.round.steps = nested.round.steps;
        self.round.cache_hits = nested.round.cache_hits;
    }

    pub fn tolerance(&self) -> f64 {
        self.tolerance
    }

    pub fn iterations(&self) -> u64 {
        self.round.steps
    }

    pub fn iterations_left(&self) -> u64 {
        self.iteration_limit.saturating_sub(self.iterations())
    }

    pub fn count(&mut self, iterations: u64) {
        self.round.steps += iterations;
    }

    /// Says that the fit has gained in a way that the gap may not show, such as a lower objective.
    pub fn note_progress(&mut self) {
        self.idle_checks = 0;
    }

    /// Says that no step could be taken, so that the next check ends the loop.
    pub fn note_stuck(&mut self) {
        self.is_stuck = true;
    }

    /// What `verbose` shows beside the next gap.
    pub fn describe(&mut self, active: usize, cache_hits: Option<f64>) {
        self.round.active = Some(active);
        self.round.cache_hits = cache_hits.or(self.round.cache_hits);
    }

    /// How the loop ends at a point with this gap; `None` if it goes on.
    pub fn check(&mut self, gap: f64) -> Option<Ending> {
        self.check_agreed(gap, self.context.interruption())
    }

    /// As [`Self::check`], for steps so cheap that the clock and the log get a turn only once in `interval` of them.
    pub fn check_every(&mut self, interval: u64, gap: f64) -> Option<Ending> {
        let goes_on = gap > self.tolerance && self.iterations_left() > 0;
        if goes_on && !self.iterations().is_multiple_of(interval) { None } else { self.check(gap) }
    }

    /// As [`Self::check`], for ranks that have already agreed on the `interruption`.
    pub fn check_agreed(&mut self, gap: f64, interruption: Option<Ending>) -> Option<Ending> {
        self.observe(gap);
        self.decide(gap <= self.tolerance, interruption)
    }

    /// As [`Self::check_settled`], for ranks that have already agreed on the `interruption`.
    pub fn check_settled_agreed(&self, is_settled: bool, interruption: Option<Ending>) -> Option<Ending> {
        self.context.trace(self.round);
        self.decide(is_settled, interruption)
    }

    /// As [`Self::check`], for ranks that all have the same gap and must all get the same answer.
    pub fn check_across(&mut self, gap: f64, ranks: &Ranks) -> Result<Option<Ending>> {
        self.observe(gap);
        Ok(self.decide(gap <= self.tolerance, ranks.interruption(self.context)?))
    }

    /// For a loop that has converged when nothing changes any more. Its progress is its share of the iterations.
    pub fn check_settled(&mut self, is_settled: bool) -> Option<Ending> {
        self.context.trace(self.round);
        if self.progress_span.is_some() {
            self.context.record(self.iterations() as f64 / self.iteration_limit as f64);
        }
        self.idle_checks = self.idle_checks.saturating_add(1);
        self.decide(is_settled, self.context.interruption())
    }

    /// The report of a loop that has ended, with the last gap that was checked.
    pub fn report(&self, ending: Ending, objective: f64) -> Report {
        Report { ending, gap: self.round.gap.unwrap_or(0.0), objective, iterations: self.iterations() }
    }

    /// As [`Self::report`], for a loop that has measured its `gap` once more. It has converged only if that agrees.
    pub fn report_at(&self, gap: f64, ending: Ending, objective: f64) -> Report {
        let is_refuted = ending == Ending::Converged && gap > self.tolerance;
        Report { gap, ..self.report(if is_refuted { Ending::Stalled } else { ending }, objective) }
    }

    fn observe(&mut self, gap: f64) {
        self.round.gap = Some(gap);
        self.context.trace(self.round);
        self.idle_checks = if gap < NEW_LOW * self.lowest_gap { 0 } else { self.idle_checks.saturating_add(1) };
        self.lowest_gap = self.lowest_gap.min(gap);
        self.is_stuck |= gap.is_nan();
        // Progress is taken to be linear in the logarithm of the gap.
        if let Some((widest, last)) = self.progress_span.as_mut().filter(|_| gap.is_finite()) {
            *widest = widest.max(gap);
            let closed = (*widest / gap).ln() / (*widest / *last).ln();
            self.context.record(if closed > 0.0 { closed } else { 0.0 });
        }
    }

    /// Cancelling comes first, because it leaves a pass unfinished and the gap meaningless.
    fn decide(&self, has_converged: bool, interruption: Option<Ending>) -> Option<Ending> {
        if interruption == Some(Ending::Cancelled) {
            interruption
        } else if has_converged {
            Some(Ending::Converged)
        } else if interruption.is_some() {
            interruption
        } else if self.iterations_left() == 0 {
            Some(Ending::IterationLimit)
        } else if self.is_stuck || self.idle_checks > self.patience {
            Some(Ending::Stalled)
        } else {
            None
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The ending of a loop that sees these gaps, and its iterations.
    fn run(mut stopper: Stopper, gaps: impl IntoIterator<Item = f64>) -> (Option<Ending>, u64) {
        let mut ending = None;
        for gap in gaps {
            ending = stopper.check(gap);
            if ending.is_some() {
                break;
            }
            stopper.count(1);
        }
        (ending, stopper.iterations())
    }

    #[test]
    fn each_ending_has_its_cause() {
        let context = Context::new(1, None);
        let stopper = Stopper::new(&context, 0.1);
        assert_eq!(run(stopper.clone().at_most(2), [4.0, 2.0, 0.1]), (Some(Ending::Converged), 2));
        assert_eq!(run(stopper.clone().at_most(2), [4.0, 2.0, 1.0]), (Some(Ending::IterationLimit), 2));
        assert_eq!(run(stopper.clone().with_patience(3), [1.0; 9]), (Some(Ending::Stalled), 4));
        assert_eq!(run(stopper.clone(), [1.0, f64::NAN]), (Some(Ending::Stalled), 1));
        assert_eq!(run(stopper, [1.0; 9]), (None, 9));

        let late = Context::new(1, None).limited_to(0.0);
        assert_eq!(Stopper::new(&late, 0.1).check(1.0), Some(Ending::TimeLimit));
        assert_eq!(Stopper::new(&late, 0.1).check(0.0), Some(Ending::Converged));
        let cancelled = Context::new(1, Some(&|_| false));
        assert_eq!(Stopper::new(&cancelled, 0.1).check(0.0), Some(Ending::Cancelled));
    }

    #[test]
    fn a_nested_loop_shares_the_iterations_but_not_the_tolerance() {
        let context = Context::new(1, None);
        let mut outer = Stopper::new(&context, 0.001).at_most(10);
        outer.count(4);
        let mut inner = outer.nested(0.5);
        inner.count(6);
        assert_eq!(inner.check(0.4), Some(Ending::Converged));
        outer.resume(&inner);
        assert_eq!(outer.check(0.4), Some(Ending::IterationLimit));
    }
}
