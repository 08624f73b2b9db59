//! The loop: improve the active rows, check all rows, and choose the active ones afresh.

use super::coordinate::Coordinate;
use super::gap::{Gap, drift, scores_and_gap};
use super::replicas::Replicas;
use super::state::State;
use super::steps::Sharing;
use super::sweep::Sweep;
use crate::data::{Row, Rows};
use crate::error::Result;
use crate::plan::Sweeps;
use crate::runtime::{self, Context, Phase, Random, Ranks, memory};
use crate::solver::dual::hand_over;
use crate::solver::dual::problem::{Approach, Options, Variable};
use crate::solver::dual::setup::Setup;
use crate::solver::stop::Stopper;

/// A row that is this many typical violations from violating is shrunk away.
const SETTLED: f64 = 0.5;
/// All rows are checked each time the typical violation has fallen to this share,
const FALL_BETWEEN_CHECKS: f64 = 0.05;
/// and when the active ones are within this share of the tolerance, which leaves the rest for balancing the sum.
const TARGET: f64 = 0.8;
/// Checks that bring no new low of the gap, before all rows go to SMO.
const PATIENCE: u32 = 12;
/// Sweeps between two checks, however slowly they converge.
const MOST_SWEEPS: usize = 2000;
/// The sweeps from which their rate of convergence is judged.
const SWEEPS_TO_JUDGE: usize = 12;
/// The worst violation is about this many typical ones, and the gap twice that.
const WORST_PER_TYPICAL: f64 = 4.0;
/// SMO is given up to this many times the rows on which the sweeps crawled.
const GROWTH_FOR_SMO: usize = 4;
/// Those are the violators and the rows that are near to violating, both in gaps and in typical violations.
const NEAR_IN_GAPS: f64 = 1.0;
const NEAR_IN_VIOLATIONS: f64 = 3.0;
/// SMO's steps on the face soon dispose of this many free coefficients that belong at a bound.
const MOST_SURPLUS_FREE: usize = 400;

/// Moves variables of one group that sum to zero towards their optimum under the linear kernel.
pub fn approach(variables: &[Variable], setup: &Setup) -> Result<Approach> {
    let Setup { gram, route, options, ranks, context } = *setup;
    let preparing = context.time(Phase::Setup);
    let (pairs, rest) = variables.as_chunks();
    let are_tubes = rest.is_empty() && pairs.iter().all(|[above, below]| Coordinate::is_tube(above, below));
    let per_row = if are_tubes { 2 } else { 1 };
    let count = variables.len() / per_row;
    memory::require(count * size_of::<Coordinate>(), "the coefficients")?;
    let coordinates = context.tabulate(count, |row| Coordinate::of(&variables[row * per_row..][..per_row]));

    let (all_rows, all_norms) = gram.packed_rows();
    let own_rows = || variables.iter().step_by(per_row).map(|variable| variable.row as usize);
    let is_every_row = own_rows().eq(0..all_rows.len());
    let rows = if is_every_row { all_rows.clone() } else { all_rows.select(own_rows()) };
    let rows = &if ranks.size() == 1 { convenient(&rows, context)? } else { rows };
    let norms = Vec::from_iter(own_rows().map(|row| all_norms[row]));
    let (_, all_variables) = ranks.count(variables.len())?;
    let gradient_size =
        ranks.total(variables.iter().map(|variable| variable.linear.abs()).sum())? / all_variables as f64;
    let state = State::new(rows, &norms, coordinates, gradient_size, ranks, context)?;
    let overflows = state.coordinates.iter().any(|row| !row.squared_distance.is_finite());
    if !state.hyperplane.centring.penalty.is_normal() || ranks.reduce(overflows, |a, b| a || b)? {
        return Ok(Approach::at(variables, 0));
    }
    let sharing = match route.sweeps {
        Sweeps::Replicated { copies } => Sharing::Replicas(Replicas::new(copies, state.hyperplane.weights.len())?),
        Sweeps::Single => Sharing::None,
        Sweeps::Screened => Sharing::Screening,
    };
    drop(preparing);
    let active = (0..rows.len() as u32).collect();
    let random = runtime::random(0, 0);
    Descent {
        state,
        sharing,
        variables,
        per_row,
        options,
        ranks,
        context,
        active,
        typical_violation: f64::INFINITY,
        random,
    }
    .run(options.iteration_limit(all_variables))
}

/// The rows in a form that is quick to read in random order, and no wider than their entries are many.
fn convenient(rows: &Rows, context: &Context) -> Result<Rows> {
    match rows.row(0) {
        Row::Strided(_) => rows.detached(context),
        Row::Sparse { .. } if rows.width() > rows.stored() => rows.select_columns(&rows.used_columns()?),
        _ => Ok(rows.clone()),
    }
}

struct Descent<'a> {
    state: State<'a>,
    sharing: Sharing,
    variables: &'a [Variable],
    /// The variables of one coordinate.
    per_row: usize,
    options: Options,
    ranks: &'a Ranks<'a>,
    context: &'a Context<'a>,
    active: Vec<u32>,
    /// In the last sweep.
    typical_violation: f64,
    random: Random,
}

impl Descent<'_> {
    fn run(&mut self, limit: u64) -> Result<Approach> {
        let mut stopper = Stopper::new(self.context, self.options.tolerance).at_most(limit).with_patience(PATIENCE);
        // The most rows that SMO is given; none until the sweeps have been seen to crawl.
        let mut most_for_smo = 0;
        if self.sweep_for_a_while(&mut stopper)? {
            most_for_smo = GROWTH_FOR_SMO * self.count_active()?;
        }
        loop {
            self.state.balance(self.ranks, self.context)?;
            let checking = self.context.time(Phase::PreciseCheck);
            let (scores, gap) = scores_and_gap(&self.state, self.ranks, self.context)?;
            drop(checking);
            stopper.describe(self.count_active()?, None);
            if stopper.check_across(gap.width(), self.ranks)?.is_some() {
                return self.approach(&scores, stopper.iterations());
            }
            let intercept = self.intercept(&scores, gap)?;
            self.state.hyperplane.centring.set_intercept(intercept);
            let distance = (NEAR_IN_GAPS * gap.width()).min(NEAR_IN_VIOLATIONS * self.typical_violation);
            let near_margin =
                if most_for_smo > 0 { self.rows_within(distance, &scores, intercept) } else { Vec::new() };
            if most_for_smo > 0 && self.ranks.count(near_margin.len())?.1 <= most_for_smo {
                self.active = near_margin;
                if self.is_poor_start_for_smo()? {
                    return Ok(Approach::at(self.variables, stopper.iterations()));
                }
                self.hand_to_smo(&scores, &mut stopper)?;
            } else {
                self.active = self.rows_within(SETTLED * self.typical_violation, &scores, intercept);
                if self.sweep_for_a_while(&mut stopper)? {
                    most_for_smo = GROWTH_FOR_SMO * self.count_active()?.max(most_for_smo / 2);
                }
            }
        }
    }

    /// Of all ranks.
    fn count_active(&self) -> Result<usize> {
        Ok(self.ranks.count(self.active.len())?.1)
    }

    /// Sweeps until it is time for a check. Returns whether the sweeps crawl, so that SMO would be faster.
    fn sweep_for_a_while(&mut self, stopper: &mut Stopper) -> Result<bool> {
        let _stepping = self.context.time(Phase::CoordinateSteps);
        let target = TARGET * stopper.tolerance() / 2.0;
        let mut history = Vec::new();
        while history.len() < MOST_SWEEPS {
            let mut seen = Sweep::new(SETTLED * self.typical_violation, stopper.iterations_left());
            let is_shared = self.ranks.size() > 1
                || self.options.thresholds.repays_sharing_a_sweep(self.active.len() * self.state.terms);
            let sharing = if is_shared { &mut self.sharing } else { &mut Sharing::None };
            seen.run(&mut self.state, &mut self.active, sharing, &mut self.random, self.ranks, self.context)?;
            let intercept_step = self.state.hyperplane.centring.update_intercept().abs();
            stopper.count(seen.steps);
            self.typical_violation = seen.typical_violation().max(intercept_step);
            history.push(self.typical_violation);

            let is_solved = seen.worst_violation.max(intercept_step) <= target;
            let is_nearly_solved = WORST_PER_TYPICAL * FALL_BETWEEN_CHECKS.sqrt() * self.typical_violation <= target;
            let is_check_due = self.typical_violation <= FALL_BETWEEN_CHECKS * history[0] && !is_nearly_solved;
            if is_solved
                || is_check_due
                || stopper.iterations_left() == 0
                || self.ranks.interruption(self.context)?.is_some()
            {
                return Ok(false);
            }
            if sweeps_left(&history, target / WORST_PER_TYPICAL)
                > sweeps_worth_smo(self.count_active()?, self.state.terms)
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether the sweeps have ruled out few rows, and left far more coefficients free than an optimum has.
    ///
    /// That is one for each feature and the intercept. SMO would need longer to bring the others to their bounds than
    /// to solve the problem afresh.
    fn is_poor_start_for_smo(&self) -> Result<bool> {
        let active = self.active.iter().map(|&row| &self.state.coordinates[row as usize]);
        let free = active.filter(|row| row.is_free() && row.shift == 0.0).count();
        let [active, rows, free] =
            self.ranks.totals([self.active.len(), self.state.rows.len(), free].map(|count| count as f64))?;
        Ok(2.0 * active > rows && free as usize > MOST_SURPLUS_FREE + 2 * self.state.hyperplane.weights.len())
    }

    /// A coordinate's variables, each with its part of the coefficient.
    fn variables_of(&self, row: usize) -> impl Iterator<Item = Variable> {
        let coefficient = self.state.coordinates[row].value;
        let with_value = move |variable: &Variable| Variable {
            value: coefficient.max(variable.low).min(variable.high),
            ..*variable
        };
        self.variables[row * self.per_row..][..self.per_row].iter().map(with_value)
    }

    fn hand_to_smo(&mut self, scores: &[f64], stopper: &mut Stopper) -> Result<()> {
        let rows = self.state.rows.select(self.active.iter().map(|&row| row as usize));
        let mut present = Vec::with_capacity(self.active.len() * self.per_row);
        for (&row, position) in self.active.iter().zip(0..) {
            present.extend(self.variables_of(row as usize).map(|variable| Variable { row: position, ..variable }));
        }
        let score = |variable: &Variable| scores[self.active[variable.row as usize] as usize];
        let values = hand_over::to_smo(&rows, &present, score, self.options, stopper, self.ranks, self.context)?;
        let coefficients = self
            .active
            .iter()
            .zip(values.chunks_exact(self.per_row))
            .map(|(&row, values)| (row as usize, values.iter().sum()));
        let moves = Vec::from_iter(coefficients.filter(|&(row, value)| value != self.state.coordinates[row].value));
        self.state.set_all(&moves, self.ranks, self.context)
    }

    /// What the free rows ask for; without any, the middle of the gap.
    fn intercept(&self, scores: &[f64], gap: Gap) -> Result<f64> {
        let active = self.active.iter().map(|&row| (&self.state.coordinates[row as usize], scores[row as usize]));
        let free = active.filter(|(row, _)| row.is_free()).map(|(row, score)| row.gradients(score).0);
        let (count, sum) = free.fold((0.0, 0.0), |(count, sum), gradient| (count + 1.0, sum + gradient));
        let [count, sum] = self.ranks.totals([count, sum])?;
        Ok(if count > 0.0 { -sum / count } else { -gap.rising.midpoint(gap.falling) })
    }

    /// The rows that violate, or are no further than `distance` from it.
    fn rows_within(&self, distance: f64, scores: &[f64], intercept: f64) -> Vec<u32> {
        let _selecting = self.context.time(Phase::Selection);
        let coordinates = &self.state.coordinates;
        let is_near = |row: usize| coordinates[row].violation(scores[row] + intercept) >= -distance;
        self.context.filter(scores.len(), is_near).into_iter().map(|row| row as u32).collect()
    }

    fn approach(&self, scores: &[f64], iterations: u64) -> Result<Approach> {
        let Self { variables, per_row, context, .. } = *self;
        let coordinates = &self.state.coordinates;
        let value =
            |index: usize| coordinates[index / per_row].value.max(variables[index].low).min(variables[index].high);
        let values = context.tabulate(variables.len(), value);
        let gradient = context.tabulate(variables.len(), |index| {
            scores[index / per_row] + variables[index].linear + variables[index].shift * values[index]
        });
        Ok(Approach { values, gradient, error: self.ranks.largest(drift(&self.state, iterations))?, iterations })
    }
}

/// How many more sweeps would bring the typical violation to the `target`, at the rate of the last few.
fn sweeps_left(history: &[f64], target: f64) -> f64 {
    let Some(recent) = history.last_chunk::<SWEEPS_TO_JUDGE>() else { return 0.0 };
    let (earlier, later) = recent.split_at(SWEEPS_TO_JUDGE / 2);
    let mean_logarithm = |half: &[f64]| half.iter().map(|violation| violation.ln()).sum::<f64>() / half.len() as f64;
    let fall_per_sweep = (mean_logarithm(earlier) - mean_logarithm(later)) / later.len() as f64;
    // The rate is noisy, and a large problem must not go to SMO for one bad spell.
    let slowest_fall = 0.1 / history.len() as f64;
    (mean_logarithm(later) - target.ln()).max(1.0) / fall_per_sweep.max(slowest_fall)
}

/// The sweeps over so many rows that take about as long as SMO would to solve them.
fn sweeps_worth_smo(rows: usize, terms: usize) -> f64 {
    let cycles_per_step = 2.0 * terms as f64 + 30.0;
    let cycles_per_pair_of_rows = terms as f64 / 2.0 + 12.0;
    rows as f64 * cycles_per_pair_of_rows / cycles_per_step
}
