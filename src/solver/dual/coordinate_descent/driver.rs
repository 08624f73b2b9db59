//! The loop: improve the active rows, check all rows, and choose the active ones afresh.

use super::gap::{Gap, drift, scores_and_gap};
use super::pace::{Pace, SETTLED, WORST_PER_TYPICAL};
use super::push::Pushes;
use super::replicas::Replicas;
use super::state::State;
use super::steps::Sharing;
use super::sweep::Sweep;
use crate::data::{Row, Rows};
use crate::error::Result;
use crate::plan::Sweeps;
use crate::runtime::{self, Context, Phase, Random, Ranks, memory};
use crate::solver::dual::coordinate::Coordinate;
use crate::solver::dual::hand_over;
use crate::solver::dual::problem::{Approach, Options, Variable};
use crate::solver::dual::setup::Setup;
use crate::solver::stop::Stopper;

/// Checks that bring no new low of the gap, before all rows go to SMO.
const PATIENCE: u32 = 12;
/// SMO is given up to this many times the rows on which the sweeps crawled.
const GROWTH_FOR_SMO: usize = 4;
/// Those are the violators and the rows that are near to violating, both in gaps and in typical violations.
const NEAR_IN_GAPS: f64 = 1.0;
const NEAR_IN_VIOLATIONS: f64 = 3.0;
/// SMO's steps on the face soon dispose of this many free coefficients that belong at a bound.
const MOST_SURPLUS_FREE: usize = 400;

/// Moves variables of one group towards their optimum under the linear kernel.
pub fn approach(variables: &[Variable], setup: &Setup) -> Result<Approach> {
    // One step in each sweep would move the origin's variable far too slowly, so every step carries it along.
    match (setup.gram.rows_before_origin(), variables.split_last()) {
        (Some(rows), Some((origin, others))) => Ok(descend(rows, others, Some(*origin), setup)?.with_origin(origin)),
        _ => descend(setup.gram.packed_rows().0, variables, None, setup),
    }
}

fn descend(all_rows: &Rows, variables: &[Variable], origin: Option<Variable>, setup: &Setup) -> Result<Approach> {
    let Setup { gram, route, options, ranks, context } = *setup;
    let preparing = context.time(Phase::Setup);
    let per_row = Variable::per_row(variables);
    let count = variables.len() / per_row;
    memory::require(count * size_of::<Coordinate>(), "the coefficients")?;
    let coordinates = context.tabulate(count, |row| Coordinate::of(&variables[row * per_row..][..per_row]));

    let (_, all_norms) = gram.packed_rows();
    let rows = Variable::rows_of(variables, per_row, all_rows);
    let rows = &if ranks.size() == 1 { convenient(&rows, context)? } else { rows };
    let norms = Vec::from_iter(variables.iter().step_by(per_row).map(|variable| all_norms[variable.row as usize]));
    let (_, all_variables) = ranks.count(variables.len())?;
    let gradient_size =
        ranks.total(variables.iter().map(|variable| variable.linear.abs()).sum())? / all_variables as f64;
    let state =
        State::new(rows, &norms, coordinates, gradient_size, origin.map(|origin| origin.shift), ranks, context)?;
    let overflows = state.coordinates.iter().any(|row| !row.squared_distance.is_finite());
    if !state.hyperplane.centring.is_usable() || ranks.reduce(overflows, |a, b| a || b)? {
        return Ok(Approach::at(variables, 0));
    }
    let sharing = match route.sweeps {
        Sweeps::Replicated { copies } => Sharing::Replicas(Replicas::new(copies, state.hyperplane.weights.len())?),
        Sweeps::Single | Sweeps::InLanes => Sharing::None,
        Sweeps::Screened => Sharing::Screening,
    };
    drop(preparing);
    let active = (0..rows.len() as u32).collect();
    let random = runtime::random(0, 0);
    Descent {
        state,
        sharing,
        variables,
        origin,
        per_row,
        options,
        ranks,
        context,
        active,
        typical_violation: f64::INFINITY,
        random,
        pushes: Pushes::default(),
    }
    .run(options.iteration_limit(all_variables))
}

/// The rows in a form that is quick to read in random order, and no wider than their entries are many.
pub(super) fn convenient(rows: &Rows, context: &Context) -> Result<Rows> {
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
    /// The variable that takes up the others' sum, if the intercept is not free.
    origin: Option<Variable>,
    /// The variables of one coordinate.
    per_row: usize,
    options: Options,
    ranks: &'a Ranks<'a>,
    context: &'a Context<'a>,
    active: Vec<u32>,
    /// In the last sweep.
    typical_violation: f64,
    random: Random,
    pushes: Pushes,
}

impl Descent<'_> {
    fn run(&mut self, limit: u64) -> Result<Approach> {
        let mut stopper = Stopper::new(self.context, self.options.tolerance).at_most(limit).with_patience(PATIENCE);
        // The most rows that SMO is given; none until the sweeps have been seen to crawl.
        let mut most_for_smo = 0;
        let is_warm = self.ranks.reduce(self.variables.iter().any(|variable| variable.value != 0.0), |a, b| a || b)?;
        if !is_warm && self.sweep_for_a_while(&mut stopper)? {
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
            self.state.hyperplane.centring.offset = intercept;
            if self.typical_violation.is_infinite() {
                self.typical_violation = gap.width() / WORST_PER_TYPICAL;
            }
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
        let mut pace = Pace::new(stopper.tolerance());
        self.pushes.forget_way();
        loop {
            let mut seen = Sweep::new(SETTLED * self.typical_violation, stopper.iterations_left());
            let is_shared = self.ranks.size() > 1
                || self.options.thresholds.repays_sharing_a_sweep(self.active.len() * self.state.terms);
            let sharing = if is_shared { &mut self.sharing } else { &mut Sharing::None };
            seen.run(&mut self.state, &mut self.active, sharing, &mut self.random, self.ranks, self.context)?;
            let intercept_step = self.state.hyperplane.centring.update_intercept().abs();
            stopper.count(seen.steps);
            self.typical_violation = seen.typical_violation().max(intercept_step);

            let active = self.count_active()?;
            if pace.is_solved(seen.worst_violation.max(intercept_step))
                || pace.is_check_due(self.typical_violation, active < self.ranks.count(self.state.rows.len())?.1)
                || stopper.iterations_left() == 0
                || self.ranks.interruption(self.context)?.is_some()
            {
                return Ok(false);
            }
            if pace.crawls(active, self.state.terms, self.state.hyperplane.weights.len()) {
                return Ok(true);
            }
            // Steps on copies already overshoot a little, and pushes would make that swing ever wider.
            if is_shared && matches!(self.sharing, Sharing::Replicas(_)) {
                self.pushes.forget_way();
            } else if self.ranks.size() == 1 {
                self.pushes.push(&mut self.state, &self.active);
            }
        }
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
        let mut rows = self.state.rows.select(self.active.iter().map(|&row| row as usize));
        let mut present = Vec::with_capacity(self.active.len() * self.per_row);
        for (&row, position) in self.active.iter().zip(0..) {
            present.extend(self.variables_of(row as usize).map(|variable| Variable { row: position, ..variable }));
        }
        if let Some(origin) = self.origin {
            let value = (-self.state.hyperplane.centring.sum).max(origin.low).min(origin.high);
            present.push(Variable { row: rows.len() as u32, value, ..origin });
            rows = rows.with_origin();
        }
        let score =
            |variable: &Variable| self.active.get(variable.row as usize).map_or(0.0, |&row| scores[row as usize]);
        let values = hand_over::to_smo(&rows, &present, score, self.options, stopper, self.ranks, self.context)?;
        let coefficients = self
            .active
            .iter()
            .zip(values.chunks_exact(self.per_row))
            .map(|(&row, values)| (row as usize, values.iter().sum()));
        let moves = Vec::from_iter(coefficients.filter(|&(row, value)| value != self.state.coordinates[row].value));
        self.state.set_all(&moves, self.ranks, self.context)?;
        // SMO has kept the sum where it belongs.
        self.state.hyperplane.centring.note_balanced();
        Ok(())
    }

    /// If it is free: what the free rows ask for, or without any, the middle of the gap.
    fn intercept(&self, scores: &[f64], gap: Gap) -> Result<f64> {
        if let Some(intercept) = self.state.hyperplane.centring.given_intercept() {
            return Ok(intercept);
        }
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
