//! The constrained subspace classifier: a row goes to the class whose subspace is nearer.
//!
//! ```text
//! maximise tr(U1'A1 U1) + tr(U2'A2 U2) + C |U1'U2|^2   over orthonormal U1 and U2,   A = sum w x x' over a class
//! ```

use ndarray::{Array1, Array2, Axis, concatenate, s};

use crate::error::ensure;
use crate::linalg;
use crate::methods::frame::dense::{UsedFeatures, root_weighted};
use crate::methods::frame::prelude::*;
use crate::model::{Activation, Layer, LinearBank, Report};
use crate::params::Parameter;
use crate::runtime::Ending;

pub const METHOD: Method = Method {
    name: "subspace-classifier",
    summary: "Models each class by a subspace: for far more features than rows.",
    parameters: &[&[
        &Parameter::integer("dimension", "Of each class's subspace. By default 3, or less for very small data.")
            .at_least(1.0),
        &Parameter::real(
            "coupling",
            "Above 0 pulls the subspaces together, below 0 pushes them apart. Its unit is their least eigenvalue.",
        )
        .or("0"),
        &Parameter::real("absolute-coupling", "In place of coupling: the same, in the units of the squared features."),
        &Parameter::flag("shift", "Raise each feature that has negative values until its least is 0.").or("true"),
        &common::TOLERANCE.or("1e-9"),
        &common::MAX_ITERATIONS.or("2000"),
    ]],
    trainer: Trainer::Binary(train),
};

const USUAL_DIMENSION: usize = 3;
/// Each step solves two eigenproblems of this order, which cannot be interrupted.
const MOST_COORDINATES: usize = 2000;

/// One class, in the coordinates that the iteration works in.
struct Class {
    moments: Array2<f64>,
    eigenvalues: Array1<f64>,
    basis: Array2<f64>,
}

fn train(job: &Job, context: &Context) -> Result<Fit> {
    let used = UsedFeatures::of(job)?;
    job.limit("rows or features, whichever are fewer", job.len().min(used.count()), MOST_COORDINATES)?;
    let rows = used.matrix(job)?;
    // Centring makes the class means opposite, and a subspace cannot tell x from -x.
    let shifts = job.settings.flag("shift");
    let origin = rows.fold_axis(Axis(0), 0.0_f64, |least, &entry| if shifts { least.min(entry) } else { 0.0 });
    let mut rows = root_weighted(rows - &origin, &job.weights);
    let span = span_of_wide(job, &rows)?;
    if let Some(span) = &span {
        rows = linalg::product(rows.view(), span.view(), context)?;
    }
    let mut classes = [Class::new(job, &rows, -1.0, context)?, Class::new(job, &rows, 1.0, context)?];
    let dimension = dimension(job, used.count(), classes[0].rank().min(classes[1].rank()))?;
    classes.iter_mut().for_each(|class| class.basis.slice_collapse(s![.., ..dimension]));
    let report = alternate(job, &mut classes, context)?;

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
fn span_of_wide(job: &Job, rows: &Array2<f64>) -> Result<Option<Array2<f64>>> {
    let order = job.len() + 2 * job.settings.optional_count("dimension").unwrap_or(USUAL_DIMENSION).min(job.len());
    if rows.ncols() <= order {
        return Ok(None);
    }
    let mut padded = linalg::zeros(order, rows.ncols(), "the span of the rows")?;
    padded.slice_mut(s![..job.len(), ..]).assign(rows);
    Ok(Some(linalg::qr(padded.t())?.0))
}

fn dimension(job: &Job, features: usize, rank: usize) -> Result<usize> {
    ensure!(
        features > 1 && rank > 0,
        Data,
        "subspace-classifier needs two features, and no class that lies all at the origin"
    );
    let usual = (features / 4).clamp(1, USUAL_DIMENSION).min(rank);
    let dimension = job.settings.optional_count("dimension").unwrap_or(usual);
    ensure!(dimension < features, Parameter, "dimension must be less than the {features} features in use");
    ensure!(dimension <= rank, Parameter, "dimension is {dimension}, but the rows of a class span only {rank}");
    Ok(dimension)
}

/// Makes each basis the best for the other in turn, until a step gains almost nothing.
fn alternate(job: &Job, [first, second]: &mut [Class; 2], context: &Context) -> Result<Report> {
    let (settings, last) = (&job.settings, first.basis.ncols() - 1);
    let relative = settings.real("coupling") * first.eigenvalues[last].midpoint(second.eigenvalues[last]);
    let coupling = settings.optional_real("absolute-coupling").unwrap_or(relative);
    let objective = |first: &Class, second: &Class| {
        -first.captured() - second.captured() - coupling * first.basis.t().dot(&second.basis).pow2().sum()
    };
    let (size, tolerance) = (first.captured() + second.captured(), settings.real("tolerance"));
    let mut report = Report { objective: objective(first, second), iterations: 1, ..Report::default() };
    report.gap = f64::from(coupling != 0.0);
    while report.gap > tolerance {
        let limit = (report.iterations > settings.count("max-iterations") as u64).then_some(Ending::IterationLimit);
        if let Some(ending) = context.advance(report.gap.ln() / tolerance.ln()).or(limit) {
            return Ok(Report { ending, ..report });
        }
        first.respond_to(second, coupling)?;
        second.respond_to(first, coupling)?;
        let before = std::mem::replace(&mut report.objective, objective(first, second));
        report.gap = ((before - report.objective) / size).max(0.0);
        report.iterations += 1;
    }
    Ok(report)
}

impl Class {
    /// Its basis starts as all the eigenvectors.
    fn new(job: &Job, rows: &Array2<f64>, target: f64, context: &Context) -> Result<Self> {
        context.check()?;
        let members: Vec<usize> = (0..job.len()).filter(|&row| job.targets[row] == target).collect();
        let rows = rows.select(Axis(0), &members);
        let moments = linalg::transposed_product(rows.view(), rows.view(), context)?;
        let (eigenvalues, basis) = linalg::symmetric_eigen(moments.view())?;
        Ok(Self { moments, eigenvalues, basis })
    }

    fn rank(&self) -> usize {
        self.eigenvalues.iter().filter(|&&value| value > 1e-12 * self.eigenvalues[0]).count()
    }

    fn captured(&self) -> f64 {
        (self.moments.dot(&self.basis) * &self.basis).sum()
    }

    fn respond_to(&mut self, other: &Self, coupling: f64) -> Result<()> {
        let pulled = other.basis.dot(&other.basis.t()) * coupling + &self.moments;
        self.basis = linalg::symmetric_eigen(pulled.view())?.1.slice_move(s![.., ..self.basis.ncols()]);
        Ok(())
    }
}
