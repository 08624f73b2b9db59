//! The kernel support matrix machine, for rows that hold matrices. Its kernel `K` has matrices as values.
//!
//! ```text
//! minimise 1/2 |S| - y'b,   S = sum b_i b_j K(X_i, X_j),   0 <= y_i b_i <= cost w_i,   sum b = 0
//! f(X) = sum b_i <K(X_i, X), V> + intercept,   V = S / |S|
//! ```
//!
//! Norms and inner products are Frobenius.

mod alternation;
mod pairs;
mod values;

use ndarray::{Array1, Array2};

use crate::error::{ensure, fail};
use crate::kernel::{Kernel, MatrixKernel};
use crate::methods::frame::prelude::*;
use crate::model::{LinearBank, MatrixExpansion, MatrixFunction, Report, Scorer};
use crate::params::{Kind, Parameter};

pub const METHOD: Method = Method {
    name: "matrix-svc",
    summary: "Classifies matrices, such as small images, and learns how much each pair of columns counts.",
    parameters: &[
        &[
            &Parameter::new(
                "matrix-shape",
                Kind::Array,
                "Required: the height and width. A row holds the columns in turn.",
            ),
            &common::COST,
            &Parameter::choice("kernel", &["rbf", "linear", "polynomial"], "The kernel between two columns."),
            &Parameter::choice(
                "solver",
                &["alternating", "pairs"],
                "Alternate between c-svc and the column weights, or move two rows at a time. The optimum is the same.",
            ),
            &common::TOLERANCE,
            &common::CACHE,
            &common::MAX_ITERATIONS,
            &common::MAX_ROUNDS.or("200"),
        ],
        common::KERNEL,
    ],
    trainer: Trainer::Binary(train),
};

/// What either solver finds.
struct Machine {
    coefficients: Vec<f64>,
    /// `V`.
    column_weights: Array2<f64>,
    intercept: f64,
    report: Report,
}

fn train(job: &Job, context: &Context) -> Result<Fit> {
    let kernel = matrix_kernel(job)?;
    let Machine { coefficients, column_weights, intercept, report } = match job.settings.choice("solver") {
        "pairs" => pairs::solve(job, kernel, context)?,
        _ => alternation::solve(job, kernel, context)?,
    };
    let terms: Vec<(usize, f64)> = coefficients.iter().copied().enumerate().filter(|term| term.1 != 0.0).collect();
    let support: Vec<usize> = terms.iter().map(|term| term.0).collect();
    let scorer: Scorer = if kernel.kernel == Kernel::Linear {
        let weights = column_weights.dot(&weighted_sum(job, kernel, &coefficients));
        LinearBank::single(weights.iter().copied().take(job.rows.width()).collect(), intercept).into()
    } else {
        let function = MatrixFunction { terms, column_weights: column_weights.iter().copied().collect(), intercept };
        MatrixExpansion::new(kernel, &job.rows, vec![function]).into()
    };
    let mut fit = Fit::new(scorer, report).with_list("column-weights", column_weights);
    fit = fit.with_list("row-coefficients", support.iter().map(|&row| coefficients[row]));
    Ok(fit.with_rows("support-rows", job, support))
}

fn matrix_kernel(job: &Job) -> Result<MatrixKernel> {
    ensure!(!job.is_mapped(), Parameter, "matrix-svc needs the matrices themselves, and takes no map");
    let is_count = |size: f64| size >= 1.0 && size.fract() == 0.0;
    let (height, width) = match job.settings.array("matrix-shape") {
        Some(&[height, width]) if is_count(height) && is_count(width) => (height as usize, width as usize),
        _ => fail!(Parameter, "matrix-svc needs matrix-shape: a height and a width, such as '32,32'"),
    };
    job.limit("columns in matrix-shape", width, MatrixKernel::MOST_COLUMNS)?;
    job.limit("entries in matrix-shape", height.saturating_mul(width), MatrixKernel::MOST_ENTRIES)?;
    // A sparse file does not show the zeros at the end of its last column.
    let features = job.rows.width();
    let fits = features.div_ceil(height) == width;
    ensure!(fits, Parameter, "matrix-shape is {height} x {width}, but the data has {features} features");
    // A column holds one part in `width` of a row's squared length, and gamma keeps the scale that it has on rows.
    let kernel = match job.kernel() {
        Kernel::Rbf { gamma } => Kernel::Rbf { gamma: gamma * width as f64 },
        Kernel::Polynomial { gamma, coef0, degree } => {
            ensure!(coef0 >= 0.0, Parameter, "matrix-svc needs coef0 >= 0");
            Kernel::Polynomial { gamma: gamma * width as f64, coef0, degree }
        }
        linear => linear,
    };
    Ok(MatrixKernel { kernel, height, width })
}

/// The transpose of `sum b_i X_i`.
fn weighted_sum(job: &Job, MatrixKernel { height, width, .. }: MatrixKernel, coefficients: &[f64]) -> Array2<f64> {
    let mut sum = vec![0.0; height * width];
    job.rows.iter().zip(coefficients).for_each(|(row, &coefficient)| row.add_to(&mut sum, coefficient));
    Array2::from_shape_vec((width, height), sum).expect("the length is the product of the shape")
}

fn square(flattened: Array1<f64>) -> Array2<f64> {
    let width = flattened.len().isqrt();
    flattened.into_shape_with_order((width, width)).expect("it was square")
}

fn norm(matrix: &Array2<f64>) -> f64 {
    matrix.pow2().sum().sqrt()
}

/// Every column counts alike, and only against its own place: the norm is 1.
fn even_weights(width: usize) -> Array2<f64> {
    Array2::eye(width) / (width as f64).sqrt()
}
