//! Several problems on the same rows at once, as for each class against the rest.
//!
//! A feature's weights in all of them lie in one cache line, so one pass over a row scores it, or steps on it, in every
//! problem for little more than the price of one. Each problem that falls short here goes on by itself.

mod routines;

use self::routines::{AddSteps, Coordinates, Lane, Scores, Seen, Steps};
use super::centring::{Centre, Centring};
use super::driver::convenient;
use super::gap::drift_of;
use super::order::shuffled;
use super::pace::{Pace, SETTLED};
use crate::data::Rows;
use crate::error::Result;
use crate::runtime::{self, Context, Phase, memory};
use crate::simd::{Aligned, Real};
use crate::solver::dual::coordinate::Coordinate;
use crate::solver::dual::problem::{Approach, Variable};
use crate::solver::dual::setup::Setup;
use crate::solver::dual::sums;

/// The most problems that share a sweep.
pub const LANES: usize = 8;
/// The entries between two looks at the request to stop: some milliseconds of them.
const ENTRIES_BETWEEN_LOOKS: usize = 1 << 21;
/// Checks of all rows, after which any problem that is left goes on by itself.
const MOST_CHECKS: usize = 8;
/// A problem that goes on by itself first makes about this many passes over all rows.
const PASSES_TO_RESUME: f64 = 4.0;
/// A sweep in lanes takes about as long as this many of one problem's.
const COST_OF_LANES: f64 = 3.0;
const ROWS_PER_TASK: usize = 256;

/// Each problem has a variable for each row, in order, and they all start at zero.
pub fn approach_together(
    first: Vec<Variable>,
    others: &mut dyn Iterator<Item = Result<Vec<Variable>>>,
    setup: &Setup,
) -> Result<Vec<Approach>> {
    let Setup { gram, options, ranks, context, .. } = *setup;
    let preparing = context.time(Phase::Setup);
    let (rows, norms) = gram.packed_rows();
    let rows = &convenient(rows, context)?;
    let centre = Centre::of(rows, options.intercept.squared_constant(), ranks, context)?;
    memory::require(rows.len() * size_of::<Coordinates>(), "the coefficients")?;
    let mut coordinates = context
        .tabulate(rows.len(), |row| Coordinates::fixed(centre.squared_distance(row, norms[row]), centre.along[row]));
    let gradient_size = first.iter().map(|variable| variable.linear.abs()).sum::<f64>() / first.len() as f64;
    let stiffness = |row: usize| {
        let mut coordinate = Coordinate::of(&first[row..=row]);
        coordinate.squared_distance = coordinates[row].squared_distance;
        coordinate.stiffness(gradient_size)
    };
    let centring = centre.centring(0.0, stiffness, ranks)?;
    if !centring.is_usable() {
        return Ok(Vec::new());
    }
    let mut problems = 0;
    for variables in std::iter::once(Ok(first)).chain(others) {
        coordinates.iter_mut().zip(&variables?).for_each(|(row, variable)| row.set(problems, variable));
        problems += 1;
    }
    let weights = Aligned::zeroed(rows.width() * LANES)?;
    let terms = rows.stored().div_ceil(rows.len()).max(1);
    drop(preparing);
    let mut lanes =
        Lanes { rows, coordinates, weights, centrings: [centring; LANES], steps: [0.0; LANES], terms, context };
    let scores = lanes.descend(options.tolerance, options.iteration_limit(rows.len()));
    Ok((0..problems).map(|lane| lanes.approach(lane, &scores)).collect())
}

struct Lanes<'a> {
    rows: &'a Rows,
    coordinates: Vec<Coordinates>,
    /// Features by lanes.
    weights: Aligned<f64>,
    centrings: [Centring; LANES],
    steps: Lane,
    /// The mean number of entries in a row.
    terms: usize,
    context: &'a Context<'a>,
}

impl Lanes<'_> {
    /// Returns each row's products with the weights, where the sweeps have ended and the sums are balanced.
    fn descend(&mut self, tolerance: f64, limit: u64) -> Vec<Lane> {
        let random = &mut runtime::random(0, 0);
        let mut active = Vec::from_iter(0..self.rows.len() as u32);
        let mut typical = f64::INFINITY;
        let mut pace = Pace::new(tolerance);
        let mut checks = 0;
        loop {
            let most_steps = self.steps.iter().copied().fold(0.0, f64::max);
            let mut goes_on = most_steps + active.len() as f64 <= limit as f64 && self.context.interruption().is_none();
            if goes_on {
                let seen = self.sweep(&shuffled(&active, random), SETTLED * typical);
                active.retain(|&row| !std::mem::take(&mut self.coordinates[row as usize].is_settled));
                let intercept_step =
                    self.centrings.iter_mut().map(|each| each.update_intercept().abs()).fold(0.0, f64::max);
                typical = seen.typical_violation().max(intercept_step);
                let is_check_due = pace.is_solved(seen.worst_violation().max(intercept_step))
                    || pace.is_check_due(typical, active.len() < self.rows.len());
                goes_on = self.repays_staying(&pace, &seen, active.len());
                if goes_on && !is_check_due {
                    continue;
                }
            }
            self.balance();
            let scores = self.scores();
            checks += 1;
            let gaps = self.recentre(&scores);
            if !goes_on || checks == MOST_CHECKS || gaps.iter().all(|&gap| gap <= tolerance) {
                return scores;
            }
            let intercepts = self.centrings.map(|centring| centring.offset);
            let is_near = |row: usize| self.coordinates[row].is_within(SETTLED * typical, &scores[row], &intercepts);
            active = self.context.filter(scores.len(), is_near).into_iter().map(|row| row as u32).collect();
            pace = Pace::new(tolerance);
        }
    }

    /// Whether further sweeps together cost less than each problem's own, which skip more rows, or than SMO.
    fn repays_staying(&self, pace: &Pace, seen: &Seen, active: usize) -> bool {
        let own_rows: f64 = seen.steps.iter().sum();
        let to_resume = PASSES_TO_RESUME * (LANES * self.rows.len()) as f64;
        let wasted = pace.sweeps_left() * (COST_OF_LANES * active as f64 - own_rows);
        let most_own_rows = seen.steps.iter().copied().fold(0.0, f64::max);
        wasted <= to_resume && !pace.crawls(most_own_rows as usize, self.terms, self.rows.width())
    }

    fn sweep(&mut self, order: &[u32], settled: f64) -> Seen {
        let _stepping = self.context.time(Phase::CoordinateSteps);
        let Self { rows, coordinates, weights, centrings, .. } = self;
        let mut seen = Seen::default();
        for order in order.chunks(ENTRIES_BETWEEN_LOOKS.div_ceil(self.terms)) {
            if self.context.interruption().is_none() {
                f64::dispatch(Steps { rows, order, coordinates, weights, centrings, settled, seen: &mut seen });
            }
        }
        self.steps = std::array::from_fn(|lane| self.steps[lane] + seen.steps[lane]);
        seen
    }

    /// Brings each problem's sum to where it belongs.
    fn balance(&mut self) {
        let mut steps = Vec::new();
        for (lane, centring) in self.centrings.iter_mut().enumerate() {
            let variables = self.coordinates.iter().map(|row| row.variable(lane)).enumerate();
            for (row, value) in sums::moves_to_shed(variables, centring.excess()).0 {
                steps.resize(self.rows.len(), [0.0; LANES]);
                steps[row][lane] = value - std::mem::replace(&mut self.coordinates[row].value[lane], value);
                centring.sum += steps[row][lane];
            }
            centring.note_balanced();
        }
        f64::dispatch(AddSteps { rows: self.rows, steps: &steps, weights: &mut self.weights });
    }

    fn scores(&self) -> Vec<Lane> {
        let _checking = self.context.time(Phase::PreciseCheck);
        let Self { rows, weights, terms, context, .. } = self;
        let mut scores = vec![[0.0; LANES]; rows.len()];
        context.for_each(scores.chunks_mut(ROWS_PER_TASK).enumerate(), 4 * terms * rows.len(), |(task, scores)| {
            f64::dispatch(Scores { rows, first: task * ROWS_PER_TASK, weights, scores });
        });
        scores
    }

    /// Returns each problem's KKT gap, and moves each free intercept to what the free rows ask for.
    fn recentre(&mut self, scores: &[Lane]) -> Lane {
        let given = self.centrings.map(|centring| centring.given_intercept());
        let mut least = given.map(|intercept| intercept.map_or(f64::INFINITY, |intercept| -intercept));
        let mut greatest = given.map(|intercept| intercept.map_or(f64::NEG_INFINITY, |intercept| -intercept));
        let mut free = [(0.0, 0.0); LANES];
        for (row, scores) in self.coordinates.iter().zip(scores) {
            for lane in 0..LANES {
                let (variable, gradient) = (row.variable(lane), row.gradient(lane, scores[lane]));
                least[lane] = if variable.can_rise() & (gradient < least[lane]) { gradient } else { least[lane] };
                greatest[lane] =
                    if variable.can_fall() & (gradient > greatest[lane]) { gradient } else { greatest[lane] };
                let counts = f64::from(variable.is_free());
                free[lane] = (free[lane].0 + counts, free[lane].1 + counts * gradient);
            }
        }
        for (centring, (count, sum)) in self.centrings.iter_mut().zip(free) {
            if centring.given_intercept().is_none() && count > 0.0 {
                centring.offset = -sum / count;
            }
        }
        std::array::from_fn(|lane| (greatest[lane] - least[lane]).max(0.0))
    }

    fn approach(&self, lane: usize, scores: &[Lane]) -> Approach {
        let rows = || self.coordinates.iter();
        let values = Vec::from_iter(rows().map(|row| row.value[lane]));
        let gradient = rows().zip(scores).map(|(row, scores)| row.gradient(lane, scores[lane])).collect();
        let squared_length = self.weights[lane..].iter().step_by(LANES).map(|weight| weight * weight).sum();
        let longest_row = rows().map(|row| row.squared_distance + 2.0 * row.along_centre.abs()).fold(0.0, f64::max);
        let largest_value = values.iter().map(|value| value.abs()).fold(0.0, f64::max);
        let iterations = self.steps[lane] as u64;
        Approach {
            values,
            gradient,
            error: drift_of(squared_length, longest_row, largest_value, iterations),
            iterations,
        }
    }
}
