//! The Schlesinger-Kozinec algorithm, which knows at every step how far its margin can be from the best.
//!
//! It finds the nearest points of the two classes' hulls. The soft margin is `l2-svc`'s: a raised kernel diagonal.

use crate::error::{ensure, fail};
use crate::methods::frame::prelude::*;
use crate::solver::kozinec::{self, Goal, Options};

pub const METHOD: Method = Method {
    name: "kozinec-svc",
    summary: "A hard-margin or squared-hinge classifier that can stop at any time, with bounds on the best margin.",
    parameters: &[
        &[&common::COST, &HARD_MARGIN, &STOP],
        common::KERNEL,
        &[&TOLERANCE, &common::CACHE, &MAX_ITERATIONS],
    ],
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

const TOLERANCE: Declaration<f64> =
    common::TOLERANCE.or("0.01").with_help("How far apart the bounds on the best margin may be; see stop.");

const MAX_ITERATIONS: Declaration<usize> = common::MAX_ITERATIONS.or("1000000");

fn train(job: &Job, context: &Context) -> Result<Fit> {
    let settings = &job.settings;
    let options = Options {
        goal: match settings.get(STOP) {
            Stop::Relative => Goal::Relative(settings.get(TOLERANCE)),
            Stop::Absolute => Goal::Absolute(settings.get(TOLERANCE)),
            Stop::Separated => Goal::Separated,
        },
        max_iterations: settings.get(MAX_ITERATIONS) as u64,
        cache_bytes: common::dual_options(settings).cache_bytes,
    };
    let gram = job.gram(context)?;
    let is_hard = settings.get(HARD_MARGIN);
    let shifts = if is_hard { vec![0.0; job.len()] } else { job.diagonal_shifts()? };
    let Some(separator) = kozinec::separate(&gram, &job.targets, shifts, &options, context)? else {
        ensure!(!is_hard, Data, "the classes are not separable at this scale; drop hard-margin");
        fail!(Numerical, "the margin is lost in rounding; scale the data, or lower the cost");
    };
    let expansion = job.expansion(&separator.coefficients, separator.intercept)?;
    Ok(Fit::new(expansion, separator.report).with_list("margin-bounds", separator.margin_bounds))
}
