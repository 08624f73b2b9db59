//! Epsilon-SVR in which coefficients may pass the cost, if on each side of the tube the excesses total at most the cost.
//!
//! This is the dual of charging once more for each side's largest error. Each coefficient is a base part and an extra
//! part, and SMO skips the pairs that would overfill a side. Pair steps suffice because the sides share no variable.

use super::budget::{Point, slack_of};
use super::ends::{Ends, transfer};
use crate::error::Result;
use crate::kernel::{Gram, RowCache};
use crate::methods::classic::epsilon_svr;
use crate::methods::frame::{Job, common};
use crate::model::Report;
use crate::runtime::{Context, Ending};
use crate::solver::dual::Variable;

/// The groups: base parts, positive extras and negative extras.
const BASE: usize = 0;
const ABOVE: usize = 1;
const BELOW: usize = 2;
const STEPS_BETWEEN_REPORTS: u64 = 64;

#[derive(Clone)]
struct State {
    bound: f64,
    variables: Vec<Variable>,
    /// Each row's function value, without the intercept.
    values: Vec<f64>,
    /// What each group's extras may still grow by.
    room: [f64; 3],
}

pub struct Capped<'a> {
    job: &'a Job,
    gram: &'a Gram,
    cache: RowCache<f64>,
    diagonal: Vec<f64>,
    /// A solution at a bound below all that are still to come, and so a feasible start for them.
    floor: State,
    state: State,
}

impl<'a> Capped<'a> {
    /// Starts from the `coefficients` of plain epsilon-SVR at the job's cost.
    pub fn new(job: &'a Job, gram: &'a Gram, coefficients: &[f64], context: &Context) -> Result<Self> {
        let (cost, epsilon) = (job.settings.real("cost"), job.settings.real("epsilon"));
        let mut variables = epsilon_svr::variables(job, cost, epsilon);
        variables.iter_mut().for_each(|base| base.value = coefficients[base.row as usize].max(base.low).min(base.high));
        let extras = epsilon_svr::variables(job, 0.0, epsilon).into_iter().zip([ABOVE, BELOW].into_iter().cycle());
        variables.extend(extras.map(|(extra, group)| Variable { group: group as u8, ..extra }));

        let (rows, mut values): (Vec<u32>, _) = ((0..job.len() as u32).collect(), vec![0.0; job.len()]);
        gram.add_product::<f64>(&rows, &rows, coefficients, &mut values, context)?;
        let (kernel, support_vectors) = (job.kernel(), job.kernel().support_vectors(&job.rows)?);
        let diagonal =
            job.rows.iter().zip(support_vectors.iter()).map(|(row, vector)| kernel.value(row, vector)).collect();
        let cache = RowCache::new(rows, context.portion(common::dual_options(&job.settings).cache_bytes) / 2);
        let state = State { bound: cost, variables, values, room: [f64::INFINITY, cost, cost] };
        Ok(Self { job, gram, cache, diagonal, floor: state.clone(), state })
    }

    /// The optimum with every coefficient at most `bound` times its row's weight.
    pub fn solve(&mut self, bound: f64, context: &Context) -> Result<Point> {
        self.start_at(bound);
        let options = common::dual_options(&self.job.settings);
        let most_steps = options.max_iterations.unwrap_or((1000 * self.job.len() as u64).max(100_000));
        let mut iterations = 0;
        loop {
            let ends = self.state.ends();
            let (gap, worst) = self.state.worst_pair(&ends);
            let interruption = || (iterations % STEPS_BETWEEN_REPORTS == 0).then(|| context.interruption())?;
            let ending = (gap <= options.tolerance).then_some(Ending::Converged).or_else(interruption);
            if let Some(ending) = ending.or((iterations == most_steps).then_some(Ending::IterationLimit)) {
                return Ok(self.state.point(&ends, Report { ending, gap, objective: 0.0, iterations }));
            }
            self.step(worst, context)?;
            iterations += 1;
        }
    }

    fn start_at(&mut self, bound: f64) {
        if self.state.bound <= bound {
            self.floor = self.state.clone();
        }
        self.state = State { bound, ..self.floor.clone() };
        let excess = bound - self.job.settings.real("cost");
        for extra in &mut self.state.variables[2 * self.job.len()..] {
            let reach = excess * self.job.weights[extra.row as usize];
            (extra.low, extra.high) = if usize::from(extra.group) == ABOVE { (0.0, reach) } else { (-reach, 0.0) };
        }
    }

    /// Moves the riser with the partner that lowers the objective most, which may be the worst faller itself.
    fn step(&mut self, (riser, worst_faller): (usize, usize), context: &Context) -> Result<()> {
        let (up, state) = (self.state.variables[riser], &mut self.state);
        let up_row = self.cache.row(self.gram, up.row, context)?;
        let slope = |down: &Variable| state.gradient(down) - state.gradient(&up);
        let curvature = |down: &Variable| {
            let row = down.row as usize;
            (self.diagonal[up.row as usize] + self.diagonal[row] - 2.0 * up_row[row]).max(1e-12)
        };
        let (mut faller, mut best_gain) = (worst_faller, 0.0);
        let is_open = [BASE, ABOVE, BELOW].map(|group| state.room_for(up.group.into(), group) > 0.0);
        for (index, down) in state.variables.iter().enumerate().filter(|(_, down)| down.can_fall()) {
            let gain = slope(down).max(0.0).powi(2) / curvature(down);
            if gain > best_gain && is_open[usize::from(down.group)] {
                (faller, best_gain) = (index, gain);
            }
        }
        let down = state.variables[faller];
        let wanted = (slope(&down) / curvature(&down)).min(state.room_for(up.group.into(), down.group.into()));
        let size = transfer(&mut state.variables, riser, faller, wanted);
        if up.group != down.group {
            state.room[usize::from(up.group)] += if usize::from(up.group) == ABOVE { -size } else { size };
            state.room[usize::from(down.group)] += if usize::from(down.group) == BELOW { -size } else { size };
        }
        state.values.iter_mut().zip(up_row).for_each(|(value, entry)| *value += size * entry);
        let down_row = self.cache.row(self.gram, down.row, context)?;
        state.values.iter_mut().zip(down_row).for_each(|(value, entry)| *value -= size * entry);
        Ok(())
    }
}

impl State {
    fn gradient(&self, variable: &Variable) -> f64 {
        self.values[variable.row as usize] + variable.linear
    }

    fn ends(&self) -> [Ends; 3] {
        let mut ends = [Ends::NONE; 3];
        for (index, variable) in self.variables.iter().enumerate() {
            ends[usize::from(variable.group)].offer(index, variable, self.gradient(variable));
        }
        ends
    }

    /// How far the caps let a variable of one group rise while one of another falls.
    fn room_for(&self, rising: usize, falling: usize) -> f64 {
        let room =
            |grows: bool, group: usize| if grows && rising != falling { self.room[group] } else { f64::INFINITY };
        room(rising == ABOVE, ABOVE).min(room(falling == BELOW, BELOW))
    }

    /// The gap, and the riser and faller that span it.
    fn worst_pair(&self, ends: &[Ends; 3]) -> (f64, (usize, usize)) {
        let groups = (0..3).flat_map(|rising| (0..3).map(move |falling| (rising, falling)));
        let open = groups.filter(|&(rising, falling)| self.room_for(rising, falling) > 0.0);
        let pairs = open.map(|(rising, falling)| Ends { rising: ends[rising].rising, falling: ends[falling].falling });
        let worst = pairs.fold(Ends::NONE, |worst, next| if next.gap() > worst.gap() { next } else { worst });
        (worst.gap().max(0.0), (worst.rising.index, worst.falling.index))
    }

    fn point(&self, ends: &[Ends; 3], mut report: Report) -> Point {
        // The base's level is bounded by all that could trade with it. A full side has a level of its own.
        let mut shared = Ends::NONE;
        for (group, own) in ends.iter().enumerate() {
            if self.room_for(group, BASE) > 0.0 {
                shared.rising.gradient = shared.rising.gradient.min(own.rising.gradient);
            }
            if self.room_for(BASE, group) > 0.0 {
                shared.falling.gradient = shared.falling.gradient.max(own.falling.gradient);
            }
        }
        let level = shared.level();
        let levels = [level, level.min(ends[ABOVE].rising.gradient), level.max(ends[BELOW].falling.gradient)];
        let (mut coefficients, mut slack) = (vec![0.0; self.values.len()], vec![0.0; self.values.len()]);
        for variable in &self.variables {
            let (row, group) = (variable.row as usize, usize::from(variable.group));
            coefficients[row] += variable.value;
            report.objective += variable.value * (self.gradient(variable) + variable.linear) / 2.0;
            if group != BASE {
                slack[row] += slack_of(variable, self.gradient(variable) - levels[group]);
            }
        }
        Point { bound: self.bound, coefficients, intercept: -level, slack, report }
    }
}
