//! Linear nu-SVR whose weights obey linear constraints.
//!
//! ```text
//! primal: minimise 1/2 |w|^2 + cost sum w_i (nu epsilon + max(0, |y_i - f_i| - epsilon)),   A w <= c,   B w = d
//! dual:   minimise 1/2 |w|^2 - y'b + c'g + d'm,   w = X'b - A'g - B'm,   g >= 0,   b as in nu-SVR
//! ```

mod constraints;
mod descent;
mod face;

use constraints::Constraints;
use descent::Descent;

use crate::methods::frame::prelude::*;
use crate::model::LinearBank;
use crate::params::{Kind, Parameter};

pub const METHOD: Method = Method {
    name: "constrained-svr",
    summary: "Linear regression whose weights are non-negative, proportions, ordered, or otherwise constrained.",
    parameters: &[
        &[&common::COST, &common::NU, &CONSTRAINT, &EDGES, &INEQUALITIES, &EQUALITIES],
        &[&common::TOLERANCE, &common::MAX_ITERATIONS],
    ],
    trainer: Trainer::Regression(train),
};

const CONSTRAINT: Parameter = Parameter::choice(
    "constraint",
    &["none", "non-negative", "simplex", "isotonic"],
    "What the weights must be. Simplex: not negative, with sum 1. Isotonic: not falling from one feature to the next.",
);

const EDGES: Parameter = Parameter::new(
    "edges",
    Kind::Array,
    "For isotonic, in place of the features' own order: pairs u, v of features, counted from 0, with w[u] <= w[v].",
);

const INEQUALITIES: Parameter =
    Parameter::new("inequalities", Kind::Array, "Constraints a.w <= c, in turn: a number for each feature, then c.");

const EQUALITIES: Parameter =
    Parameter::new("equalities", Kind::Array, "Constraints a.w = c, in turn: a number for each feature, then c.");

/// The weights are dense, and a preset has a constraint for each.
const MOST_FEATURES: usize = 10_000_000;

fn train(job: &Job, context: &Context) -> Result<Fit> {
    job.limit("features", job.rows.width(), MOST_FEATURES)?;
    let constraints = Constraints::new(&job.settings, job.rows.width())?;
    let mut descent = Descent::new(job, &constraints)?;
    let report = descent.run(context);
    constraints.enforce_preset(&mut descent.weights);
    let [above, below] = descent.levels();
    let line = LinearBank::single(descent.weights, -above.midpoint(below));
    Ok(Fit::new(line, report).with_list("epsilon", [(below - above) / 2.0]))
}
