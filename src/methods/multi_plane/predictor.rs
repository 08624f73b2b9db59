//! From planes to a model: a new row has no label to tell its plane, so a classifier of the members chooses.

use ndarray::{Array2, s};
use rand::seq::index::sample;

use crate::data::overall_variance;
use crate::error::Result;
use crate::kernel::{Gram, Kernel};
use crate::linalg;
use crate::methods::frame::hyperplanes::features::{self, as_columns};
use crate::methods::frame::{Fit, Job};
use crate::model::{Gated, LinearBank, Report, Scorer};
use crate::runtime::{Context, Ending};
use crate::solver::dual::Variable;
use crate::solver::hyperplanes::alternation::Features;
use crate::solver::hyperplanes::plane_location::{Answer, Plane, Problem};

/// The gate is trained even after the time limit, so its size is bounded.
const MOST_GATE_ROWS: usize = 2000;
/// The gate's KKT gap. The job's tolerance measures something else.
const GATE_TOLERANCE: f64 = 1e-3;
/// A plane whose weight on the label is below this says nothing about the label.
const UPRIGHT: f64 = 1e-9;

pub fn fit(
    job: &Job,
    features: &Features,
    problem: &Problem,
    best: &Answer,
    report: Report,
    context: &Context,
) -> Result<Fit> {
    let is_linear = features::kernel(job) == Kernel::Linear;
    let uncentred = |plane: &Plane| plane - &(problem.axis(problem.dimensions()) * plane.dot(&problem.origin));
    let planes: Vec<Plane> = best.planes.iter().map(uncentred).collect();
    let regression = |plane: &Plane| {
        let label = problem.label();
        let mean = problem.origin[problem.label()];
        let solved = if plane[label].abs() > UPRIGHT { plane / -plane[label] } else { problem.axis(label + 1) * mean };
        (features.normal(solved.slice(s![..label])), solved[label + 1])
    };
    let (normals, intercepts): (Vec<_>, Vec<_>) = planes.iter().map(regression).unzip();
    let scorer = if is_linear { features::scorer_on_features } else { features::scorer_on_rows };
    let experts = scorer(job, &normals, intercepts)?;
    let gate = gate(job, best, context)?;
    let report = if context.cancelled() { Report { ending: Ending::Cancelled, ..report } } else { report };
    let fit = Fit::new(Gated { gate, experts }, report)
        .with_list("row-groups", by_caller_row(job, best.members.iter().map(|&plane| plane as f64)))
        .with_list("residuals", by_caller_row(job, best.residuals.iter().copied()));
    Ok(if is_linear { fit.with_table("planes", equations(job, &planes)?) } else { fit })
}

/// One RBF machine for each plane against the rest, or one in the job's kernel if that is not linear.
fn gate(job: &Job, best: &Answer, context: &Context) -> Result<Scorer> {
    let rows = sample(&mut job.random(3), job.len(), MOST_GATE_ROWS.min(job.len())).into_vec();
    let part = job.subset(&rows);
    let kernel = match features::kernel(job) {
        Kernel::Linear => {
            let gamma = 1.0 / overall_variance(&part.rows, &vec![1.0; part.len()])?;
            Kernel::Rbf { gamma: if gamma.is_normal() { gamma } else { 1.0 } }
        }
        kernel => kernel,
    };
    if best.planes.len() == 1 {
        return Ok(LinearBank::single(Vec::new(), 0.0).into());
    }
    let gram = Gram::new(kernel, &part.rows, &Context::new(1, None))?;
    let mut solver = job.solver(&gram);
    let mut normals = Vec::new();
    let mut intercepts = Vec::new();
    solver.options.tolerance = GATE_TOLERANCE;
    for plane in 0..best.planes.len() {
        let sides = rows.iter().map(|&row| if best.members[row] == plane { 1.0 } else { -1.0 });
        let variables: Vec<_> = sides.enumerate().map(|(row, side)| Variable::towards(row, side, -side)).collect();
        // The gate is needed whatever the search made of the time, and its size is bounded.
        let unhurried = Context::new(1, None).limited_to(if context.cancelled() { 0.0 } else { f64::INFINITY });
        let solution = solver.solve(&variables, &unhurried)?;
        intercepts.push(solution.intercept());
        normals.push(solution.values);
    }
    Ok(part.expansions(kernel, as_columns(&normals).view(), intercepts)?.into())
}

/// A row of weight 0 took no part, and gets NaN.
fn by_caller_row(job: &Job, values: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut list = vec![f64::NAN; job.numbers.iter().max().map_or(0, |&last| last as usize + 1)];
    job.numbers.iter().zip(values).for_each(|(&number, value)| list[number as usize] = value);
    list
}

/// For each plane, its weights on all the features and on the label, and its constant.
fn equations(job: &Job, planes: &[Plane]) -> Result<Array2<f64>> {
    let width = job.rows.width();
    let used = job.rows.used_columns()?;
    let mut table = linalg::zeros(planes.len(), width + 2, "the planes")?;
    for (mut row, plane) in table.rows_mut().into_iter().zip(planes) {
        let columns = used.iter().map(|&column| column as usize).chain([width, width + 1]);
        columns.zip(plane).for_each(|(column, &weight)| row[column] = weight);
    }
    Ok(table)
}
