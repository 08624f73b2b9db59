//! Planes that cut the space into cells, each of which belongs to a class.
//!
//! Each row targets a cell `t` of its class, and has the margins `u = t f` on the planes.
//!
//! ```text
//! minimise 1/2 max |w|^2 + sum over rows and planes of (cost if u >= 0, else error-cost) hinge(u)
//! ```
//!
//! The ramp loss charges `error-cost` once for a row outside its target instead. Other norms charge `max |w|`.

mod cells;
mod parameters;
mod problem;
mod restrictions;

use self::parameters::{ANCHORS, ERROR_COST, FLOOR, LOSS, Loss, PLANES, SOLVER, SolverName};
use self::problem::Arrangement;
use self::restrictions::Restrictions;
use crate::error::{ensure, fail};
use crate::methods::frame::common::LINEAR_BY_DEFAULT;
use crate::methods::frame::hyperplanes::parameters::{ECONOMIES, NORM, SEARCH, TOLERANCE};
use crate::methods::frame::hyperplanes::search::search;
use crate::methods::frame::hyperplanes::solved::{OfJob, Solved};
use crate::methods::frame::hyperplanes::{exact, features};
use crate::methods::frame::prelude::*;
use crate::methods::frame::warnings;
use crate::model::{Depth, Region, Regions};
use crate::params::Settings;
use crate::solver::hyperplanes::alternation::exact::prove;
use crate::solver::hyperplanes::alternation::{Candidate, Choices, PlaneFitter, Seeds, numbered};
use crate::solver::stop::Stopper;

pub const METHODS: &[&Method] = &[&METHOD];

const METHOD: Method = Method {
    name: "arrangement-svc",
    summary: "Classification by the cells of a few hyperplanes, so that one class may own several separate regions.",
    parameters: &[
        &[&PLANES, &common::COST, &ERROR_COST, &LOSS, &NORM, &FLOOR, &ANCHORS, &SOLVER, &LINEAR_BY_DEFAULT],
        common::KERNEL,
        SEARCH,
    ],
    search: DefaultSearch::over(&[Ladder::listed(&common::COST, &[0.1, 1.0]), ladders::TWO_GAMMAS]).sparing(ECONOMIES),
    trainer: Trainer::Multiclass(train),
};

/// How often the weight of the rows that miss their floor is doubled.
const MOST_BOOSTS: usize = 10;
/// The math-heuristic stops its exact search early.
const MOST_RESTRICTED_NODES: u64 = 5000;
const CLUSTER_STREAM: u64 = 0x16A;

fn train(job: &Job, context: &Context) -> Result<Fit> {
    let share = exact::share_of_search(job)?;
    let solved = match job.settings.get(SOLVER) {
        SolverName::Alternation => search_above_floors(job, &context.part(share))?,
        SolverName::MathHeuristic => {
            job.limit("rows in its math-heuristic", job.len(), exact::MOST_ROWS)?;
            by_math_heuristic(search_above_floors(job, &context.part(0.1 * share))?, job, &context.part(0.9 * share))?
        }
    };
    let solved = exact::prove(solved, job, &context.part(1.0 - share))?;
    let problem = &solved.problem;
    let choices = numbered(&solved.best.options);
    ensure!(
        !problem.missed_floors(&choices).contains(&true),
        Infeasible,
        "no fit that was found meets accuracy-floor; lower it, or allow more planes, starts or time"
    );
    let Some(owners) = problem.owners(&choices).filter(|_| problem.has_anchors(&choices)) else {
        fail!(
            Infeasible,
            "no fit that was found gives each class a cell of its own; allow more planes, starts or time"
        );
    };
    let sides = |cell: usize| (0..problem.planes).map(|plane| (plane, cell >> plane & 1 == 1)).collect();
    let regions = (0..).zip(owners).filter_map(|(cell, class)| Some(Region { class: class?, sides: sides(cell) }));
    let mut fit = solved.fit(Regions {
        planes: solved.planes(job)?,
        regions: regions.collect(),
        depth: Depth::Sum,
        outputs: job.classes,
    })?;
    // Two classes can fall back on one plane, and with it on the plain SVM.
    if job.classes > 2 {
        fit.warnings.extend(warnings::of_free_weights(job, problem.planes * (job.rows.width() + 1)));
    }
    Ok(fit)
}

/// Searches without the floors, and again with more weight on the rows that miss theirs.
fn search_above_floors(job: &Job, context: &Context) -> Result<Solved<Arrangement>> {
    let problem = Arrangement::of(job)?;
    if problem.allowances.is_empty() {
        return search(job, context);
    }
    let settings = Settings::clone(&job.settings).with(FLOOR, vec![0.0]);
    let mut boosted = Job { settings: settings.into(), ..job.clone() };
    let mut boosts = 0;
    loop {
        let Solved { best, report, .. } = search::<Arrangement>(&boosted, &context.part(1.0 / MOST_BOOSTS as f64))?;
        let missed = problem.missed_floors(&numbered(&best.options));
        boosts += 1;
        if !missed.contains(&true) || boosts == MOST_BOOSTS || context.interruption().is_some() {
            return Ok(Solved {
                best: Candidate::new(&problem, best.planes, best.options)?,
                problem,
                report,
                bound: None,
            });
        }
        if boosts == MOST_BOOSTS / 2 {
            // A ramp does not pull on a row that it has given up.
            let pulling = Settings::clone(&boosted.settings).with(LOSS, Loss::Hinge).with(ERROR_COST, problem.cost);
            boosted.settings = pulling.into();
        }
        (0..job.len()).filter(|&row| missed[problem.floor_of(row)]).for_each(|row| boosted.weights[row] *= 2.0);
    }
}

/// Improves a local optimum by branch and bound under the [`Restrictions`]. Its bound would hold only under them.
fn by_math_heuristic(solved: Solved<Arrangement>, job: &Job, context: &Context) -> Result<Solved<Arrangement>> {
    let Solved { mut problem, mut best, .. } = solved;
    job.limit("planes in its math-heuristic", problem.planes, exact::MOST_PLANES)?;
    let gram = features::gram(job, context)?;
    let kernel = features::kernel_matrix(job, context)?;
    let diagonal = kernel.diag().to_vec();
    let fitter = PlaneFitter::new(job, job.solver(&gram), problem.penalty());
    let mut seeds = Seeds::new(fitter, kernel, &job.targets, &job.weights, job.random(CLUSTER_STREAM), context);
    // A class needs an anchor for each cell that it might own.
    let pieces = (1 << problem.planes) + 1 - job.classes;
    problem.restrictions = Some(Restrictions::new(job, pieces, &diagonal, &mut seeds));
    let stopper = Stopper::new(context, job.settings.get(TOLERANCE)).at_most(MOST_RESTRICTED_NODES);
    let proof = prove(&problem, &mut seeds.fitter, &mut best, stopper, context)?;
    problem.restrictions = None;
    Ok(Solved { report: proof.report(best.objective), problem, best, bound: None })
}
