//! The nearest points by the dual solver. With positive shifts they are those of the squared hinge's dual, whose
//! coefficients, divided by each class's sum, are the corners' shares.

use super::problem::{Goal, Separator};
use crate::error::{Error, Result};
use crate::kernel::Gram;
use crate::runtime::{Context, Ending};
use crate::solver::dual::{Options, Solution, Solver, Variable};
use crate::solver::stop::{Report, Stopper};

/// The KKT gap is about the bounds' relative distance. An absolute goal needs a first solve to learn the margin.
const LOOSEST_KKT_GAP: f64 = 0.1;
/// Each later solve aims at this share of what should be enough.
const OVERSHOOT: f64 = 0.5;
/// One or two are usual.
const MOST_SOLVES: u64 = 10;

pub fn separate(
    gram: &Gram,
    signs: &[f64],
    shifts: Vec<f64>,
    goal: Goal,
    options: Options,
    context: &Context,
) -> Result<Option<Separator>> {
    let variable = |(row, (&sign, shift)): (usize, (&f64, f64))| Variable {
        shift,
        ..Variable::towards(row, sign * f64::INFINITY, -sign)
    };
    let mut variables: Vec<Variable> = signs.iter().zip(shifts).enumerate().map(variable).collect();
    let mut solver = Solver::new(gram, Options { tolerance: goal.tolerance().min(LOOSEST_KKT_GAP), ..options });
    let mut stopper = Stopper::new(context, goal.tolerance()).at_most(MOST_SOLVES).without_progress();
    let mut iterations = 0;
    loop {
        let solution = solver.solve(&variables, context)?;
        iterations += solution.report.iterations;
        stopper.count(1);
        let Some(separator) = bisector(signs, &solution) else {
            return if context.interruption().is_some() { Err(Error::Cancelled) } else { Ok(None) };
        };
        let [lower, upper] = separator.margin_bounds;
        let gap = goal.gap(lower, upper);
        let cut_short = Some(solution.report.ending).filter(|&ending| ending != Ending::Converged);
        if let Some(ending) = stopper.check(gap).or(cut_short) {
            return Ok(Some(Separator { report: Report { ending, gap, objective: upper, iterations }, ..separator }));
        }
        solver.options.tolerance *= OVERSHOOT * goal.tolerance() / gap;
        variables.iter_mut().zip(solution.values).for_each(|(variable, value)| variable.value = value);
    }
}

/// The function that is -1 and +1 at the two points which the solution stands for.
fn bisector(signs: &[f64], solution: &Solution) -> Option<Separator> {
    let projections: Vec<f64> = solution.gradient.iter().zip(signs).map(|(gradient, sign)| gradient + sign).collect();
    let class_sum = solution.values.iter().map(|value| value.abs()).sum::<f64>() / 2.0;
    let at_point = |side: f64| -> f64 {
        let terms = solution.values.iter().zip(&projections);
        terms.map(|(value, projection)| (side * value).max(0.0) / class_sum * projection).sum()
    };
    let middle = at_point(1.0).midpoint(at_point(-1.0));
    let half_distance = at_point(1.0) - middle;
    let length = (2.0 * class_sum * half_distance).sqrt();
    let margins = projections.iter().zip(signs).map(|(projection, sign)| sign * (projection - middle));
    length.is_normal().then(|| Separator {
        coefficients: solution.values.iter().map(|value| value / half_distance).collect(),
        intercept: -middle / half_distance,
        margin_bounds: [margins.fold(f64::INFINITY, f64::min) / length, half_distance / length],
        report: solution.report,
    })
}
