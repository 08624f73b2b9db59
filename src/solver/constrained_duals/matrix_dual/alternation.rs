//! Solves the matrix machine as kernel learning. `|S|` is the greatest `<S, V>` over `|V| <= 1`, and for a fixed `V`
//! the problem is `c-svc` with the kernel `<K, V>`. The next `V`, the cube root of `V S V`, is the best for the present
//! primal weights; `S / |S|` itself would oscillate.
//!
//! A value of `K` is dear, so the rounds see only the rows near the margin. The others are checked when those converge.

use ndarray::Array2;

use super::problem::{Problem, Solution, even_weights, norm};
use super::weighted_kernel::{WeightedKernel, even_gram, flattened, root};
use crate::data::dot;
use crate::error::Result;
use crate::kernel::Kernel;
use crate::runtime::{Context, Ending};
use crate::solver::dual::{Kkt, Solver, Variable};
use crate::solver::stop::{Report, Stopper};

/// In margins: a row this far beyond its own seldom becomes a support vector as `V` moves on.
const NEAR: f64 = 0.15;

/// Rounds go on until the duality gap, as a share of the objective, is within the tolerance too.
pub fn solve(problem: &Problem, max_rounds: u64, context: &Context) -> Result<Solution> {
    let mut stopper = Stopper::new(context, problem.options.tolerance).at_most(max_rounds);
    let mut state = State {
        problem,
        variables: problem.variables.clone(),
        gradient: vec![0.0; problem.variables.len()],
        column_weights: even_weights(problem.kernel.width),
        iterations: 0,
    };
    let mut active = state.first_active_rows(context)?;
    loop {
        let (intercept, mut report) = state.alternate(&active, &mut stopper, context)?;
        if report.ending == Ending::Converged && active.len() < problem.rows.len() {
            state.complete_gradient(&active, context)?;
            report.gap = report.gap.max(Kkt::of(&state.variables, &state.gradient).gap());
            if report.gap > stopper.tolerance() {
                let is_wanted = |row: &usize| active.binary_search(row).is_ok() || state.is_near(*row, intercept);
                let more = Vec::from_iter((0..problem.rows.len()).filter(is_wanted));
                report.ending = if more.len() == active.len() { Ending::Stalled } else { Ending::IterationLimit };
                if more.len() > active.len() && stopper.iterations_left() > 0 {
                    active = more;
                    continue;
                }
            }
        }
        return Ok(Solution { coefficients: state.values(), column_weights: state.column_weights, intercept, report });
    }
}

/// The variables and the gradient are of all the rows.
struct State<'a> {
    problem: &'a Problem<'a>,
    variables: Vec<Variable>,
    gradient: Vec<f64>,
    column_weights: Array2<f64>,
    iterations: u64,
}

impl State<'_> {
    fn values(&self) -> Vec<f64> {
        self.variables.iter().map(|variable| variable.value).collect()
    }

    fn is_near(&self, row: usize, intercept: f64) -> bool {
        let variable = self.variables[row];
        let offset = self.gradient[row] + intercept;
        let beyond_margin = if variable.can_rise() { offset } else { -offset };
        variable.value != 0.0 || beyond_margin < NEAR + self.problem.options.tolerance
    }

    /// Those near the margin under even weights; or all, if their values cost little or that solve found no support.
    fn first_active_rows(&mut self, context: &Context) -> Result<Vec<usize>> {
        let every = 0..self.variables.len();
        if self.problem.kernel.kernel == Kernel::Linear {
            return Ok(every.collect());
        }
        let gram = even_gram(self.problem, context)?;
        let solution = Solver::new(&gram, self.problem.options).solve(&self.variables, &context.part(0.0))?;
        self.variables.iter_mut().zip(&solution.values).for_each(|(variable, &value)| variable.value = value);
        self.gradient.clone_from(&solution.gradient);
        self.iterations += solution.report.iterations;
        let has_support = solution.values.iter().any(|&value| value != 0.0);
        Ok(every.filter(|&row| !has_support || self.is_near(row, solution.intercept())).collect())
    }

    /// Rounds on the ascending `active` rows. Returns the intercept, and how they ended.
    fn alternate(&mut self, active: &[usize], stopper: &mut Stopper, context: &Context) -> Result<(f64, Report)> {
        let kernel = WeightedKernel::among(self.problem, active, context)?;
        loop {
            let variables =
                Vec::from_iter(active.iter().zip(0..).map(|(&at, row)| Variable { row, ..self.variables[at] }));
            let gram = kernel.gram(&self.column_weights, context)?;
            let solution = Solver::new(&gram, self.problem.options).solve(&variables, &context.part(0.0))?;
            for (place, &row) in active.iter().enumerate() {
                self.variables[row].value = solution.values[place];
                self.gradient[row] = solution.gradient[place];
            }
            let inner = solution.report;
            self.iterations += inner.iterations;
            stopper.count(1);

            let moments = kernel.moments(&solution.values, context)?;
            let objective = self.problem.objective(&self.values(), &moments);
            let shortfall = (norm(&moments) - (&moments * &self.column_weights).sum()) / 2.0;
            let gap = shortfall / objective.abs().max(f64::MIN_POSITIVE);
            let cut_short = (inner.ending >= Ending::IterationLimit).then_some(inner.ending);
            if let Some(ending) = stopper.check(gap).or(cut_short) {
                let (ending, gap) = (ending.max(inner.ending), gap.max(inner.gap));
                return Ok((solution.intercept(), Report { ending, gap, objective, iterations: self.iterations }));
            }
            let next = root(&self.column_weights.dot(&moments).dot(&self.column_weights), 3.0, context)?;
            self.column_weights = &next / norm(&next);
        }
    }

    /// Computes the gradient of the rows that are not among the ascending `active` ones.
    fn complete_gradient(&mut self, active: &[usize], context: &Context) -> Result<()> {
        let Problem { rows, kernel, .. } = *self.problem;
        let support = Vec::from_iter(active.iter().copied().filter(|&row| self.variables[row].value != 0.0));
        let support_columns = kernel.columns(&rows.select(support.iter().copied()))?;
        let weights = self.column_weights.flatten().to_vec();
        for row in (0..rows.len()).filter(|row| active.binary_search(row).is_err()) {
            let values = kernel.against(&support_columns, &kernel.columns(&rows.select([row]))?, context)?;
            let term = |(value, &vector): (&[f64], &usize)| self.variables[vector].value * dot(value, &weights);
            self.gradient[row] = flattened(&values).zip(&support).map(term).sum::<f64>() + self.variables[row].linear;
        }
        Ok(())
    }
}
