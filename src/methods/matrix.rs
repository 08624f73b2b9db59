//! The kernel support matrix machine, for rows that hold matrices. [`crate::solver::constrained_duals::matrix_dual`] states its problem.

use crate::error::{ensure, fail};
use crate::kernel::{Kernel, MatrixKernel};
use crate::methods::frame::prelude::*;
use crate::methods::frame::train_centred;
use crate::model::{LinearBank, MatrixExpansion, MatrixFunction, Scorer};
use crate::solver::constrained_duals::matrix_dual::{Problem, Solution, alternation, pairs, transposed, weighted_sum};

const MATRIX_SHAPE: Declaration<Option<Vec<f64>>> =
    Declaration::array("matrix-shape", "Required: the height and width. A row holds the columns in turn.");

choices! {
    enum ColumnKernel {
        Rbf = "rbf",
        Linear = "linear",
        Polynomial = "polynomial",
    }
}

const COLUMN_KERNEL: Declaration<ColumnKernel> = Declaration::choice("kernel", "The kernel between two columns.");

choices! {
    enum SolverName {
        Alternating = "alternating",
        Pairs = "pairs",
    }
}

const SOLVER: Declaration<SolverName> = Declaration::choice(
    "solver",
    "Alternate between c-svc and the column weights, or move two rows at a time. The optimum is the same.",
);

const TOLERANCE: Declaration<f64> = common::TOLERANCE
    .with_help("Bounds the KKT gap; with the alternating solver, also the duality gap as a share of the objective.");

const MAX_ROUNDS: Declaration<usize> = common::MAX_ROUNDS.or("200");

pub const METHODS: &[&Method] = &[&METHOD];

const METHOD: Method = Method {
    name: "matrix-svc",
    summary: "Classifies matrices, such as small images, and learns how much each pair of columns counts.",
    parameters: &[
        &[
            &MATRIX_SHAPE,
            &common::COST,
            &COLUMN_KERNEL,
            &SOLVER,
            &TOLERANCE,
            &common::CACHE,
            &common::MAX_ITERATIONS,
            &MAX_ROUNDS,
        ],
        common::KERNEL,
    ],
    search: DefaultSearch::over(&[ladders::TWO_COSTS]).sparing(&[(MAX_ROUNDS.name(), 2.0)]),
    trainer: Trainer::Binary(train),
};

/// Beyond this even the scalar kernel matrix is too large, and a round takes hours.
const MOST_ROWS: usize = 5000;

fn train(job: &Job, context: &Context) -> Result<Fit> {
    let kernel = matrix_kernel(job)?;
    if kernel.kernel == Kernel::Linear {
        return train_centred(job, |job| solve(job, kernel, context));
    }
    solve(job, kernel, context)
}

fn solve(job: &Job, kernel: MatrixKernel, context: &Context) -> Result<Fit> {
    let solver = job.settings.get(SOLVER);
    if solver == SolverName::Pairs || kernel.kernel != Kernel::Linear {
        job.limit("rows in a pair of classes", job.len(), MOST_ROWS)?;
    }
    let problem = Problem {
        rows: &job.rows,
        kernel,
        variables: duals::classifier(job, job.settings.get(common::COST)),
        options: common::dual_options(&job.settings),
    };
    let max_rounds = job.settings.get(MAX_ROUNDS) as u64;
    let (Solution { coefficients, column_weights, intercept, report }, weights) = match solver {
        SolverName::Alternating if kernel.kernel == Kernel::Linear && transposed::are_wide(&problem) => {
            let (solution, weights) = transposed::solve(&problem, max_rounds, context)?;
            (solution, Some(weights))
        }
        SolverName::Alternating => (alternation::solve(&problem, max_rounds, context)?, None),
        SolverName::Pairs => (pairs::solve(&problem, context)?, None),
    };
    let terms: Vec<(usize, f64)> = coefficients.iter().copied().enumerate().filter(|term| term.1 != 0.0).collect();
    let support: Vec<usize> = terms.iter().map(|term| term.0).collect();
    let scorer: Scorer = if kernel.kernel == Kernel::Linear {
        let weights = weights.unwrap_or_else(|| column_weights.dot(&weighted_sum(&job.rows, kernel, &coefficients)));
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
    ensure!(!job.is_mapped(), ConflictingParameters, "matrix-svc needs the matrices themselves, and takes no map");
    let is_count = |size: f64| size >= 1.0 && size.fract() == 0.0;
    let (height, width) = match job.settings.get(MATRIX_SHAPE).as_deref() {
        Some(&[height, width]) if is_count(height) && is_count(width) => (height as usize, width as usize),
        _ => fail!(ConflictingParameters, "matrix-svc needs matrix-shape: a height and a width, such as '32,32'"),
    };
    job.limit("columns in matrix-shape", width, MatrixKernel::MOST_COLUMNS)?;
    job.limit("entries in matrix-shape", height.saturating_mul(width), MatrixKernel::MOST_ENTRIES)?;
    // A sparse file does not show the zeros at the end of its last column.
    let features = job.rows.width();
    let fits = features.div_ceil(height) == width;
    ensure!(fits, DoesNotSuitData, "matrix-shape is {height} x {width}, but the data has {features} features");
    // A column holds one part in `width` of a row's squared length, and gamma keeps the scale that it has on rows.
    let kernel = match job.kernel() {
        Kernel::Rbf { gamma } => Kernel::Rbf { gamma: gamma * width as f64 },
        Kernel::Polynomial { gamma, coef0, degree } => {
            ensure!(coef0 >= 0.0, BadValue, "matrix-svc needs coef0 >= 0");
            Kernel::Polynomial { gamma: gamma * width as f64, coef0, degree }
        }
        linear => linear,
    };
    Ok(MatrixKernel { kernel, height, width })
}
