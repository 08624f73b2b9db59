//! Epsilon-SVR in which coefficients may pass the cost, if on each side of the tube the excesses total at most the cost.
//!
//! This is the dual of charging once more for each side's largest error. Each coefficient is a base part and an extra
//! part, and SMO skips the pairs that would overfill a side. Pair steps suffice because the sides share no variable.

use std::ops::Range;

use super::point::{Point, slack_of};
use crate::error::Result;
use crate::kernel::{Gram, RowCache};
use crate::runtime::Context;
use crate::solver::dual::{Extremes, Kkt, Options, Variable, pair_step};
use crate::solver::stop::{Report, Stopper};

/// The kinds of variable: base parts, positive extras and negative extras. All share one sum.
const BASE: usize = 0;
const ABOVE: usize = 1;
const BELOW: usize = 2;
const KINDS: [usize; 3] = [BASE, ABOVE, BELOW];
/// On small data a step costs less than a look at the clock.
const STEPS_BETWEEN_CHECKS: u64 = 64;
/// The default limit on steps, which is there only to end a fit that creeps.
const STEPS_PER_ROW: u64 = 1000;
const FEWEST_STEPS: u64 = 100_000;
/// Stands in for a curvature that is not positive, so that every pair's gain is finite.
const LEAST_CURVATURE: f64 = 1e-12;

#[derive(Clone)]
struct State {
    bound: f64,
    /// One kind after another.
    variables: Vec<Variable>,
    /// Each row's function value, without the intercept.
    values: Vec<f64>,
    /// What each kind's total may still grow by.
    room: [f64; 3],
}

/// The most violating pair that the caps allow.
struct Violation {
    gap: f64,
    riser: usize,
    faller: usize,
}

pub struct CappedSmo<'a> {
    gram: &'a Gram,
    weights: &'a [f64],
    cost: f64,
    options: Options,
    cache: RowCache<f64>,
    diagonal: Vec<f64>,
    /// A solution at a bound below all that are still to come, and so a feasible start for them.
    floor: State,
    state: State,
}

impl<'a> CappedSmo<'a> {
    /// Starts from the optimum of plain epsilon-SVR, whose bound is the cost. Its `variables` are each row's positive
    /// and negative part in turn.
    pub fn new(
        gram: &'a Gram,
        diagonal: Vec<f64>,
        weights: &'a [f64],
        mut variables: Vec<Variable>,
        start: &Point,
        options: Options,
        context: &Context,
    ) -> Result<Self> {
        let extra = |base: &Variable| Variable::towards(base.row as usize, 0.0, base.linear);
        let extras: Vec<Variable> = (0..2).flat_map(|side| variables.iter().skip(side).step_by(2)).map(extra).collect();
        for base in &mut variables {
            base.value = start.coefficients[base.row as usize].max(base.low).min(base.high);
        }
        variables.extend(extras);

        let rows: Vec<u32> = (0..weights.len() as u32).collect();
        let mut values = vec![0.0; rows.len()];
        gram.add_product::<f64>(&rows, &rows, &start.coefficients, &mut values, context)?;
        // The other half of the cache serves the bounds below the cost.
        let cache = RowCache::new(rows, context.portion(options.cache_bytes) / 2);
        let cost = start.bound;
        let state = State { bound: cost, variables, values, room: [f64::INFINITY, cost, cost] };
        Ok(Self { gram, weights, cost, options, cache, diagonal, floor: state.clone(), state })
    }

    /// The optimum with every coefficient at most `bound` times its row's weight.
    pub fn solve(&mut self, bound: f64, context: &Context) -> Result<Point> {
        self.start_at(bound);
        let default_steps = (STEPS_PER_ROW * self.weights.len() as u64).max(FEWEST_STEPS);
        let most_steps = self.options.max_iterations.unwrap_or(default_steps);
        let mut stopper = Stopper::new(context, self.options.tolerance).at_most(most_steps).without_progress();
        loop {
            let gradient = self.state.gradient();
            let extremes = self.state.extremes(&gradient);
            let worst = self.state.worst_pair(&extremes, &gradient);
            if let Some(ending) = stopper.check_every(STEPS_BETWEEN_CHECKS, worst.gap) {
                return Ok(self.state.point(&extremes, &gradient, stopper.report(ending, 0.0)));
            }
            self.step(&worst, &gradient, context)?;
            stopper.count(1);
        }
    }

    fn start_at(&mut self, bound: f64) {
        if self.state.bound <= bound {
            self.floor = self.state.clone();
        }
        self.state = State { bound, ..self.floor.clone() };
        for (above, below) in self.state.range(ABOVE).zip(self.state.range(BELOW)) {
            let row = self.state.variables[above].row as usize;
            let excess = (bound - self.cost) * self.weights[row];
            self.state.variables[above].high = excess;
            self.state.variables[below].low = -excess;
        }
    }

    /// Moves the riser with the partner that lowers the objective most, which may be the worst faller itself.
    fn step(&mut self, worst: &Violation, gradient: &[f64], context: &Context) -> Result<()> {
        let state = &mut self.state;
        let up = state.variables[worst.riser];
        let rising = state.kind(worst.riser);
        let up_row = self.cache.row(self.gram, up.row, context)?;
        let slope = |index: usize| gradient[index] - gradient[worst.riser];
        let curvature = |down: &Variable| {
            let row = down.row as usize;
            pair_step::curvature(self.diagonal[up.row as usize], self.diagonal[row], up_row[row]).max(LEAST_CURVATURE)
        };
        let mut faller = worst.faller;
        let mut best_gain = 0.0;
        for kind in KINDS.into_iter().filter(|&kind| state.room_for(rising, kind) > 0.0) {
            for index in state.range(kind).filter(|&index| state.variables[index].can_fall()) {
                let gain = slope(index).max(0.0).powi(2) / curvature(&state.variables[index]);
                if gain > best_gain {
                    faller = index;
                    best_gain = gain;
                }
            }
        }

        let down = state.variables[faller];
        let falling = state.kind(faller);
        let room = (up.high - up.value).min(down.value - down.low).min(state.room_for(rising, falling));
        let size = pair_step::step_size(slope(faller), curvature(&down), room);
        pair_step::move_by(&mut state.variables[worst.riser], size);
        pair_step::move_by(&mut state.variables[faller], -size);
        if rising != falling {
            state.room[rising] += if rising == ABOVE { -size } else { size };
            state.room[falling] += if falling == BELOW { -size } else { size };
        }
        state.values.iter_mut().zip(up_row).for_each(|(value, entry)| *value += size * entry);
        let down_row = self.cache.row(self.gram, down.row, context)?;
        state.values.iter_mut().zip(down_row).for_each(|(value, entry)| *value -= size * entry);
        Ok(())
    }
}

impl State {
    /// Where the variables of one kind are.
    fn range(&self, kind: usize) -> Range<usize> {
        let rows = self.values.len();
        let starts = [0, 2 * rows, 3 * rows, 4 * rows];
        starts[kind]..starts[kind + 1]
    }

    fn kind(&self, index: usize) -> usize {
        (index / self.values.len()).saturating_sub(1)
    }

    fn gradient(&self) -> Vec<f64> {
        self.variables.iter().map(|variable| self.values[variable.row as usize] + variable.linear).collect()
    }

    fn extremes(&self, gradient: &[f64]) -> [Extremes; 3] {
        KINDS.map(|kind| Kkt::of(&self.variables[self.range(kind)], &gradient[self.range(kind)]).extremes[0])
    }

    /// How far the caps let a variable of one kind rise while one of another falls.
    fn room_for(&self, rising: usize, falling: usize) -> f64 {
        let room = |grows: bool, kind: usize| if grows && rising != falling { self.room[kind] } else { f64::INFINITY };
        room(rising == ABOVE, ABOVE).min(room(falling == BELOW, BELOW))
    }

    fn worst_pair(&self, extremes: &[Extremes; 3], gradient: &[f64]) -> Violation {
        let mut gap = 0.0;
        let mut kinds = (BASE, BASE);
        for rising in KINDS {
            for falling in KINDS.into_iter().filter(|&falling| self.room_for(rising, falling) > 0.0) {
                let between = extremes[falling].falling - extremes[rising].rising;
                if between > gap {
                    gap = between;
                    kinds = (rising, falling);
                }
            }
        }
        let (rising, falling) = kinds;
        // Only at a gap of 0, when no step follows, can there be none.
        let index_at = |kind: usize, extreme: f64, can_move: fn(&Variable) -> bool| {
            self.range(kind).find(|&index| gradient[index] == extreme && can_move(&self.variables[index])).unwrap_or(0)
        };
        let riser = index_at(rising, extremes[rising].rising, Variable::can_rise);
        let faller = index_at(falling, extremes[falling].falling, Variable::can_fall);
        Violation { gap, riser, faller }
    }

    fn point(&self, extremes: &[Extremes; 3], gradient: &[f64], mut report: Report) -> Point {
        // The base's multiplier is bounded by all that could trade with it. A full side has a multiplier of its own.
        let mut shared = extremes[BASE];
        for kind in [ABOVE, BELOW] {
            if self.room_for(kind, BASE) > 0.0 {
                shared.rising = shared.rising.min(extremes[kind].rising);
            }
            if self.room_for(BASE, kind) > 0.0 {
                shared.falling = shared.falling.max(extremes[kind].falling);
            }
        }
        let multiplier = shared.middle();
        let multipliers = [multiplier, multiplier.min(extremes[ABOVE].rising), multiplier.max(extremes[BELOW].falling)];
        let mut coefficients = vec![0.0; self.values.len()];
        let mut slack = vec![0.0; self.values.len()];
        for (index, variable) in self.variables.iter().enumerate() {
            let row = variable.row as usize;
            let kind = self.kind(index);
            coefficients[row] += variable.value;
            report.objective += variable.value * (gradient[index] + variable.linear) / 2.0;
            if kind != BASE {
                slack[row] += slack_of(variable, gradient[index] - multipliers[kind]);
            }
        }
        Point { bound: self.bound, coefficients, intercept: -multiplier, slack, report }
    }
}
