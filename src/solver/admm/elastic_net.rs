//! Minimises a [`Problem`] with a power of the hinge. One block is a ridge regression for the plane; the other is the
//! rows' shortfalls and a sparse copy of the weights, each found alone.

use ndarray::{Array1, Array2, Axis};

use super::driver::{Splitting, run};
use super::power_hinge::{Problem, soft_threshold};
use crate::error::{Result, ensure};
use crate::linalg::{self, Cholesky};
use crate::runtime::{Context, Ending};
use crate::solver::stop::{Report, Stopper};

/// Keeps `admm_penalty` from zero while no row has a multiplier.
const LEAST_ADMM_PENALTY: f64 = 1e-12;
/// Keeps the ridge regression well conditioned when the shortfalls vanish.
const GREATEST_ADMM_PENALTY: f64 = 1e3;

/// The weights and the intercept. The stopper's gap is the duality gap, as a share of the objective.
pub fn solve(problem: &Problem, mut stopper: Stopper, context: &Context) -> Result<(Array1<f64>, f64, Report)> {
    let moments = moments(problem, context)?;
    let mut admm = Admm {
        problem,
        system: System::new(problem, &moments, 1.0)?,
        moments,
        state: State::new(problem),
        sparse_weights: Array1::zeros(problem.rows.ncols()),
        slopes: Array1::zeros(problem.rows.nrows()),
        objective: f64::INFINITY,
    };
    let ending = run(&mut admm, &mut stopper, context)?;
    Ok((admm.sparse_weights, admm.state.intercept, stopper.report(ending, admm.objective)))
}

struct Admm<'a> {
    problem: &'a Problem,
    moments: Array2<f64>,
    system: System,
    state: State,
    sparse_weights: Array1<f64>,
    /// Of each row's loss.
    slopes: Array1<f64>,
    /// At the last check.
    objective: f64,
}

impl Splitting for Admm<'_> {
    const STEPS_BETWEEN_CHECKS: u64 = 8;

    fn step(&mut self, _: &Context) -> Result<()> {
        (self.sparse_weights, self.slopes) = self.state.step(self.problem, &self.system);
        Ok(())
    }

    fn check(&mut self, stopper: &mut Stopper) -> Result<Option<Ending>> {
        self.objective = self.problem.primal(&self.sparse_weights, self.state.intercept);
        ensure!(self.objective.is_finite(), Numerical, "the objective overflowed; scale the data or lower the cost");
        let bound = self.problem.dual(self.slopes.clone());
        Ok(stopper.check((1.0 - bound / self.objective).clamp(0.0, 1.0)))
    }

    fn rebalance(&mut self) -> Result<()> {
        self.system = System::new(self.problem, &self.moments, self.state.balanced_admm_penalty(self.problem))?;
        Ok(())
    }
}

/// `Z'Z` or `Z Z'`, whichever is smaller, for the rows `Z` times the roots of their costs.
fn moments(problem: &Problem, context: &Context) -> Result<Array2<f64>> {
    let mut rows = linalg::zeros(problem.rows.nrows(), problem.rows.ncols(), "the weighted rows")?;
    rows.assign(&problem.rows);
    rows *= &problem.costs.sqrt().insert_axis(Axis(1));
    let tall = if rows.nrows() < rows.ncols() { rows.t() } else { rows.view() };
    linalg::transposed_product(tall, tall, context)
}

/// The ridge regression's matrix, `(1 + weights_admm_penalty) I + admm_penalty Z'Z`.
struct System {
    /// The penalty on a row's constraint, over its cost.
    admm_penalty: f64,
    /// The penalty that ties the weights to their sparse copy.
    weights_admm_penalty: f64,
    factor: Cholesky,
}

impl System {
    fn new(problem: &Problem, moments: &Array2<f64>, admm_penalty: f64) -> Result<Self> {
        let curvature = admm_penalty * moments.diag().sum() / problem.rows.ncols() as f64;
        let weights_admm_penalty = 1.0 + if problem.l1 > 0.0 { curvature.sqrt() } else { 0.0 };
        let mut matrix = moments * admm_penalty;
        matrix.diag_mut().mapv_inplace(|entry| entry + 1.0 + weights_admm_penalty);
        let factor = Cholesky::new(matrix.view()).map_err(|error| error.at("exclusivity-svc needs scaled data"))?;
        Ok(Self { admm_penalty, weights_admm_penalty, factor })
    }

    /// With fewer rows than features, by the Woodbury identity.
    fn solve(&self, problem: &Problem, side: Array1<f64>) -> Array1<f64> {
        if problem.rows.nrows() >= problem.rows.ncols() {
            return self.factor.solve_vector(side.view());
        }
        let roots = (&problem.costs * self.admm_penalty).sqrt();
        let by_row = self.factor.solve_vector((problem.rows.dot(&side) * &roots).view());
        (side - problem.combined(&(by_row * roots))) / (1.0 + self.weights_admm_penalty)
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
        let weights = Array1::zeros(features);
        let shortfalls = Array1::ones(rows);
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
        let System { admm_penalty, weights_admm_penalty, .. } = *system;
        let goals = &self.row_multipliers / admm_penalty + &self.shortfalls;
        let slopes = goals.mapv(|goal| problem.proximal_slope(goal, admm_penalty));
        let copies = goals - &slopes / admm_penalty;
        let sparse = (&self.weight_multipliers / weights_admm_penalty + &self.weights)
            .mapv_into(|w| soft_threshold(w, problem.l1 / weights_admm_penalty));

        let pulls = ((1.0 - &copies) * admm_penalty + &self.row_multipliers) * &problem.signs * &problem.costs;
        self.weights =
            system.solve(problem, problem.combined(&pulls) + &sparse * weights_admm_penalty - &self.weight_multipliers);
        self.intercept = pulls.sum() / (admm_penalty * problem.costs.sum());
        self.shortfalls = problem.shortfalls(&self.weights, self.intercept);

        self.row_multipliers.scaled_add(admm_penalty, &(&self.shortfalls - copies));
        self.weight_multipliers.scaled_add(weights_admm_penalty, &(&self.weights - &sparse));
        (sparse, slopes * &problem.costs)
    }

    /// The size of the multipliers over that of the shortfalls, which makes the two converge at a like pace.
    fn balanced_admm_penalty(&self, problem: &Problem) -> f64 {
        let size = |values: &Array1<f64>| values.pow2().dot(&problem.costs).max(f64::MIN_POSITIVE).sqrt();
        (size(&self.row_multipliers) / size(&self.shortfalls)).clamp(LEAST_ADMM_PENALTY, GREATEST_ADMM_PENALTY)
    }
}
