//! The Schlesinger-Kozinec algorithm, which knows at every step how far its margin can be from the best.
//!
//! It finds the nearest points of the two classes' hulls. The soft margin is `l2-svc`'s: a raised kernel diagonal.

use crate::error::{ensure, fail};
use crate::methods::frame::prelude::*;
use crate::solver::squared_loss::kozinec::{Goal, by_corners, by_smo};

pub const METHOD: Method = Method {
    name: "kozinec-svc",
    summary: "A hard-margin or squared-hinge classifier that can stop at any time, with bounds on the best margin.",
    parameters: &[
        &[&common::COST, &HARD_MARGIN, &STOP, &SOLVER],
        common::KERNEL,
        &[&TOLERANCE, &common::CACHE, &MAX_ITERATIONS],
    ],
    search: DefaultSearch::over(&[ladders::COSTS.only_if(|settings| !settings.get(HARD_MARGIN)), ladders::GAMMAS]),
    trainer: Trainer::Binary(train),
};

const HARD_MARGIN: Declaration<bool> =
    Declaration::flag("hard-margin", "Allow no errors. Cost and weights then play no part.");

choices! {
    enum Stop {
        Relative = "relative",
        Absolute = "absolute",
        Separated = "separated",
    }
}

const STOP: Declaration<Stop> = Declaration::choice(
    "stop",
    "Stop when the bounds on the margin are within tolerance of each other, as a share of the upper one or outright; \
     or at the first plane that separates the classes.",
);

choices! {
    enum SolverName {
        Smo = "smo",
        Kozinec = "kozinec",
    }
}

const SOLVER: Declaration<SolverName> = Declaration::choice(
    "solver",
    "The dual solver, or the paper's steps. The optimum is the same. With hard-margin or stop separated, the paper's.",
);

const TOLERANCE: Declaration<f64> =
    common::TOLERANCE.or("0.01").with_help("How far apart the bounds on the best margin may be; see stop.");

const MAX_ITERATIONS: Declaration<usize> = common::MAX_ITERATIONS.or("1000000");

fn train(job: &Job, context: &Context) -> Result<Fit> {
    let settings = &job.settings;
    let goal = match settings.get(STOP) {
        Stop::Relative => Goal::Relative(settings.get(TOLERANCE)),
        Stop::Absolute => Goal::Absolute(settings.get(TOLERANCE)),
        Stop::Separated => Goal::Separated,
    };
    let gram = job.gram(context)?;
    let is_hard = settings.get(HARD_MARGIN);
    let shifts = if is_hard { vec![0.0; job.len()] } else { job.diagonal_shifts()? };
    // Only the paper's steps can tell that two hulls meet.
    let takes_smo = settings.get(SOLVER) == SolverName::Smo && !is_hard && goal != Goal::Separated;
    let separate = if takes_smo { by_smo::separate } else { by_corners::separate };
    let Some(separator) = separate(&gram, &job.targets, shifts, goal, common::dual_options(settings), context)? else {
        ensure!(!is_hard, Degenerate, "the classes are not separable at this scale; drop hard-margin");
        fail!(SolverFailed, "the margin is lost in rounding; scale the data, or lower the cost");
    };
    let expansion = job.expansion(&separator.coefficients, separator.intercept)?;
    Ok(Fit::new(expansion, separator.report).with_list("margin-bounds", separator.margin_bounds))
}
