//! The constrained subspace classifier: a row goes to the class whose subspace is nearer.
//!
//! ```text
//! maximise tr(U1'A1 U1) + tr(U2'A2 U2) + C |U1'U2|^2   over orthonormal U1 and U2,   A = sum w x x' over a class
//! ```

use ndarray::{Array2, Axis, concatenate, s};

use crate::error::ensure;
use crate::linalg;
use crate::methods::frame::dense::{UsedFeatures, root_weighted};
use crate::methods::frame::prelude::*;
use crate::model::{Activation, Layer, LinearBank};
use crate::solver::stop::Stopper;
use crate::solver::subspaces::coupled_subspaces::{self, Subspace};

const DIMENSION: Declaration<Option<usize>> =
    Declaration::integer("dimension", "Of each class's subspace. By default 3, or less for very small data.")
        .at_least(1.0);

const COUPLING: Declaration<f64> = Declaration::real(
    "coupling",
    "Above 0 pulls the subspaces together, below 0 pushes them apart. Its unit is their least eigenvalue.",
)
.or("0");

const ABSOLUTE_COUPLING: Declaration<Option<f64>> =
    Declaration::real("absolute-coupling", "In place of coupling: the same, in the units of the squared features.");

const SHIFT: Declaration<bool> =
    Declaration::flag("shift", "Raise each feature that has negative values until its least is 0.").or("true");

const TOLERANCE: Declaration<f64> = common::TOLERANCE
    .with_help("Training has converged when a step gains at most this share of what the subspaces hold.")
    .or("1e-9");

const MAX_ITERATIONS: Declaration<usize> = common::MAX_ITERATIONS.or("2000");

pub const METHOD: Method = Method {
    name: "subspace-classifier",
    summary: "Models each class by a subspace: for far more features than rows.",
    parameters: &[&[&DIMENSION, &COUPLING, &ABSOLUTE_COUPLING, &SHIFT, &TOLERANCE, &MAX_ITERATIONS]],
    search: DefaultSearch::over(&[
        Ladder::starting_with(&DIMENSION, &[1.0, 2.0, 3.0, 5.0, 8.0, 13.0], 0..4),
        Ladder::listed(&SHIFT, &[0.0, 1.0]),
        ladders::FEW_GAMMAS,
    ]),
    trainer: Trainer::Binary(train),
};

/// A few dozen rows of a class support no more directions.
const USUAL_DIMENSION: usize = 3;
/// Each step solves two eigenproblems of this order.
const MOST_COORDINATES: usize = 2000;

fn train(job: &Job, context: &Context) -> Result<Fit> {
    let used = UsedFeatures::of(job)?;
    job.limit("rows or features, whichever are fewer", job.len().min(used.count()), MOST_COORDINATES)?;
    let rows = used.matrix(job)?;
    // Centring makes the class means opposite, and a subspace cannot tell x from -x.
    let shifts = job.settings.get(SHIFT);
    let origin = rows.fold_axis(Axis(0), 0.0_f64, |least, &entry| if shifts { least.min(entry) } else { 0.0 });
    let mut rows = root_weighted(rows - &origin, &job.weights);
    let span = span_of_wide(job, &rows, context)?;
    if let Some(span) = &span {
        rows = linalg::product(rows.view(), span.view(), context)?;
    }
    let mut classes = [class_subspace(job, &rows, -1.0, context)?, class_subspace(job, &rows, 1.0, context)?];
    let dimension = dimension(job, used.count(), classes[0].rank().min(classes[1].rank()))?;
    classes.iter_mut().for_each(|class| class.basis.slice_collapse(s![.., ..dimension]));
    let stopper = Stopper::new(context, job.settings.get(TOLERANCE)).at_most(job.settings.get(MAX_ITERATIONS) as u64);
    let coupling = coupling(job, &classes, dimension);
    let report = coupled_subspaces::alternate(&mut classes, coupling, stopper, context)?;

    let mut bases = concatenate![Axis(1), classes[0].basis, classes[1].basis];
    if let Some(span) = span {
        bases = linalg::product(span.view(), bases.view(), context)?;
    }
    let lengths = Layer::new(used.bank(bases.clone(), (-origin.dot(&bases)).to_vec()), Activation::Square);
    let difference = LinearBank::single([vec![-1.0; dimension], vec![1.0; dimension]].concat(), 0.0);
    let fit = Fit::new(lengths.then(difference), report).with_list("origin", origin);
    Ok(fit.with_table("basis", bases.t().as_standard_layout().into_owned()).with_list("used-features", used.numbers()))
}

/// With more features than rows: orthonormal columns that span the rows, and room beyond for both subspaces, which
/// a negative coupling can push out of the data.
fn span_of_wide(job: &Job, rows: &Array2<f64>, context: &Context) -> Result<Option<Array2<f64>>> {
    let order = job.len() + 2 * job.settings.get(DIMENSION).unwrap_or(USUAL_DIMENSION).min(job.len());
    if rows.ncols() <= order {
        return Ok(None);
    }
    let mut padded = linalg::zeros(order, rows.ncols(), "the span of the rows")?;
    padded.slice_mut(s![..job.len(), ..]).assign(rows);
    Ok(Some(linalg::Qr::new(padded.t(), context)?.basis(context)?))
}

fn dimension(job: &Job, features: usize, rank: usize) -> Result<usize> {
    ensure!(
        features > 1 && rank > 0,
        Degenerate,
        "subspace-classifier needs two features, and no class that lies all at the origin"
    );
    let usual = (features / 4).clamp(1, USUAL_DIMENSION).min(rank);
    let dimension = job.settings.get(DIMENSION).unwrap_or(usual);
    ensure!(dimension < features, DoesNotSuitData, "dimension must be less than the {features} features in use");
    ensure!(dimension <= rank, DoesNotSuitData, "dimension is {dimension}, but the rows of a class span only {rank}");
    Ok(dimension)
}

/// In the units of the squared features.
fn coupling(job: &Job, [first, second]: &[Subspace; 2], dimension: usize) -> f64 {
    let unit = first.eigenvalues[dimension - 1].midpoint(second.eigenvalues[dimension - 1]);
    job.settings.get(ABSOLUTE_COUPLING).unwrap_or(job.settings.get(COUPLING) * unit)
}

fn class_subspace(job: &Job, rows: &Array2<f64>, target: f64, context: &Context) -> Result<Subspace> {
    context.check()?;
    let members: Vec<usize> = (0..job.len()).filter(|&row| job.targets[row] == target).collect();
    let rows = rows.select(Axis(0), &members);
    Subspace::new(linalg::moments(rows.view(), context)?, context)
}
