//! Newton's method with the exact Hessian, for stored rows with few features.
//!
//! A squared loss is a parabola on either side of an interval, so the primal objective is quadratic while no row crosses
//! from one piece to another, and a few steps end at the optimum (Keerthi and DeCoste, "A Modified Finite Newton Method for
//! Fast Solution of Large Scale Linear SVMs").
//!
//! A hinge is solved in [rounds](round). Each ties the coefficients to their last values by a squared distance, which
//! rounds the hinge off over a *band* of scores, and moves its corner to make up for that. The rounds converge to the
//! hinge's own optimum, and faster as the band narrows (Yan and Li, "An Efficient Augmented Lagrangian Method for Support
//! Vector Machine"). Rows that are far from their corner sit a round out.

mod line;
mod loss;
mod round;

use self::loss::Loss;
use self::round::Round;
use super::coordinate::Coordinate;
use super::coordinate_descent;
use super::kkt::Kkt;
use super::problem::{Approach, Options, Variable};
use super::setup::Setup;
use super::sums;
use crate::data::{Rows, dot};
use crate::error::{Error, Result, unless_cancelled};
use crate::kernel::{Coefficients, linear};
use crate::runtime::{Context, Ending, Phase, memory};
use crate::solver::stop::Stopper;

/// The share of the tolerance by which the weights may miss the coefficients' combination, in their effect on a score.
const RESIDUAL: f64 = 0.05;
/// The gap is at most twice the worst violation, and the rest is left for the residual.
const GAP_PER_VIOLATION: f64 = 2.5;
/// Far more than it takes, unless rounding keeps the residual up.
const MOST_STEPS: u64 = 1000;
/// Rounds that bring no new low of the gap, before the rest is left to SMO.
const PATIENCE: u32 = 8;
/// In worst violations. Every row that violates then starts on the curved part of its loss.
const FIRST_BAND: f64 = 2.2;
/// A narrower band needs fewer rounds, and more steps in each.
const NARROWING: f64 = 4.0;
/// A row sits out if it is further from violating than this many times the scores' typical move in the last round.
const REACH: f64 = 1.5;

/// Moves variables of one group, each with a shift or two bounds, to their optimum under the linear kernel.
pub fn approach(variables: &[Variable], setup: &Setup) -> Result<Approach> {
    let (rows, with_rows, origin) = match (setup.gram.rows_before_origin(), variables.split_last()) {
        (Some(rows), Some((origin, others))) => (rows, others, Some(origin)),
        _ => (setup.gram.packed_rows().0, variables, None),
    };
    let (approach, ending) = match solve(rows, with_rows, origin.map(|origin| origin.shift), setup) {
        // SMO copes with scales that a Hessian cannot.
        Err(Error::Numerical(_)) => return Ok(Approach::at(variables, 0)),
        outcome => outcome?,
    };
    let approach = origin.into_iter().fold(approach, Approach::with_origin);
    match ending {
        Ending::Converged => Ok(approach),
        _ if approach.iterations == 0 => Ok(Approach::at(variables, 0)),
        _ => settle(variables, &approach, setup),
    }
}

/// Until the last step the coefficients' combination is far from the weights, and would be a poor model. It is so in a few
/// steep directions, which are those that single steps mend first. They take about as long as a few of Newton's.
fn settle(variables: &[Variable], unfinished: &Approach, setup: &Setup) -> Result<Approach> {
    let options = Options { max_iterations: Some(variables.len() as u64), ..setup.options };
    let context = &setup.context.part(0.0).with_grace();
    let start = Vec::from_iter(unfinished.variables(variables));
    let settled = coordinate_descent::approach(&start, &Setup { options, context, ..*setup })?;
    Ok(Approach { iterations: unfinished.iterations, ..settled })
}

fn solve(
    all_rows: &Rows,
    variables: &[Variable],
    squared_constant: Option<f64>,
    setup: &Setup,
) -> Result<(Approach, Ending)> {
    let Setup { gram, options, context, .. } = *setup;
    let mut state = State::new(all_rows, variables, squared_constant, context)?;
    let longest_row = gram.largest_value().sqrt();
    let limit = options.max_iterations.unwrap_or(MOST_STEPS).min(MOST_STEPS);
    let mut stopper = Stopper::new(context, options.tolerance).at_most(limit).with_patience(PATIENCE);
    let allowed = options.tolerance / GAP_PER_VIOLATION;
    let mut worst = state.measure_violations();
    let mut band = FIRST_BAND * worst;
    let mut reach = band;
    loop {
        let error = round::error(&state.residual, squared_constant, longest_row);
        // Early rounds leave a large residual on purpose.
        let gap = GAP_PER_VIOLATION * worst;
        if let Some(ending) = stopper.check(if gap > options.tolerance { gap } else { gap.max(error / RESIDUAL) }) {
            return Ok((state.into_approach(error, longest_row, stopper.iterations()), ending));
        }
        let active = state.rows_within(reach);
        stopper.describe(active.len(), None);
        let losses = context.tabulate(active.len(), |place| state.loss(active[place] as usize, band));
        let mut round = Round::new(&state.rows, &active, losses, &state.residual, squared_constant, context)?;
        let mut in_round = stopper.nested(RESIDUAL * options.tolerance).without_progress();
        unless_cancelled(round.run(longest_row, allowed, &mut in_round))?;
        stopper.resume(&in_round);

        let Round { coefficients, moved, turn, residual, .. } = round;
        active.iter().zip(coefficients).for_each(|(&row, value)| state.values[row as usize] = value);
        state.residual = residual;
        reach = REACH * state.move_scores(&turn, &active, &moved);
        worst = state.measure_violations();
        // No row of the round can violate by more than the band. If one that sat out does, the band waits for it.
        band = (band / if worst > band { NARROWING.sqrt() } else { NARROWING }).max(allowed / 2.0);
    }
}

/// Where the rounds have brought all the rows.
struct State<'a> {
    rows: Rows,
    variables: &'a [Variable],
    /// The variables of one row.
    per_row: usize,
    /// The rows' coefficients.
    values: Vec<f64>,
    /// What the coefficients must sum to, if the intercept is free.
    total: Option<f64>,
    intercept: f64,
    /// Each row's product with the weights, plus the intercept.
    scores: Vec<f64>,
    violations: Vec<f64>,
    /// The coefficients' combination less the weights; and then the same for their sum and the intercept.
    residual: Vec<f64>,
    context: &'a Context<'a>,
}

impl<'a> State<'a> {
    fn new(
        all_rows: &Rows,
        variables: &'a [Variable],
        squared_constant: Option<f64>,
        context: &'a Context<'a>,
    ) -> Result<Self> {
        let per_row = Variable::per_row(variables);
        let rows = Variable::rows_of(variables, per_row, all_rows);
        memory::require(rows.len() * size_of::<Loss>(), "the rows' losses")?;
        let values = context.tabulate(rows.len(), |row| Coordinate::of(&variables[row * per_row..][..per_row]).value);
        let support = rows_where(rows.len(), |row| values[row] != 0.0, context);
        let factors = Vec::from_iter(support.iter().map(|&row| values[row as usize]));
        let sum = if Coefficients::sum_to_zero(factors.iter().copied()) { 0.0 } else { factors.iter().sum() };
        let mut state = Self {
            scores: vec![0.0; rows.len()],
            violations: vec![0.0; rows.len()],
            residual: vec![0.0; rows.width() + 1],
            total: squared_constant.is_none().then_some(sum),
            intercept: 0.0,
            rows,
            variables,
            per_row,
            values,
            context,
        };
        if !support.is_empty() {
            let mut weights = linear::combination(&state.rows, &support, &factors, state.rows.width(), context)?;
            weights.push(0.0);
            state.move_scores(&weights, &[], &[]);
        }
        state.intercept = match squared_constant {
            Some(constant) => constant * sum,
            None => -Kkt::of(variables, &state.gradient(|index| variables[index].value)).middles()[0],
        };
        state.scores.iter_mut().for_each(|score| *score += state.intercept);
        Ok(state)
    }

    #[inline(always)]
    fn coordinate(&self, row: usize) -> Coordinate {
        Coordinate::of(&self.variables[row * self.per_row..][..self.per_row]).at(self.values[row])
    }

    fn loss(&self, row: usize, band: f64) -> Loss {
        Loss::of(&self.coordinate(row), self.scores[row], band)
    }

    /// Follows a `turn` of the weights and the intercept, by which the ascending `known` rows have `moved` so far.
    /// Returns the root mean square of all the scores' moves.
    fn move_scores(&mut self, turn: &[f64], known: &[u32], moved: &[f64]) -> f64 {
        let _checking = self.context.time(Phase::PreciseCheck);
        let mut is_known = vec![false; self.rows.len()];
        known.iter().for_each(|&row| is_known[row as usize] = true);
        let others = rows_where(self.rows.len(), |row| !is_known[row], self.context);
        let of_others = round::moves_of_scores(&self.rows, &others, turn, self.context);
        for (rows, moves) in [(known, moved), (&others, &of_others)] {
            rows.iter().zip(moves).for_each(|(&row, moved)| self.scores[row as usize] += moved);
        }
        self.intercept += turn[self.rows.width()];
        ((dot(moved, moved) + dot(&of_others, &of_others)) / self.rows.len() as f64).sqrt()
    }

    /// Returns the worst.
    fn measure_violations(&mut self) -> f64 {
        let _selecting = self.context.time(Phase::Selection);
        let mut violations = std::mem::take(&mut self.violations);
        let worst = self.context.update_runs(&mut violations, |run, violations| {
            let mut worst = 0.0;
            for (violation, row) in violations.iter_mut().zip(run) {
                *violation = self.coordinate(row).violation(self.scores[row]);
                worst = if *violation > worst { *violation } else { worst };
            }
            worst
        });
        self.violations = violations;
        worst.into_iter().fold(0.0, f64::max)
    }

    /// The rows that violate, or are no further than `distance` from it.
    fn rows_within(&self, distance: f64) -> Vec<u32> {
        rows_where(self.rows.len(), |row| self.violations[row] >= -distance, self.context)
    }

    /// Of each variable, at its `value`.
    fn gradient(&self, value: impl Fn(usize) -> f64 + Sync) -> Vec<f64> {
        self.context.tabulate(self.variables.len(), |index| {
            let Variable { linear, shift, .. } = self.variables[index];
            self.scores[index / self.per_row] - self.intercept + linear + shift * value(index)
        })
    }

    /// `error` is what the residual may do to a score.
    fn into_approach(self, error: f64, longest_row: f64, iterations: u64) -> Approach {
        /// The residual is a running sum of the coefficients' moves, whose rounding errors wander.
        const ROUNDINGS: f64 = 256.0;
        let Self { variables, per_row, .. } = self;
        let value = |index: usize| self.values[index / per_row].max(variables[index].low).min(variables[index].high);
        let mut values = self.context.tabulate(variables.len(), value);
        let mut drift = ROUNDINGS * f64::EPSILON * dot(&values, &values).sqrt();
        if let Some(total) = self.total {
            let members = variables.iter().zip(&values).map(|(&variable, &value)| Variable { value, ..variable });
            let (moves, _) = sums::moves_to_shed(members.enumerate(), values.iter().sum::<f64>() - total);
            for (index, value) in moves {
                drift += (value - std::mem::replace(&mut values[index], value)).abs();
            }
        }
        let gradient = self.gradient(|index| values[index]);
        Approach { values, gradient, error: error + drift * longest_row * longest_row, iterations }
    }
}

fn rows_where(count: usize, is_wanted: impl Fn(usize) -> bool + Sync, context: &Context) -> Vec<u32> {
    context.filter(count, is_wanted).into_iter().map(|row| row as u32).collect()
}
