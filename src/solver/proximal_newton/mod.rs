//! Solves a dual problem on explicit features, at a cost that is linear in the rows.
//!
//! SMO renews every gradient after each few steps, which is quadratic in the rows. Here each *stage* instead ties the
//! variables to their last values by a quadratic term. They are then a continuous function of the weights and the
//! intercepts, and Newton's method finds those, in a number of steps that hardly depends on the rows. The ties loosen
//! from stage to stage: this is the proximal point method, with a semismooth Newton method inside.
//!
//! A stage's *width* is the change of gradient that takes a variable from one bound to the other. The KKT gap after a
//! stage is at most twice its width. Ranks exchange only sums, whose length is the number of features or its square.

mod direction;
mod start;
mod state;

use ndarray::Array1;

pub use start::{primal_start, suits};

use self::direction::Directions;
use self::state::State;
use super::dual::{Dual, Options, Solution};
use super::stop::{Report, Stopper};
use crate::error::{Error, Result, ensure};
use crate::kernel::low_rank::Features;
use crate::runtime::{Context, Ending, Ranks};

/// Each stage is this many times narrower than the one before.
const NARROWING: f64 = 4.0;
/// In tolerances: the last width, and how far the weights may then be from the variables' combination.
const LAST_WIDTH: f64 = 0.35;
const LAST_RESIDUAL: f64 = 0.1;
/// An earlier stage ends when a Newton step changes the gradients by this share of its width.
const ROUGH_CHANGE: f64 = 0.2;
const MOST_STEPS_IN_A_STAGE: usize = 60;
/// Stages without a better gap, before the solver gives up.
const PATIENCE: u32 = 4;

/// The solution, and the weights of the features. Across ranks, each has its own variables and features' rows.
pub fn solve(
    features: &mut dyn Features,
    dual: Dual,
    options: Options,
    ranks: &Ranks,
    context: &Context,
) -> Result<(Solution, Array1<f64>)> {
    // A rank cannot leave a step on its own, so there the time limit waits for the step's end.
    let in_step = if ranks.size() == 1 { context.part(0.0) } else { context.part(0.0).without_time_limit() };
    let mut state = State::new(features, dual, ranks, &in_step)?;
    let mut stopper = Stopper::new(context, options.tolerance)
        .at_most(options.max_iterations.unwrap_or(u64::MAX))
        .with_patience(PATIENCE);
    let ending = match run_stages(&mut state, &mut stopper, context) {
        Err(Error::Cancelled) if ranks.size() == 1 => context.interruption().unwrap_or(Ending::Cancelled),
        ending => ending?,
    };
    let kkt = state.kkt()?;
    let objective = state.objective()?;
    ensure!(objective.is_finite(), Numerical, "the solver overflowed; scale the data, or lower the cost");
    let report = stopper.report(ending, objective);
    let report = Report { gap: report.gap.max(kkt.gap()), ..report };
    // Short of the optimum, the line's own intercepts suit its weights better than the variables' do.
    let multipliers = if ending == Ending::Converged { kkt.multipliers() } else { state.multipliers() };
    let (values, gradient, weights) = state.into_parts();
    Ok((Solution { values, gradient, multipliers, report }, weights))
}

fn run_stages(state: &mut State, stopper: &mut Stopper, context: &Context) -> Result<Ending> {
    let tolerance = stopper.tolerance();
    let last_width = LAST_WIDTH * tolerance;
    let mut width = state.first_width()?.max(last_width);
    let mut directions = Directions::default();
    let mut gap = state.kkt()?.gap();
    loop {
        if let Some(ending) = stopper.check_across(gap, state.ranks)? {
            return Ok(ending);
        }
        let is_last = width <= last_width;
        state.begin_stage(width)?;
        let mut is_settled = false;
        for _ in 0..MOST_STEPS_IN_A_STAGE.min(stopper.iterations_left() as usize) {
            let direction = directions.next(state)?;
            let change = state.step_along(&direction)?;
            stopper.count(1);
            is_settled = match is_last {
                true => change.max(state.residual_effect()) <= LAST_RESIDUAL * tolerance,
                false => change <= ROUGH_CHANGE * width,
            };
            if is_settled || change == 0.0 || state.ranks.interruption(context)?.is_some() {
                break;
            }
        }
        // The gap is the true one only once the weights are the variables' combination.
        let is_true = is_last && is_settled;
        state.end_stage(is_true)?;
        let least_gap = if is_true { 0.0 } else { width.max(tolerance) / LAST_WIDTH };
        gap = state.kkt()?.gap().max(least_gap);
        stopper.describe(state.active_variables()?, None);
        if !is_last {
            stopper.note_progress();
        }
        width = if width < NARROWING * NARROWING.sqrt() * last_width { last_width } else { width / NARROWING };
    }
}
