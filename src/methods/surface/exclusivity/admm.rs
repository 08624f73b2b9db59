//! The alternating direction method of multipliers. One block is a ridge regression for the plane; the other is the
//! rows' shortfalls and a sparse copy of the weights, each found alone.

use ndarray::{Array1, Array2};

use super::problem::{Problem, soft_threshold};
use crate::error::{Result, ensure};
use crate::linalg::{self, Cholesky};
use crate::methods::frame::dense::root_weighted;
use crate::model::Report;
use crate::params::Settings;
use crate::runtime::{Context, Ending};

const STEPS_BETWEEN_CHECKS: u64 = 8;

/// The weights and the intercept, once the relative duality gap is within the tolerance.
pub fn solve(problem: &Problem, settings: &Settings, context: &Context) -> Result<(Array1<f64>, f64, Report)> {
    let (tolerance, most_steps) = (settings.real("tolerance"), settings.count("max-iterations") as u64);
    let moments = moments(problem, context)?;
    let (mut system, mut state) = (System::new(problem, &moments, 1.0)?, State::new(problem));
    let mut iterations = 0;
    loop {
        let (weights, slopes) = state.step(problem, &system);
        iterations += 1;
        if iterations % STEPS_BETWEEN_CHECKS != 0 && iterations < most_steps {
            continue;
        }
        let objective = problem.primal(&weights, state.intercept);
        ensure!(objective.is_finite(), Numerical, "the objective overflowed; scale the data or lower the cost");
        let gap = (1.0 - problem.dual(slopes) / objective).clamp(0.0, 1.0);
        let converged = (gap <= tolerance).then_some(Ending::Converged);
        let limit = (iterations >= most_steps).then_some(Ending::IterationLimit);
        if let Some(ending) = converged.or(context.advance(gap.ln() / tolerance.ln())).or(limit) {
            return Ok((weights, state.intercept, Report { ending, gap, objective, iterations }));
        }
        // Ever rarer changes keep the method's guarantee, and the factorisations few.
        if iterations.is_power_of_two() {
            system = System::new(problem, &moments, state.balanced_stiffness(problem))?;
        }
    }
}

/// `Z'Z` or `Z Z'`, whichever is smaller, for the rows `Z` times the roots of their costs.
fn moments(problem: &Problem, context: &Context) -> Result<Array2<f64>> {
    let mut rows = linalg::zeros(problem.rows.nrows(), problem.rows.ncols(), "the weighted rows")?;
    rows.assign(&problem.rows);
    let rows = root_weighted(rows, &problem.costs.to_vec());
    let tall = if rows.nrows() < rows.ncols() { rows.t() } else { rows.view() };
    linalg::transposed_product(tall, tall, context)
}

/// The ridge regression's matrix, `(1 + tether) I + stiffness Z'Z`.
struct System {
    /// The penalty on a row's constraint, over its cost.
    stiffness: f64,
    /// The penalty that ties the weights to their sparse copy.
    tether: f64,
    factor: Cholesky,
}

impl System {
    fn new(problem: &Problem, moments: &Array2<f64>, stiffness: f64) -> Result<Self> {
        let curvature = stiffness * moments.diag().sum() / problem.rows.ncols() as f64;
        let tether = 1.0 + if problem.l1 > 0.0 { curvature.sqrt() } else { 0.0 };
        let mut matrix = moments * stiffness;
        matrix.diag_mut().mapv_inplace(|entry| entry + 1.0 + tether);
        let factor = Cholesky::new(matrix.view()).map_err(|error| error.at("exclusivity-svc needs scaled data"))?;
        Ok(Self { stiffness, tether, factor })
    }

    /// With fewer rows than features, by the Woodbury identity.
    fn solve(&self, problem: &Problem, side: Array1<f64>) -> Array1<f64> {
        if problem.rows.nrows() >= problem.rows.ncols() {
            return self.factor.solve_vector(side.view());
        }
        let roots = (&problem.costs * self.stiffness).sqrt();
        let by_row = self.factor.solve_vector((problem.rows.dot(&side) * &roots).view());
        (side - problem.combined(&(by_row * roots))) / (1.0 + self.tether)
    }
}

struct State {
    weights: Array1<f64>,
    intercept: f64,
    shortfalls: Array1<f64>,
    /// Each over its row's cost.
    row_multipliers: Array1<f64>,
    weight_multipliers: Array1<f64>,
}

impl State {
    fn new(problem: &Problem) -> Self {
        let (rows, features) = problem.rows.dim();
        let (weights, shortfalls) = (Array1::zeros(features), Array1::ones(rows));
        Self {
            weight_multipliers: weights.clone(),
            weights,
            intercept: 0.0,
            shortfalls,
            row_multipliers: Array1::zeros(rows),
        }
    }

    /// Returns the sparse weights, and the slope of each row's loss.
    fn step(&mut self, problem: &Problem, system: &System) -> (Array1<f64>, Array1<f64>) {
        let System { stiffness, tether, .. } = *system;
        let goals = &self.row_multipliers / stiffness + &self.shortfalls;
        let slopes = goals.mapv(|goal| problem.proximal_slope(goal, stiffness));
        let copies = goals - &slopes / stiffness;
        let sparse =
            (&self.weight_multipliers / tether + &self.weights).mapv_into(|w| soft_threshold(w, problem.l1 / tether));

        let pulls = ((1.0 - &copies) * stiffness + &self.row_multipliers) * &problem.signs * &problem.costs;
        self.weights = system.solve(problem, problem.combined(&pulls) + &sparse * tether - &self.weight_multipliers);
        self.intercept = pulls.sum() / (stiffness * problem.costs.sum());
        self.shortfalls = problem.shortfalls(&self.weights, self.intercept);

        self.row_multipliers.scaled_add(stiffness, &(&self.shortfalls - copies));
        self.weight_multipliers.scaled_add(tether, &(&self.weights - &sparse));
        (sparse, slopes * &problem.costs)
    }

    /// The size of the multipliers over that of the shortfalls, which makes the two converge at a like pace.
    fn balanced_stiffness(&self, problem: &Problem) -> f64 {
        let size = |values: &Array1<f64>| values.pow2().dot(&problem.costs).max(f64::MIN_POSITIVE).sqrt();
        (size(&self.row_multipliers) / size(&self.shortfalls)).clamp(1e-12, 1e3)
    }
}
