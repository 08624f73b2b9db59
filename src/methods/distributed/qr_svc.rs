//! The squared-hinge classifier on Nyström features, solved by [`qr_ascent`](crate::solver::squared_loss::qr_ascent).

use ndarray::s;

use crate::kernel::low_rank::LandmarkMap;
use crate::methods::frame::prelude::*;
use crate::solver::squared_loss::qr_ascent::{Problem, reflectors, triangle};
use crate::solver::stop::Stopper;

pub const METHOD: Method = Method {
    name: "qr-svc",
    summary: "A squared-hinge classifier on a low-rank kernel, whose work is linear in the rows.",
    parameters: &[&[&common::COST, &MAP_RANK, &SOLVER], common::KERNEL, &[&TOLERANCE, &MAX_ITERATIONS]],
    search: DefaultSearch::over(&[ladders::FEW_COSTS, ladders::FEW_GAMMAS]),
    trainer: Trainer::Binary(|job, context| train_on(job, &Exact::default(), context)),
};

const MAP_RANK: Declaration<usize> = common::MAP_RANK.at_most(2000.0).or("128");
const MAX_ITERATIONS: Declaration<usize> = common::MAX_ITERATIONS.or("10000");
const TOLERANCE: Declaration<f64> =
    common::TOLERANCE.with_help("Training has converged when the duality gap is within this share of the objective.");

choices! {
    enum SolverName {
        Triangle = "triangle",
        Reflectors = "reflectors",
    }
}

const SOLVER: Declaration<SolverName> = Declaration::choice(
    "solver",
    "Keep only the triangle of the QR factorisation, or its reflectors too, as the paper does. The optimum is the same.",
);

/// Keeps the draw of landmarks apart from the other random choices of a fit.
const LANDMARK_STREAM: u64 = 0x0707;

/// The backend must be an exact one, whose coefficients go by row.
pub fn train_on(job: &Job, backend: &dyn Backend, context: &Context) -> Result<Fit> {
    let ranks = backend.ranks();
    let (first, total) = ranks.count(job.len())?;
    let count = job.settings.get(MAP_RANK).min(total);
    let mut landmarks = rand::seq::index::sample(&mut job.random(LANDMARK_STREAM), total, count).into_vec();
    landmarks.sort_unstable();
    let own = |landmark: &usize| landmark.checked_sub(first).filter(|&row| row < job.len());
    let rows = job.rows.select(landmarks.iter().filter_map(own)).gathered(ranks)?;
    let map = ranks.broadcast(|| LandmarkMap::nystrom(job.kernel(), &rows, context))?;

    let costs = job.weights.iter().map(|weight| weight * job.settings.get(common::COST)).collect();
    let problem = Problem { features: map.features(&job.rows, context)?, signs: &job.targets, costs, ranks };
    let stopper = Stopper::new(context, job.settings.get(TOLERANCE)).at_most(job.settings.get(MAX_ITERATIONS) as u64);
    let (weights, report) = match job.settings.get(SOLVER) {
        SolverName::Triangle => triangle::solve(&problem, stopper, context)?,
        SolverName::Reflectors => reflectors::solve(&problem, stopper, context)?,
    };

    let mut coefficients = vec![0.0; job.len()];
    for (landmark, coefficient) in landmarks.iter().zip(map.basis.dot(&weights.slice(s![..-1]))) {
        own(landmark).into_iter().for_each(|row| coefficients[row] = coefficient);
    }
    Ok(Fit::new(backend.scorer(job, &coefficients, weights[map.rank()])?, report))
}
