//! The loop: improve the active rows, check all rows, and choose the active ones afresh.

use super::coordinate::Coordinate;
use super::state::State;
use super::subproblem::{self, with_value};
use super::sweep::sweep;
use crate::data::{Row, Rows};
use crate::error::{Result, ensure};
use crate::kernel::Coefficients;
use crate::runtime::{self, Context, Ending, Phase, Random, memory};
use crate::solver::dual::{Kkt, Options, Selection, Solution, Variable};
use crate::solver::stop::Stopper;

/// Fewer rows are one or two working sets, which SMO solves at once.
const FEWEST_ROWS: usize = 512;
/// A row that is this many typical violations from violating is shrunk away.
const SETTLED: f64 = 2.0;
/// All rows are checked each time the typical violation has fallen to this share,
const FALL_BETWEEN_CHECKS: f64 = 0.1;
/// and when the active ones are within this share of the tolerance, which leaves the rest for balancing the sum.
const TARGET: f64 = 0.8;
/// Checks that bring no new low of the gap, before all rows go to SMO.
const PATIENCE: u32 = 12;
/// Sweeps between two checks, however slowly they converge.
const MOST_SWEEPS: usize = 2000;
/// In gaps from the margin: the rows that SMO is given once it has taken over.
const NEAR_MARGIN: f64 = 0.5;

/// Solves the dual solver's problem under the linear kernel; `None` if the problem does not suit this way.
pub fn solve(rows: &Rows, variables: &[Variable], options: Options, context: &Context) -> Result<Option<Solution>> {
    if rows.len() < FEWEST_ROWS || options.selection != Selection::SecondOrder {
        return Ok(None);
    }
    let preparing = context.time(Phase::Setup);
    let Some(coordinates) = coordinates(rows.len(), variables)? else { return Ok(None) };
    let rows = &convenient(rows)?;
    let gradient_size = variables.iter().map(|variable| variable.linear.abs()).sum::<f64>() / variables.len() as f64;
    let state = State::new(rows, coordinates, gradient_size, context)?;
    if !state.line.penalty.is_normal() || state.coordinates.iter().any(|row| !row.squared_distance.is_finite()) {
        return Ok(None);
    }
    drop(preparing);
    let active = (0..rows.len() as u32).collect();
    let random = runtime::random(0, 0);
    let mut descent = Descent { state, variables, options, context, active, typical_violation: f64::INFINITY, random };
    descent.run().map(Some)
}

/// One coordinate for each row, if the variables come row by row and sum to zero.
fn coordinates(rows: usize, variables: &[Variable]) -> Result<Option<Vec<Coordinate>>> {
    if variables.len() < rows || !variables.len().is_multiple_of(rows) {
        return Ok(None);
    }
    let mut coordinates = memory::with_capacity(rows, "the coefficients")?;
    for (row, own) in (0..).zip(variables.chunks_exact(variables.len() / rows)) {
        let Some(coordinate) = Coordinate::of(own).filter(|_| own.iter().all(|variable| variable.row == row)) else {
            return Ok(None);
        };
        coordinates.push(coordinate);
    }
    Ok(Coefficients::sum_to_zero(coordinates.iter().map(|coordinate| coordinate.value)).then_some(coordinates))
}

/// The rows in a form that is quick to read in random order, and no wider than their entries are many.
fn convenient(rows: &Rows) -> Result<Rows> {
    match rows.row(0) {
        Row::Strided(_) => rows.detached(),
        Row::Sparse { .. } if rows.width() > rows.stored() => rows.select_columns(&rows.used_columns()?),
        _ => Ok(rows.clone()),
    }
}

struct Descent<'a> {
    state: State<'a>,
    variables: &'a [Variable],
    options: Options,
    context: &'a Context<'a>,
    active: Vec<u32>,
    /// In the last sweep.
    typical_violation: f64,
    random: Random,
}

impl Descent<'_> {
    fn run(&mut self) -> Result<Solution> {
        let limit = self.options.iteration_limit(self.variables.len());
        let mut stopper = Stopper::new(self.context, self.options.tolerance).at_most(limit).with_patience(PATIENCE);
        // The most rows that SMO is given without sweeps first.
        let mut most_for_smo = 0;
        loop {
            let crawls = self.active.len() <= most_for_smo || self.sweep_for_a_while(&mut stopper);
            self.state.balance(&self.active);
            if crawls {
                most_for_smo = most_for_smo.max(2 * self.active.len());
                self.hand_to_smo(&mut stopper)?;
            }
            let (scores, gap) = self.check(&mut stopper)?;
            match stopper.check(gap.width()) {
                None => self.reactivate(&scores, gap, crawls),
                Some(Ending::Stalled) => return self.finish_by_smo(&mut stopper),
                Some(ending) => return self.solution(&scores, ending, &stopper),
            }
        }
    }

    /// Sweeps until it is time for a check. Returns whether the sweeps crawl, so that SMO would be faster.
    fn sweep_for_a_while(&mut self, stopper: &mut Stopper) -> bool {
        let _stepping = self.context.time(Phase::CoordinateSteps);
        let mut enough = None;
        let mut rows_at_last_halving = self.active.len();
        let mut sweeps_since_halving = 0;
        for _ in 0..MOST_SWEEPS {
            let settled = SETTLED * self.typical_violation;
            let most_steps = stopper.iterations_left();
            let seen = sweep(&mut self.state, &mut self.active, settled, most_steps, &mut self.random, self.context);
            let intercept_step = self.state.line.update_intercept().abs();
            stopper.count(seen.steps);
            self.typical_violation = seen.typical_violation().max(intercept_step);

            let is_solved = 2.0 * seen.worst_violation.max(intercept_step) <= TARGET * stopper.tolerance();
            let has_fallen =
                self.typical_violation <= *enough.get_or_insert(FALL_BETWEEN_CHECKS * self.typical_violation);
            if is_solved || has_fallen || stopper.iterations_left() == 0 || self.context.interruption().is_some() {
                return false;
            }
            sweeps_since_halving += 1;
            if 2 * self.active.len() <= rows_at_last_halving {
                rows_at_last_halving = self.active.len();
                sweeps_since_halving = 0;
            }
            if sweeps_since_halving as f64 > sweeps_worth_smo(self.active.len(), self.state.terms) {
                return true;
            }
        }
        false
    }

    fn hand_to_smo(&mut self, stopper: &mut Stopper) -> Result<Ending> {
        self.active.sort_unstable();
        let tolerance = TARGET * stopper.tolerance();
        let options = Options { tolerance, max_iterations: Some(stopper.iterations_left()), ..self.options };
        let context = &self.context.part(0.0);
        let report = subproblem::minimise(&mut self.state, &self.active, self.variables, options, context)?;
        stopper.count(report.iterations);
        Ok(report.ending)
    }

    /// The last resort, whose ending is final: SMO on every row.
    fn finish_by_smo(&mut self, stopper: &mut Stopper) -> Result<Solution> {
        self.active = (0..self.state.rows.len() as u32).collect();
        self.state.recompute_weights(self.context)?;
        self.hand_to_smo(stopper)?;
        let (scores, gap) = self.check(stopper)?;
        stopper.note_stuck();
        let ending = stopper.check(gap.width()).expect("a stuck loop ends");
        self.solution(&scores, ending, stopper)
    }

    /// Every row's `x.w`, and the KKT gap. If that would end the fit, it comes from weights that are summed afresh.
    fn check(&mut self, stopper: &mut Stopper) -> Result<(Vec<f64>, Gap)> {
        let _checking = self.context.time(Phase::PreciseCheck);
        stopper.describe(self.active.len(), None);
        let mut scores = self.state.scores(self.context)?;
        let mut gap = Gap::of(&self.state.coordinates, &scores);
        if gap.width() <= stopper.tolerance() && gap.width() + self.drift(stopper.iterations()) > stopper.tolerance() {
            self.state.recompute_weights(self.context)?;
            scores = self.state.scores(self.context)?;
            gap = Gap::of(&self.state.coordinates, &scores);
        }
        Ok((scores, gap))
    }

    /// A generous estimate of how far so many steps' rounding errors, which wander, have moved any score.
    fn drift(&self, steps: u64) -> f64 {
        let coordinates = self.state.coordinates.iter();
        let largest = |size: fn(&Coordinate) -> f64| coordinates.clone().map(size).fold(0.0, f64::max);
        let radius = largest(|row| row.squared_distance + 2.0 * row.along_centre.abs()).sqrt();
        let length =
            Row::Dense(&self.state.line.weights).squared_norm().sqrt() + radius * largest(|row| row.value.abs());
        64.0 * f64::EPSILON * (steps as f64).sqrt() * length * radius
    }

    /// Makes active the rows that violate or nearly do.
    fn reactivate(&mut self, scores: &[f64], gap: Gap, is_for_smo: bool) {
        let _selecting = self.context.time(Phase::Selection);
        let rows = || self.state.coordinates.iter().zip(scores);
        let free = rows().filter(|(row, _)| row.is_free()).map(|(row, &score)| row.gradients(score).0);
        let (count, sum) = free.fold((0.0, 0.0), |(count, sum), gradient| (count + 1.0, sum + gradient));
        let intercept = if count > 0.0 { -sum / count } else { -gap.rising.midpoint(gap.falling) };
        let settled = if is_for_smo { NEAR_MARGIN * gap.width() } else { SETTLED * self.typical_violation };
        let is_near = rows().map(|(row, score)| row.violation(score + intercept) >= -settled);
        self.active = (0..).zip(is_near).filter_map(|(row, is_near)| is_near.then_some(row)).collect();
        self.state.line.set_intercept(intercept);
    }

    fn solution(&self, scores: &[f64], ending: Ending, stopper: &Stopper) -> Result<Solution> {
        let coefficient = |variable: &Variable| self.state.coordinates[variable.row as usize].value;
        let solved = || self.variables.iter().map(|variable| with_value(variable, coefficient(variable)));
        let slope =
            |variable: Variable| scores[variable.row as usize] + variable.linear + variable.shift * variable.value;
        let gradient: Vec<f64> = solved().map(slope).collect();
        let term = |(variable, gradient): (Variable, &f64)| variable.value * (gradient + variable.linear) / 2.0;
        let objective: f64 = solved().zip(&gradient).map(term).sum();
        let multipliers = Kkt::of_each(solved(), &gradient).multipliers();
        let is_finite = objective.is_finite() && multipliers[0].is_finite();
        ensure!(is_finite, Numerical, "the solver overflowed; scale the data, or lower the cost");
        let values = solved().map(|variable| variable.value).collect();
        Ok(Solution { values, gradient, multipliers, report: stopper.report(ending, objective) })
    }
}

/// The sweeps over so many rows that take about as long as SMO would to solve them.
///
/// Handing over after that many costs at most twice the better of the two, whichever that turns out to be.
fn sweeps_worth_smo(rows: usize, terms: usize) -> f64 {
    let cycles_per_step = 2.0 * terms as f64 + 30.0;
    let cycles_per_pair_of_rows = terms as f64 / 8.0 + 4.0;
    rows as f64 * cycles_per_pair_of_rows / cycles_per_step
}

/// The least gradient that can rise, and the greatest that can fall.
#[derive(Clone, Copy)]
struct Gap {
    rising: f64,
    falling: f64,
}

impl Gap {
    fn of(coordinates: &[Coordinate], scores: &[f64]) -> Self {
        let mut gap = Self { rising: f64::INFINITY, falling: f64::NEG_INFINITY };
        for (coordinate, &score) in coordinates.iter().zip(scores) {
            let (rising, falling) = coordinate.gradients(score);
            gap.rising = if rising < gap.rising { rising } else { gap.rising };
            gap.falling = if falling > gap.falling { falling } else { gap.falling };
        }
        gap
    }

    fn width(self) -> f64 {
        (self.falling - self.rising).max(0.0)
    }
}
