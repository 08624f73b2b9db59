//! A linear classifier under an L1 penalty, which sets most weights to exactly zero.
//!
//! ```text
//! minimise |w|_1 + price |b| + 1/2 sum_i cost_i max(0, 1 - y_i (w.x_i + b))^2
//! ```
//!
//! Each step minimises [a quadratic model](model) of the loss, over the weights that are not zero or would move, and then
//! searches along that line (Yuan, Ho and Lin, "An Improved GLMNET for L1-regularized Logistic Regression"). The *pull* on
//! a weight is minus the loss's derivative. At the optimum it is the weight's sign, or at most 1 in size if that is zero.

mod model;

use self::model::{Member, QuadraticModel};
use crate::data::{Row, Rows};
use crate::error::{Result, ensure};
use crate::kernel::linear;
use crate::runtime::{self, Context, Phase};
use crate::solver::intercept::Intercept;
use crate::solver::stop::{Report, Stopper};

/// Each step takes in at most this many new weights, or twice as many as there are already.
const FEWEST_NEW: usize = 1000;
/// A model is solved until its worst violation is this share of the problem's.
const INNER_ACCURACY: f64 = 0.05;
/// A step must gain this share of what its slope promises.
const SUFFICIENT_DESCENT: f64 = 0.01;
const MOST_HALVINGS: i32 = 40;
/// The model gives a row outside the margin a share of its curvature: more after a step that was too long, and then less.
const DAMPINGS: std::ops::RangeInclusive<f64> = 1e-8..=1.0;
const FIRST_DAMPING: f64 = 0.01;
/// Steps without a new low of the gap or a measurably lower objective.
const PATIENCE: u32 = 10;
const LEAST_DESCENT: f64 = 1e-13;

pub struct Problem<'a> {
    pub rows: &'a Rows,
    /// -1 or +1.
    pub signs: &'a [f64],
    pub costs: Vec<f64>,
    pub intercept: Intercept,
    /// A relative duality gap to reach as well as the stopper's tolerance.
    pub duality_gap: Option<f64>,
}

/// The weights and the intercept. The stopper counts sweeps over the weights, and its gap is the worst violation.
pub fn minimise(problem: &Problem, stopper: Stopper, context: &Context) -> Result<(Vec<f64>, f64, Report)> {
    let preparing = context.time(Phase::Setup);
    let (constant, price) = match problem.intercept {
        Intercept::Free => (1.0, 0.0),
        Intercept::Penalised(constant) => (constant, 1.0),
        Intercept::None => (0.0, 1.0),
    };
    let rows = problem.signs.len();
    let mut descent = Descent {
        problem,
        columns: problem.rows.transposed(context)?,
        constants: vec![constant; rows],
        price,
        weights: vec![0.0; problem.rows.width() + 1],
        shortfalls: vec![1.0; rows],
        damping: FIRST_DAMPING,
        context,
    };
    drop(preparing);
    let report = descent.run(stopper.with_patience(PATIENCE))?;
    let intercept = constant * descent.weights.pop().expect("the constant feature has a weight");
    Ok((descent.weights, intercept, report))
}

struct Descent<'a> {
    problem: &'a Problem<'a>,
    columns: Rows,
    /// One more column, whose weight has this `price`.
    constants: Vec<f64>,
    price: f64,
    weights: Vec<f64>,
    /// Each row's `1 - y f`.
    shortfalls: Vec<f64>,
    damping: f64,
    context: &'a Context<'a>,
}

/// How far the `pull` on a weight of this `price` is from its optimum.
#[inline(always)]
fn violation(weight: f64, pull: f64, price: f64) -> f64 {
    if weight == 0.0 { (pull.abs() - price).max(0.0) } else { (pull - price.copysign(weight)).abs() }
}

impl Descent<'_> {
    fn column(&self, feature: usize) -> Row<'_> {
        if feature < self.columns.len() { self.columns.row(feature) } else { Row::Dense(&self.constants) }
    }

    fn price_of(&self, feature: usize) -> f64 {
        if feature < self.columns.len() { 1.0 } else { self.price }
    }

    fn run(&mut self, mut stopper: Stopper) -> Result<Report> {
        let Problem { signs, costs, duality_gap, .. } = self.problem;
        let features = Vec::from_iter(0..self.columns.len() as u32);
        let mut lowest = f64::INFINITY;
        loop {
            let checking = self.context.time(Phase::PreciseCheck);
            let residuals =
                Vec::from_iter((0..signs.len()).map(|row| signs[row] * costs[row] * self.shortfalls[row].max(0.0)));
            let mut pulls = vec![0.0; features.len()];
            linear::add_scores(&self.columns, &features, &residuals, &mut pulls, self.context);
            pulls.push(Row::Dense(&self.constants).dot_dense(&residuals));
            let violation = |feature: usize| violation(self.weights[feature], pulls[feature], self.price_of(feature));
            let violations = Vec::from_iter((0..pulls.len()).map(violation));
            let worst = violations.iter().copied().fold(0.0, f64::max);
            let (objective, relative_gap) = self.objective_and_gap(&pulls);
            ensure!(
                (worst + objective).is_finite(),
                Overflow,
                "the solver overflowed; scale the data, or lower the cost"
            );
            drop(checking);

            if objective < lowest {
                lowest = objective * (1.0 - LEAST_DESCENT);
                stopper.note_progress();
            }
            // The duality gap falls in step with the violations.
            let tolerance =
                duality_gap.map_or(f64::INFINITY, |wanted| worst * wanted / relative_gap).min(stopper.tolerance());
            let members = self.members(&violations);
            stopper.describe(members.len(), None);
            if let Some(ending) =
                stopper.check(if worst > tolerance { worst * stopper.tolerance() / tolerance } else { worst })
            {
                return Ok(Report { gap: worst, ..stopper.report(ending, objective) });
            }
            let target = (INNER_ACCURACY * worst).max(tolerance / 2.0);
            if !self.step(&members, &pulls, residuals, target, &mut stopper) {
                stopper.note_stuck();
            }
        }
    }

    /// The dual point is the residuals, shrunk until no pull exceeds its price.
    fn objective_and_gap(&self, pulls: &[f64]) -> (f64, f64) {
        let [mut total, mut squares] = [0.0; 2];
        for (cost, shortfall) in self.problem.costs.iter().zip(&self.shortfalls) {
            total += cost * shortfall.max(0.0);
            squares += cost * shortfall.max(0.0).powi(2);
        }
        let penalty: f64 = self.weights.iter().enumerate().map(|(at, weight)| self.price_of(at) * weight.abs()).sum();
        let priced = &pulls[..pulls.len() - usize::from(self.price == 0.0)];
        let share = 1.0 / priced.iter().map(|pull| pull.abs()).fold(1.0, f64::max);
        // A free intercept allows no pull, and is charged for what is left as if it were a margin from its optimum.
        let left: f64 =
            pulls[priced.len()..].iter().map(|pull| pull.abs() * (1.0 + self.weights[priced.len()].abs())).sum();
        let dual = share * (total - left) - share * share * squares / 2.0;
        let objective = penalty + squares / 2.0;
        (objective, (objective - dual).max(0.0) / dual.max(f64::EPSILON * objective))
    }

    /// The weights that are not zero, and the worst violators among the others; ascending.
    fn members(&self, violations: &[f64]) -> Vec<usize> {
        let is_new = |&feature: &usize| self.weights[feature] == 0.0 && violations[feature] > 0.0;
        let mut new = Vec::from_iter((0..violations.len()).filter(is_new).map(|feature| violations[feature]));
        let room = FEWEST_NEW.max(2 * self.weights.iter().filter(|&&weight| weight != 0.0).count());
        let least = match new.len().checked_sub(room) {
            Some(left_out) => *new.select_nth_unstable_by(left_out, f64::total_cmp).1,
            None => f64::MIN_POSITIVE,
        };
        (0..violations.len()).filter(|&feature| self.weights[feature] != 0.0 || violations[feature] >= least).collect()
    }

    /// Says whether a further step could differ from this one.
    fn step(
        &mut self,
        features: &[usize],
        pulls: &[f64],
        residuals: Vec<f64>,
        target: f64,
        stopper: &mut Stopper,
    ) -> bool {
        let _stepping = self.context.time(Phase::CoordinateSteps);
        let Problem { signs, costs, .. } = self.problem;
        let curvature = |row: usize| if self.shortfalls[row] > 0.0 { costs[row] } else { self.damping * costs[row] };
        let member =
            |&feature: &usize| Member::new(self.column(feature), self.weights[feature], self.price_of(feature));
        let model = QuadraticModel::new(
            features.iter().map(member).collect(),
            residuals,
            (0..signs.len()).map(curvature).collect(),
            self.context,
        );
        let best = model.minimise(target, &mut runtime::random(0, stopper.iterations()), stopper, self.context);

        let mut falls = vec![0.0; signs.len()];
        features.iter().zip(&best).filter(|&(&feature, &best)| best != self.weights[feature]).for_each(
            |(&feature, best)| {
                self.column(feature).add_to(&mut falls, best - self.weights[feature]);
            },
        );
        falls.iter_mut().zip(*signs).for_each(|(fall, sign)| *fall *= sign);
        let weights = &self.weights;
        let moved = |length: f64| {
            let along =
                move |(&feature, best): (&usize, &f64)| (feature, best - (1.0 - length) * (best - weights[feature]));
            features.iter().zip(&best).map(along)
        };
        let dearer =
            |(feature, weight): (usize, f64)| self.price_of(feature) * (weight.abs() - self.weights[feature].abs());
        let slope: f64 = moved(1.0)
            .map(|(feature, weight)| dearer((feature, weight)) - pulls[feature] * (weight - self.weights[feature]))
            .sum();
        let descends = |&length: &f64| {
            self.change_of_loss(&falls, length) + moved(length).map(dearer).sum::<f64>()
                <= SUFFICIENT_DESCENT * length * slope
        };
        let length = (0..MOST_HALVINGS).map(|halvings| 0.5_f64.powi(halvings)).find(descends).filter(|_| slope < 0.0);
        let Some(length) = length else { return std::mem::replace(&mut self.damping, 1.0) < 1.0 };

        Vec::from_iter(moved(length)).into_iter().for_each(|(feature, weight)| self.weights[feature] = weight);
        Row::Dense(&falls).add_to(&mut self.shortfalls, -length);
        let growth = if length == 1.0 { 0.2 } else { 2.0 / (length * length) };
        self.damping = (self.damping * growth).clamp(*DAMPINGS.start(), *DAMPINGS.end());
        true
    }

    /// Summed row by row, so that a tiny change is not lost in the rounding of two large sums.
    fn change_of_loss(&self, falls: &[f64], length: f64) -> f64 {
        let change = |((cost, &before), fall): ((&f64, &f64), &f64)| {
            let after = before - length * fall;
            let difference =
                if before > 0.0 && after > 0.0 { -length * fall } else { after.max(0.0) - before.max(0.0) };
            cost * difference * (after.max(0.0) + before.max(0.0))
        };
        self.problem.costs.iter().zip(&self.shortfalls).zip(falls).map(change).sum::<f64>() / 2.0
    }
}
