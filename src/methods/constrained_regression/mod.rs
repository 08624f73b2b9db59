//! Linear nu-SVR whose weights obey linear constraints.
//!
//! ```text
//! primal: minimise 1/2 |w|^2 + cost sum w_i (nu epsilon + max(0, |y_i - f_i| - epsilon)),   A w <= c,   B w = d
//! dual:   minimise 1/2 |w|^2 - y'b + c'g + d'm,   w = X'b - A'g - B'm,   g >= 0,   b as in nu-SVR
//! ```

mod constraints;
mod parameters;

use self::constraints::Constraints;
use self::parameters::{CONSTRAINT, EDGES, EQUALITIES, INEQUALITIES};
use crate::methods::frame::prelude::*;
use crate::model::LinearBank;
use crate::solver::constrained_duals::constrained_smo::ConstrainedSmo;
use crate::solver::stop::Stopper;

pub const METHODS: &[&Method] = &[&METHOD];

const METHOD: Method = Method {
    name: "constrained-svr",
    summary: "Linear regression whose weights are non-negative, proportions, ordered, or otherwise constrained.",
    parameters: &[
        &[&common::COST, &common::NU, &CONSTRAINT, &EDGES, &INEQUALITIES, &EQUALITIES],
        &[&TOLERANCE, &common::MAX_ITERATIONS],
    ],
    search: DefaultSearch::over(&[ladders::COSTS, ladders::NUS, ladders::GAMMAS]),
    trainer: Trainer::Regression(train),
};

const TOLERANCE: Declaration<f64> = common::TOLERANCE
    .with_help("Bounds the KKT gap, and each constraint's violation as measured by its effect on a prediction.");

/// The weights are dense, and a preset has a constraint for each.
const MOST_FEATURES: usize = 10_000_000;
/// The default limit on steps, which is there only to end a fit that creeps.
const STEPS_PER_ROW: usize = 1000;
const FEWEST_STEPS: usize = 1_000_000;

fn train(job: &Job, context: &Context) -> Result<Fit> {
    job.limit("features", job.rows.width(), MOST_FEATURES)?;
    let constraints = Constraints::new(&job.settings, job.rows.width(), context)?;
    let settings = &job.settings;
    let variables = duals::nu_regression(job, settings.get(common::COST), settings.get(common::NU));
    let most_steps = settings.get(common::MAX_ITERATIONS).unwrap_or((STEPS_PER_ROW * job.len()).max(FEWEST_STEPS));
    let mut smo = ConstrainedSmo::new(&job.rows, variables, &constraints.list)?;
    let report = smo.minimise(Stopper::new(context, settings.get(TOLERANCE)).at_most(most_steps as u64));
    constraints.enforce_preset(&mut smo.weights);
    let [above, below] = smo.group_multipliers();
    let line = LinearBank::single(smo.weights, -above.midpoint(below));
    Ok(Fit::new(line, report).with_list("epsilon", [(below - above) / 2.0]))
}
