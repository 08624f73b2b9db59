//! Minimises a [`Problem`] with a power of the hinge. One block is a ridge regression for the plane; the other is the
//! rows' shortfalls and a sparse copy of the weights, each found alone.

use ndarray::{Array1, Array2, Axis};

use super::driver::{Splitting, run};
use super::power_hinge::{Problem, soft_threshold};
use super::reweighting::reweighted;
use crate::error::{Result, ensure};
use crate::linalg::{self, Cholesky};
use crate::runtime::{Context, Ending, memory};
use crate::solver::stop::{Report, Stopper};

/// Keeps `admm_penalty` from zero while no row has a multiplier.
const LEAST_ADMM_PENALTY: f64 = 1e-12;
/// Keeps the ridge regression well conditioned when the shortfalls vanish.
const GREATEST_ADMM_PENALTY: f64 = 1e3;

/// Where the penalty is dealt with.
#[derive(Clone, Copy, PartialEq)]
pub enum Members {
    /// One stands for all. Its squares are in the ridge regression, and its sizes in a soft threshold.
    One,
    /// Each of these has its own regression, and their copies are found together by [`reweighted`].
    Several(usize),
}

/// The members' mean weights and intercept. The stopper's gap is the duality gap, as a share of the objective.
pub fn solve(
    problem: &Problem,
    members: Members,
    mut stopper: Stopper,
    context: &Context,
) -> Result<(Array1<f64>, f64, Report)> {
    let (rows, features) = problem.rows.dim();
    let count = if let Members::Several(count) = members { count } else { 1 };
    memory::require(count.saturating_mul(3 * (rows + features) * size_of::<f64>()), "the members")?;
    let moments = moments(problem, context)?;
    let mut admm = Admm {
        problem,
        members,
        system: System::new(problem, members, &moments, 1.0, context)?,
        moments,
        states: (0..count).map(|member| State::new(problem, member)).collect(),
        sparse_weights: Array1::zeros(features),
        intercept: 0.0,
        slopes: Array1::zeros(rows),
        objective: f64::INFINITY,
    };
    let ending = run(&mut admm, &mut stopper, context)?;
    Ok((admm.sparse_weights, admm.intercept, stopper.report(ending, admm.objective)))
}

struct Admm<'a> {
    problem: &'a Problem,
    members: Members,
    moments: Array2<f64>,
    system: System,
    states: Vec<State>,
    /// This and the next two are means over the members.
    sparse_weights: Array1<f64>,
    intercept: f64,
    /// Of each row's loss.
    slopes: Array1<f64>,
    /// At the last check.
    objective: f64,
}

impl Admm<'_> {
    /// The sparse copies of the weights, members by features.
    fn copies(&self) -> Array2<f64> {
        let tie = self.system.weights_admm_penalty;
        let goal = |state: &State, feature: usize| state.weight_multipliers[feature] / tie + state.weights[feature];
        let shape = (self.states.len(), self.problem.rows.ncols());
        let mut copies = Array2::from_shape_fn(shape, |(member, feature)| goal(&self.states[member], feature));
        match self.members {
            Members::One => copies.mapv_inplace(|goal| soft_threshold(goal, self.problem.l1 / tie)),
            Members::Several(_) => {
                for mut feature in copies.columns_mut() {
                    feature.assign(&reweighted(feature.to_owned(), self.problem.l1, tie));
                }
            }
        }
        copies
    }
}

impl Splitting for Admm<'_> {
    const STEPS_BETWEEN_CHECKS: u64 = 8;

    fn step(&mut self, context: &Context) -> Result<()> {
        let copies = self.copies();
        let share = 1.0 / self.states.len() as f64;
        let mut slopes = Array1::zeros(self.slopes.len());
        for (state, copy) in self.states.iter_mut().zip(copies.rows()) {
            context.check_during(4 * self.problem.rows.len() * copies.nrows())?;
            slopes.scaled_add(share, &state.step(self.problem, &self.system, copy.to_owned()));
        }
        self.slopes = slopes;
        self.sparse_weights = copies.sum_axis(Axis(0)) * share;
        self.intercept = self.states.iter().map(|state| share * state.intercept).sum();
        Ok(())
    }

    fn check(&mut self, stopper: &mut Stopper) -> Result<Option<Ending>> {
        self.objective = self.problem.primal(&self.sparse_weights, self.intercept);
        ensure!(self.objective.is_finite(), Overflow, "the objective overflowed; scale the data or lower the cost");
        let bound = self.problem.dual(self.slopes.clone());
        Ok(stopper.check((1.0 - bound / self.objective).clamp(0.0, 1.0)))
    }

    fn rebalance(&mut self, context: &Context) -> Result<()> {
        let admm_penalty = self.states[0].balanced_admm_penalty(self.problem);
        self.system = System::new(self.problem, self.members, &self.moments, admm_penalty, context)?;
        Ok(())
    }
}

/// `Z'Z` or `Z Z'`, whichever is smaller, for the rows `Z` times the roots of their costs.
fn moments(problem: &Problem, context: &Context) -> Result<Array2<f64>> {
    let mut rows = linalg::zeros(problem.rows.nrows(), problem.rows.ncols(), "the weighted rows")?;
    rows.assign(&problem.rows);
    rows *= &problem.costs.sqrt().insert_axis(Axis(1));
    let tall = if rows.nrows() < rows.ncols() { rows.t() } else { rows.view() };
    linalg::moments(tall, context)
}

/// The ridge regression's matrix, `ridge I + admm_penalty Z'Z`.
struct System {
    ridge: f64,
    /// The penalty on a row's constraint, over its cost.
    admm_penalty: f64,
    /// The penalty that ties the weights to their sparse copy.
    weights_admm_penalty: f64,
    factor: Cholesky,
}

impl System {
    fn new(
        problem: &Problem,
        members: Members,
        moments: &Array2<f64>,
        admm_penalty: f64,
        context: &Context,
    ) -> Result<Self> {
        let curvature = admm_penalty * moments.diag().sum() / problem.rows.ncols() as f64;
        let weights_admm_penalty = 1.0 + if problem.l1 > 0.0 { curvature.sqrt() } else { 0.0 };
        let ridge = f64::from(members == Members::One) + weights_admm_penalty;
        let mut matrix = moments * admm_penalty;
        matrix.diag_mut().mapv_inplace(|entry| entry + ridge);
        let factor =
            Cholesky::new(matrix.view(), context).map_err(|error| error.at("exclusivity-svc needs scaled data"))?;
        Ok(Self { ridge, admm_penalty, weights_admm_penalty, factor })
    }

    /// With fewer rows than features, by the Woodbury identity.
    fn solve(&self, problem: &Problem, side: Array1<f64>) -> Array1<f64> {
        if problem.rows.nrows() >= problem.rows.ncols() {
            return self.factor.solve_vector(side.view());
        }
        let roots = (&problem.costs * self.admm_penalty).sqrt();
        let by_row = self.factor.solve_vector((problem.rows.dot(&side) * &roots).view());
        (side - problem.combined(&(by_row * roots))) / self.ridge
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
    /// Each member but the first starts on a feature of its own, since members that start equal stay so.
    fn new(problem: &Problem, member: usize) -> Self {
        let (rows, features) = problem.rows.dim();
        let weights = Array1::from_shape_fn(features, |feature| f64::from(feature + 1 == member));
        let shortfalls = Array1::ones(rows);
        Self {
            weight_multipliers: Array1::zeros(features),
            weights,
            intercept: 0.0,
            shortfalls,
            row_multipliers: Array1::zeros(rows),
        }
    }

    /// Follows a new `sparse` copy of the weights, and returns the slope of each row's loss.
    fn step(&mut self, problem: &Problem, system: &System, sparse: Array1<f64>) -> Array1<f64> {
        let System { admm_penalty, weights_admm_penalty, .. } = *system;
        let goals = &self.row_multipliers / admm_penalty + &self.shortfalls;
        let slopes = goals.mapv(|goal| problem.proximal_slope(goal, admm_penalty));
        let copies = goals - &slopes / admm_penalty;

        let pulls = ((1.0 - &copies) * admm_penalty + &self.row_multipliers) * &problem.signs * &problem.costs;
        self.weights =
            system.solve(problem, problem.combined(&pulls) + &sparse * weights_admm_penalty - &self.weight_multipliers);
        self.intercept = pulls.sum() / (admm_penalty * problem.costs.sum());
        self.shortfalls = problem.shortfalls(&self.weights, self.intercept);

        self.row_multipliers.scaled_add(admm_penalty, &(&self.shortfalls - copies));
        self.weight_multipliers.scaled_add(weights_admm_penalty, &(&self.weights - &sparse));
        slopes * &problem.costs
    }

    /// The size of the multipliers over that of the shortfalls, which makes the two converge at a like pace.
    fn balanced_admm_penalty(&self, problem: &Problem) -> f64 {
        let size = |values: &Array1<f64>| values.pow2().dot(&problem.costs).max(f64::MIN_POSITIVE).sqrt();
        (size(&self.row_multipliers) / size(&self.shortfalls)).clamp(LEAST_ADMM_PENALTY, GREATEST_ADMM_PENALTY)
    }
}
