//! One smooth primal problem for all classes (Zien, De Bona and Ong, "Training and Approximation of a Primal
//! Multiclass Support Vector Machine").
//!
//! ```text
//! minimise 1/2 |W|^2 + cost sum_i w_i softmax over u != y_i of loss(f_y_i - f_u),   f = P W'z + b
//! ```
//!
//! `z` is a row's features under the Nyström map, and `P P'` is the label kernel.

use ndarray::{Array2, ArrayView2, Axis};

use crate::data::{Row, Rows, dot};
use crate::error::ensure;
use crate::kernel::Kernel;
use crate::linalg;
use crate::methods::frame::LowRank;
use crate::methods::frame::prelude::*;
use crate::methods::frame::train_centred;
use crate::model::{Calibration, LinearBank, Scoring};
use crate::solver::general::lbfgs;
use crate::solver::multiclass::linear_curvature::{LinearCurvature, SAMPLE_ROWS};
use crate::solver::multiclass::smooth_loss::Loss;

const SHARPNESS: Declaration<f64> = Declaration::real(
    "sharpness",
    "At 0 a row pays for all rival classes, and when large for the worst alone. Between 0 and 1 the problem is \
         not convex.",
)
.at_least(0.0)
.at_most(1000.0)
.or("1");

choices! {
    enum LossName {
        Logistic = "logistic",
        SquaredHinge = "squared-hinge",
    }
}

const LOSS: Declaration<LossName> = Declaration::choice("loss", "What a margin costs.");

const ONE_AGAINST_REST: Declaration<bool> =
    Declaration::flag("one-against-rest", "Give each class a binary loss of its own, in place of the soft maximum.");

const LABEL_KERNEL: Declaration<Option<Vec<f64>>> =
    Declaration::array("label-kernel", "How alike the classes are: a positive semidefinite matrix, by rows.");

const LANDMARKS: Declaration<usize> = Declaration::integer(
    "landmarks",
    "With a kernel, the number of random rows that the model keeps. With no more rows than this, it is exact.",
)
.at_least(1.0)
.or("2000");

const TOLERANCE: Declaration<f64> = common::TOLERANCE
    .with_help("Training has converged when the gradient's norm is within this share of its first value.")
    .or("0.00001");

const MAX_ITERATIONS: Declaration<usize> = common::MAX_ITERATIONS.or("1000");

pub const METHOD: Method = Method {
    name: "softmax-svc",
    summary: "One smooth model of all classes, with its own probabilities: by default, kernel logistic regression.",
    parameters: &[PARAMETERS, common::KERNEL],
    search: DefaultSearch::over(&[ladders::FEW_COSTS, ladders::TWO_GAMMAS]).sparing(&[ladders::ROUGH_TOLERANCE]),
    trainer: Trainer::Multiclass(train),
};

const PARAMETERS: Group =
    &[&common::COST, &SHARPNESS, &LOSS, &ONE_AGAINST_REST, &LABEL_KERNEL, &LANDMARKS, &TOLERANCE, &MAX_ITERATIONS];

fn train(job: &Job, context: &Context) -> Result<Fit> {
    if job.kernel() == Kernel::Linear {
        return train_centred(job, |job| train_linear(job, None, context));
    }
    let train = |job: &Job, basis: &Array2<f64>, context: &Context| train_linear(job, Some(basis), context);
    LowRank::train_on_factors(job, job.settings.get(LANDMARKS), train, context)
}

/// The features are the rows, times the `basis` if there is one.
fn train_linear(job: &Job, basis: Option<&Array2<f64>>, context: &Context) -> Result<Fit> {
    let columns = (job.rows.is_sparse() && basis.is_none()).then(|| job.rows.used_columns()).transpose()?;
    let rows = columns.as_ref().map_or_else(|| job.rows.detached(context), |used| job.rows.select_columns(used))?;
    let problem = Problem { job, rows, basis, label_factor: label_factor(job)? };
    let mut point = linalg::zeros(problem.features() + 1, job.classes, "linear weights")?.into_raw_vec_and_offset().0;
    let tolerance = job.settings.get(TOLERANCE);
    let most = job.settings.get(MAX_ITERATIONS) as u64;
    let evaluate = |point: &[f64], gradient: &mut [f64]| problem.evaluate(point, gradient, context);
    let curvature = problem.curvature(context)?;
    let precondition = |vector: &mut [f64]| curvature.iter().for_each(|curvature| curvature.solve(vector));
    let report = lbfgs::minimise_preconditioned(&mut point, evaluate, &precondition, tolerance, most, context)?;

    let (weights, intercepts) = problem.functions(&point);
    let is_likelihood = job.settings.get(LOSS) == LossName::Logistic
        && !job.settings.get(ONE_AGAINST_REST)
        && (job.classes == 2 || job.settings.get(SHARPNESS) == 1.0);
    let fit = Fit::new(LinearBank::on_columns(columns, weights, intercepts), report);
    let own = Calibration::Softmax { sharpness: 1.0, offsets: job.offsets_without_class_weights() };
    Ok(Fit { calibration: is_likelihood.then_some(own), ..fit })
}

/// `P`, if there is a label kernel.
fn label_factor(job: &Job) -> Result<Option<Array2<f64>>> {
    /// An asymmetry or a negative eigenvalue within this share of the largest eigenvalue is rounding.
    const ROUNDING: f64 = 1e-9;
    let Some(entries) = job.settings.get(LABEL_KERNEL) else { return Ok(None) };
    let classes = job.classes;
    let given = entries.len();
    let needed = classes * classes;
    ensure!(given == needed, DoesNotSuitData, "label-kernel has {given} entries, and {classes} classes need {needed}");
    let matrix = ArrayView2::from_shape((classes, classes), &entries).expect("the length was checked");
    let (values, vectors) = linalg::small::symmetric_eigen(matrix)?;
    let rounding = ROUNDING * values[0].abs();
    let is_kernel = values[classes - 1] >= -rounding && (&matrix - &matrix.t()).iter().all(|gap| gap.abs() <= rounding);
    ensure!(is_kernel, BadValue, "label-kernel must be symmetric and positive semidefinite");
    Ok(Some(vectors * values.mapv(|value| value.max(0.0).sqrt())))
}

/// A point is `W`, features by classes, and then `b`.
struct Problem<'a> {
    job: &'a Job,
    rows: Rows,
    basis: Option<&'a Array2<f64>>,
    label_factor: Option<Array2<f64>>,
}

impl Problem<'_> {
    fn features(&self) -> usize {
        self.basis.map_or(self.rows.width(), Array2::ncols)
    }

    fn curvature(&self, context: &Context) -> Result<Option<LinearCurvature>> {
        /// The second derivative of a row's loss near the optimum, on average.
        const ROW_CURVATURE: f64 = 0.2;
        let mut sample = self.rows.select((0..self.rows.len()).step_by(self.rows.len().div_ceil(SAMPLE_ROWS)));
        if let Some(basis) = self.basis {
            let mut features = linalg::zeros(sample.len(), basis.ncols(), "the mapped rows")?;
            let values = sample.to_array(basis.nrows())?;
            linalg::add_triangular_product(features.view_mut(), values.view(), basis.view(), context)?;
            sample = Rows::from_array(features)?;
        }
        let total_cost = self.job.settings.get(common::COST) * self.job.weights.iter().sum::<f64>();
        LinearCurvature::new(&sample, ROW_CURVATURE * total_cost / (self.job.classes as f64 - 1.0).sqrt(), context)
    }

    fn functions(&self, point: &[f64]) -> (Array2<f64>, Vec<f64>) {
        let (weights, intercepts) = point.split_at(point.len() - self.job.classes);
        let weights = ArrayView2::from_shape((self.features(), self.job.classes), weights).expect("it is `W`");
        let mixed = self.label_factor.as_ref().map_or_else(|| weights.to_owned(), |factor| weights.dot(&factor.t()));
        (mixed, intercepts.to_vec())
    }

    fn evaluate(&self, point: &[f64], gradient: &mut [f64], context: &Context) -> Result<f64> {
        let (weights, intercepts) = self.functions(point);
        let penalised = &point[..weights.len()];
        let weights = match self.basis {
            Some(basis) => linalg::product(basis.view(), weights.view(), context)?,
            None => weights,
        };
        let mut table = match self.rows.as_array() {
            Some(rows) => linalg::product(rows, weights.view(), context)? + ndarray::aview1(&intercepts),
            None => LinearBank::new(weights, intercepts).scores(&self.rows, context)?,
        };
        let loss = self.turn_scores_into_slopes(&mut table, context);
        let pull = self.transposed_product(&table, context)?;
        let pull = match self.basis {
            Some(basis) => linalg::transposed_product(basis.view(), pull.view(), context)?,
            None => pull,
        };
        let pull = match &self.label_factor {
            Some(factor) => pull.dot(factor),
            None => pull,
        };
        let slopes = pull.iter().zip(penalised).map(|(pull, weight)| pull + weight).chain(table.sum_axis(Axis(0)));
        gradient.iter_mut().zip(slopes).for_each(|(entry, slope)| *entry = slope);
        Ok(dot(penalised, penalised) / 2.0 + loss)
    }

    /// Returns the rows' total loss.
    fn turn_scores_into_slopes(&self, table: &mut Array2<f64>, context: &Context) -> f64 {
        /// The rows in one parallel task. It is fixed, so that the sum does not depend on the threads.
        const CHUNK: usize = 256;
        let job = self.job;
        let settings = &self.job.settings;
        let cost = settings.get(common::COST);
        let sharpness = settings.get(SHARPNESS);
        let loss = match settings.get(LOSS) {
            LossName::Logistic => Loss::Logistic,
            LossName::SquaredHinge => Loss::SquaredHinge,
        };
        let is_separate = settings.get(ONE_AGAINST_REST);
        let mut totals = vec![0.0; job.len().div_ceil(CHUNK)];
        let work = 100 * table.len();
        let chunks = table.as_slice_mut().expect("scores are row-major").chunks_mut(CHUNK * job.classes);
        context.for_each(chunks.zip(&mut totals).enumerate(), work, |(chunk, (scores, total))| {
            let mut room = vec![0.0; job.classes];
            for (row, scores) in (chunk * CHUNK..).zip(scores.chunks_exact_mut(job.classes)) {
                let price = cost * job.weights[row];
                let truth = job.class(row);
                let value = match is_separate {
                    true => loss.against_rest(scores, truth),
                    false => loss.soft_maximum(scores, truth, sharpness, &mut room),
                };
                *total += price * value;
                scores.iter_mut().for_each(|slope| *slope *= price);
            }
        });
        totals.iter().sum()
    }

    /// `rows' table`.
    fn transposed_product(&self, table: &Array2<f64>, context: &Context) -> Result<Array2<f64>> {
        if let Some(features) = self.rows.as_array() {
            return linalg::transposed_product(features, table.view(), context);
        }
        let mut product = linalg::zeros(self.rows.width(), table.ncols(), "a gradient")?;
        let sums = product.as_slice_mut().expect("a new matrix is row-major");
        for (row, slopes) in self.rows.iter().zip(table.rows()) {
            let slopes = Row::Dense(slopes.to_slice().expect("scores are row-major"));
            row.for_each(|column, value| slopes.add_to(&mut sums[column * table.ncols()..], value));
        }
        Ok(product)
    }
}
