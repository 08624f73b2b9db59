//! Solves a dual problem on explicit features, at a cost that is linear in the rows.
//!
//! SMO renews every gradient after each few steps, which is quadratic in the rows. Here the hinge is instead smoothed
//! into Huber's function: a variable goes from one bound to the other as its gradient crosses a band, whose width is the
//! *threshold*. The variables are then a continuous function of the *primal point*, the weights and the intercepts, and
//! Newton's method finds that in a number of steps that hardly depends on the rows (Madsen and Nielsen, "A Finite
//! Smoothing Algorithm for Linear l1 Estimation"). A squared loss is smooth already, and takes one stage.
//!
//! The threshold is reduced from *stage* to stage, and the KKT gap after a stage is at most its threshold. The first
//! stages use a sample of the rows. Once few variables are near the margin, SMO [finishes](finish) on those.
//!
//! What ranks exchange depends on the number of features, and not on the rows.

mod direction;
mod finish;
mod sample;
mod state;
mod view;

use ndarray::Array1;

use self::direction::Directions;
use self::state::State;
use super::problem::{Approach, Dual, Options, Solution, Variable};
use super::setup::Setup;
use super::sums;
use crate::error::{Error, Result};
use crate::kernel::low_rank::{Features, StoredFeatures};
use crate::runtime::{Context, Ending, Ranks};
use crate::solver::stop::{Report, Stopper};

/// The first threshold, in spreads of the gradients: nearly every variable is then free.
const FIRST_THRESHOLD: f64 = 3.0;
/// For each feature: the rows in the first sample, and the free variables that a later one should have.
const ROWS_PER_FEATURE: usize = 25;
const FREE_PER_FEATURE: f64 = 16.0;
/// A smaller sample would be all noise, and save nothing.
const FEWEST_FEATURES: usize = 100;
/// As a share of the first gap: about the noise in a sample's solution.
const SAMPLE_PRECISION: f64 = 0.1;
/// Each stage is this many times narrower than the one before.
const NARROWING: f64 = 3.0;
/// In tolerances: the last threshold, and how far the weights may then be from the variables' combination.
const LAST_THRESHOLD: f64 = 0.7;
const LAST_RESIDUAL: f64 = 0.1;
/// An earlier stage ends when a Newton step changes the gradients by this share of its threshold.
const ROUGH_CHANGE: f64 = 0.35;
const MOST_ROUGH_STEPS: u64 = 8;
const MOST_LAST_STEPS: u64 = 20;
/// A stage that has not settled, or has left out variables that matter, is taken up again.
const MOST_ATTEMPTS: usize = 4;

/// A fall of the objective by less than this share is rounding.
const LEAST_DESCENT: f64 = 1e-12;
/// Stages without a better gap or objective, before the solver gives up.
const PATIENCE: u32 = 4;

/// Moves bounded variables towards their optimum under the linear kernel.
pub fn approach(variables: &[Variable], setup: &Setup) -> Result<Approach> {
    let Setup { gram, options, ranks, context, .. } = *setup;
    let mut features = StoredFeatures::new(gram.packed_rows().0.clone(), ranks)?;
    let dual = Dual { len: variables.len(), variable: &|index| variables[index] };
    let solution = match solve(&mut features, dual, options, ranks, context) {
        Ok((solution, _)) => solution,
        // SMO copes with scales that a Hessian cannot, and gives a model even when it is stopped at once.
        Err(Error::Numerical(_) | Error::Cancelled) if ranks.size() == 1 => return Ok(Approach::at(variables, 0)),
        Err(error) => return Err(error),
    };
    let at_value = |(&variable, value): (&Variable, f64)| Variable { value, ..variable };
    let mut moved = Vec::from_iter(variables.iter().zip(solution.values).map(at_value));
    let excess = ranks.sum(sums::excess(&moved, sums::of(variables)).into())?;
    sums::shed_across(&mut moved, [excess[0], excess[1]], ranks)?;
    Ok(Approach::at(&moved, solution.report.iterations))
}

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
    let rows = ranks.count(features.rows())?.1;
    let stride = (rows / (ROWS_PER_FEATURE * features.width().max(FEWEST_FEATURES))).max(1);
    let mut state = State::new(features, dual, stride, ranks, &in_step)?;
    let mut stopper = Stopper::new(context, options.tolerance)
        .at_most(options.max_iterations.unwrap_or(u64::MAX))
        .with_patience(PATIENCE);
    let ending = match run_stages(&mut state, &mut stopper, options, context) {
        Err(Error::Cancelled) if ranks.size() == 1 => context.interruption().unwrap_or(Ending::Cancelled),
        ending => ending?,
    };
    if !state.is_whole() {
        return stopped_on_a_sample(state, dual, stopper.report(ending, 0.0));
    }
    let kkt = state.kkt()?;
    let objective = state.objective()?;
    let checked = stopper.report(ending, objective).gap;
    let report = stopper.report_at(checked.max(kkt.gap()), ending, objective);
    // Short of the optimum, the primal point's own intercepts suit its weights better than the variables' do.
    let multipliers = if ending == Ending::Converged { kkt.multipliers() } else { state.multipliers() };
    let (values, gradient, weights) = state.into_parts();
    Ok((Solution::new(values, gradient, multipliers, report)?, weights))
}

/// The sample's primal point, with the variables where they started.
fn stopped_on_a_sample(state: State, dual: Dual, report: Report) -> Result<(Solution, Array1<f64>)> {
    let multipliers = state.multipliers();
    let (values, gradient) = dual.iter().map(|variable| (variable.value, multipliers[variable.group_index()])).unzip();
    Ok((Solution { values, gradient, multipliers, at_origin: 0.0, report }, state.into_parts().2))
}

fn run_stages(state: &mut State, stopper: &mut Stopper, options: Options, context: &Context) -> Result<Ending> {
    let tolerance = stopper.tolerance();
    let last_threshold = LAST_THRESHOLD * tolerance;
    let spread = state.first_threshold()?;
    let mut gap = state.kkt()?.gap().max(if state.stride() > 1 { 2.0 * tolerance } else { 0.0 });
    // A squared loss is smooth already. Its threshold only says how precisely the sample is solved.
    let is_smooth = spread == 0.0;
    let mut threshold = match is_smooth {
        true if state.stride() > 1 => SAMPLE_PRECISION * gap,
        _ => FIRST_THRESHOLD * spread,
    }
    .max(last_threshold);
    let mut directions = Directions::default();
    // How far the gradients may yet move.
    let mut expected_change = f64::INFINITY;
    let mut has_tried_last = false;
    let mut lowest_objective = f64::INFINITY;
    loop {
        if let Some(ending) = stopper.check_across(gap, state.ranks)? {
            return Ok(ending);
        }
        // Under a squared loss most support vectors are free, and SMO would crawl where one more stage is exact.
        let distance = if state.is_whole() && (!is_smooth || has_tried_last) {
            finish::distance_for_smo(state, expected_change, tolerance)?
        } else {
            None
        };
        let is_gap_true = match distance {
            Some(distance) => {
                finish::solve_near_margin(state, distance, options, stopper)?;
                state.adopt_variables()?;
                let objective = state.objective()?;
                if objective < lowest_objective {
                    lowest_objective = objective - LEAST_DESCENT * objective.abs();
                    stopper.note_progress();
                }
                // If too many of the others now violate, Newton's method goes on at a threshold that suits their gap.
                threshold = threshold.max(state.first_threshold()?);
                expected_change = 0.0;
                true
            }
            None => {
                let is_last = threshold <= last_threshold && state.stride() == 1;
                let is_exact = run_stage(state, &mut directions, threshold, is_last, stopper, context)? && is_last;
                let stride = next_stride(state, is_smooth || threshold <= last_threshold)?;
                if stride < state.stride() {
                    state.resample(stride)?;
                } else if is_exact {
                    state.adopt_variables()?;
                }
                if !is_last {
                    stopper.note_progress();
                }
                has_tried_last |= is_last;
                expected_change = threshold;
                threshold = if is_smooth { last_threshold } else { (threshold / NARROWING).max(last_threshold) };
                is_exact
            }
        };
        // Until the weights are the variables' combination, the gap is only an estimate.
        gap = state.kkt()?.gap().max(if is_gap_true { 0.0 } else { 2.0 * expected_change.max(tolerance) });
        stopper.describe(state.active_variables()?, None);
    }
}

/// The stride at which the next stage has enough free variables for its noise to stay within its threshold.
fn next_stride(state: &State, is_narrowest: bool) -> Result<usize> {
    let free = state.ranks.total(state.free().rows.len() as f64)? / NARROWING;
    let wanted = FREE_PER_FEATURE * state.features.width().max(FEWEST_FEATURES) as f64;
    let stride = (state.stride() as f64 * (free / wanted).min(1.0)) as usize;
    // A sample of half the rows saves too little to repay its passes.
    Ok(if is_narrowest || stride < 3 { 1 } else { stride })
}

/// Takes Newton steps at one threshold, and says whether they settled.
fn run_stage(
    state: &mut State,
    directions: &mut Directions,
    threshold: f64,
    is_last: bool,
    stopper: &mut Stopper,
    context: &Context,
) -> Result<bool> {
    for _ in 0..MOST_ATTEMPTS {
        let start = state.begin_stage(threshold)?;
        let is_settled = take_steps(state, directions, threshold, is_last, stopper, context)?;
        let is_over = stopper.iterations_left() == 0 || state.ranks.interruption(context)?.is_some();
        if state.confirm_stage(start)? && is_settled || is_over {
            return Ok(is_settled);
        }
    }
    Ok(false)
}

/// Moves the active variables, and says whether they settled.
fn take_steps(
    state: &mut State,
    directions: &mut Directions,
    threshold: f64,
    is_last: bool,
    stopper: &mut Stopper,
    context: &Context,
) -> Result<bool> {
    for _ in 0..stopper.iterations_left().min(if is_last { MOST_LAST_STEPS } else { MOST_ROUGH_STEPS }) {
        let direction = directions.next(state, is_last)?;
        let step = state.step_along(&direction)?;
        directions.note_length(step.length);
        let change = step.length.max(1.0) * step.change;
        stopper.count(1);
        let is_settled = match is_last {
            true => change.max(state.residual_effect()) <= LAST_RESIDUAL * stopper.tolerance(),
            false => change <= ROUGH_CHANGE * threshold,
        };
        if is_settled || state.ranks.interruption(context)?.is_some() {
            return Ok(is_settled);
        }
    }
    state.note_unsettled();
    Ok(false)
}
