//! The loop: improve the active rows, check all rows, and choose the active ones afresh.

use super::check::{Gap, drift, scores_and_gap};
use super::coordinate::Coordinate;
use super::newton;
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
/// SMO's Newton steps soon dispose of this many free coefficients that belong at a bound.
const MOST_SURPLUS_FREE: usize = 400;

/// Solves the dual solver's problem under the linear kernel; `None` if the problem does not suit this way.
pub fn solve(rows: &Rows, variables: &[Variable], options: Options, context: &Context) -> Result<Option<Solution>> {
    if rows.len() < FEWEST_ROWS || options.selection != Selection::SecondOrder {
        return Ok(None);
    }
    let preparing = context.time(Phase::Setup);
    let Some(mut coordinates) = coordinates(rows.len(), variables)? else { return Ok(None) };
    let rows = &convenient(rows)?;
    let has_start = options.max_iterations.is_none() && newton::suits(rows, &coordinates);
    if has_start {
        newton::start(rows, &mut coordinates, options.tolerance, context)?;
    }
    let gradient_size = variables.iter().map(|variable| variable.linear.abs()).sum::<f64>() / variables.len() as f64;
    let state = State::new(rows, coordinates, gradient_size, context)?;
    if !state.line.penalty.is_normal() || state.coordinates.iter().any(|row| !row.squared_distance.is_finite()) {
        return Ok(None);
    }
    drop(preparing);
    let active = (0..rows.len() as u32).collect();
    let random = runtime::random(0, 0);
    let mut descent = Descent { state, variables, options, context, active, typical_violation: f64::INFINITY, random };
    descent.run(has_start).map(Some)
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
    /// With `has_start`, the coefficients may be optimal already.
    fn run(&mut self, has_start: bool) -> Result<Solution> {
        let limit = self.options.iteration_limit(self.variables.len());
        let mut stopper = Stopper::new(self.context, self.options.tolerance).at_most(limit).with_patience(PATIENCE);
        // The most rows that SMO is given; none until the sweeps have been seen to crawl.
        let mut most_for_smo = 0;
        if !has_start && self.sweep_for_a_while(&mut stopper) {
            most_for_smo = GROWTH_FOR_SMO * self.active.len();
        }
        loop {
            self.state.balance(&self.active);
            let (scores, gap) = self.check(&mut stopper)?;
            match stopper.check(gap.width()) {
                Some(Ending::Stalled) => return self.finish_by_smo(&mut stopper),
                Some(ending) => return self.solution(&scores, ending, &stopper),
                None => {}
            }

            let intercept = self.intercept(&scores, gap);
            self.state.line.set_intercept(intercept);
            let distance = (NEAR_IN_GAPS * gap.width()).min(NEAR_IN_VIOLATIONS * self.typical_violation);
            let near_margin = (most_for_smo > 0).then(|| self.rows_within(distance, &scores, intercept));
            if let Some(near_margin) = near_margin.filter(|rows| rows.len() <= most_for_smo) {
                self.active = near_margin;
                if self.is_poor_start_for_smo() {
                    self.go_back_to_the_start();
                    return self.finish_by_smo(&mut stopper);
                }
                self.hand_to_smo(&mut stopper)?;
            } else {
                self.active = self.rows_within(SETTLED * self.typical_violation, &scores, intercept);
                if self.sweep_for_a_while(&mut stopper) {
                    most_for_smo = GROWTH_FOR_SMO * self.active.len().max(most_for_smo / 2);
                }
            }
        }
    }

    /// Sweeps until it is time for a check. Returns whether the sweeps crawl, so that SMO would be faster.
    fn sweep_for_a_while(&mut self, stopper: &mut Stopper) -> bool {
        let _stepping = self.context.time(Phase::CoordinateSteps);
        let target = TARGET * stopper.tolerance() / 2.0;
        let mut history = Vec::new();
        while history.len() < MOST_SWEEPS {
            let settled = SETTLED * self.typical_violation;
            let most_steps = stopper.iterations_left();
            let seen = sweep(&mut self.state, &mut self.active, settled, most_steps, &mut self.random, self.context);
            let intercept_step = self.state.line.update_intercept().abs();
            stopper.count(seen.steps);
            self.typical_violation = seen.typical_violation().max(intercept_step);
            history.push(self.typical_violation);

            let is_solved = seen.worst_violation.max(intercept_step) <= target;
            let is_nearly_solved = WORST_PER_TYPICAL * FALL_BETWEEN_CHECKS.sqrt() * self.typical_violation <= target;
            let is_check_due = self.typical_violation <= FALL_BETWEEN_CHECKS * history[0] && !is_nearly_solved;
            if is_solved || is_check_due || stopper.iterations_left() == 0 || self.context.interruption().is_some() {
                return false;
            }
            if sweeps_left(&history, target / WORST_PER_TYPICAL) > sweeps_worth_smo(self.active.len(), self.state.terms)
            {
                return true;
            }
        }
        false
    }

    /// Whether the sweeps have ruled out few rows, and left far more coefficients free than an optimum has.
    ///
    /// That is one for each feature and the intercept. SMO would need longer to bring the others to their bounds than
    /// to solve the problem afresh.
    fn is_poor_start_for_smo(&self) -> bool {
        let active = self.active.iter().map(|&row| &self.state.coordinates[row as usize]);
        let free = active.filter(|row| row.is_free() && row.shift == 0.0).count();
        2 * self.active.len() > self.state.rows.len() && free > MOST_SURPLUS_FREE + 2 * self.state.rows.width()
    }

    fn go_back_to_the_start(&mut self) {
        let per_row = self.variables.len() / self.state.rows.len();
        for (row, own) in self.variables.chunks_exact(per_row).enumerate() {
            self.state.set(row, own.iter().map(|variable| variable.value).sum());
        }
    }

    fn hand_to_smo(&mut self, stopper: &mut Stopper) -> Result<Ending> {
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
        let (scores, gap) = scores_and_gap(&self.state, self.context)?;
        if gap.width() <= stopper.tolerance()
            && gap.width() + drift(&self.state, stopper.iterations()) > stopper.tolerance()
        {
            self.state.recompute_weights(self.context)?;
            return scores_and_gap(&self.state, self.context);
        }
        Ok((scores, gap))
    }

    /// What the free rows ask for; without any, the middle of the gap.
    fn intercept(&self, scores: &[f64], gap: Gap) -> f64 {
        let active = self.active.iter().map(|&row| (&self.state.coordinates[row as usize], scores[row as usize]));
        let free = active.filter(|(row, _)| row.is_free()).map(|(row, score)| row.gradients(score).0);
        let (count, sum) = free.fold((0.0, 0.0), |(count, sum), gradient| (count + 1.0, sum + gradient));
        if count > 0.0 { -sum / count } else { -gap.rising.midpoint(gap.falling) }
    }

    /// The rows that violate, or are no further than `distance` from it.
    fn rows_within(&self, distance: f64, scores: &[f64], intercept: f64) -> Vec<u32> {
        let _selecting = self.context.time(Phase::Selection);
        let rows = self.state.coordinates.iter().zip(scores);
        let is_near = rows.map(|(row, score)| row.violation(score + intercept) >= -distance);
        (0..).zip(is_near).filter_map(|(row, is_near)| is_near.then_some(row)).collect()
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
