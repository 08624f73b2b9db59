//! The exclusivity regularised machine: the mean of `K` linear members `(w_k, b_k)` that minimise
//!
//! ```text
//! 1/2 sum_j (l1 + sum_k |w_jk|)^2 + cost sum_k sum_i weight_i max(0, 1 - y_i (x_i'w_k + b_k))^power
//! ```
//!
//! This is convex and blind to the members' order, so equal members are optimal, and one stands for all:
//!
//! ```text
//! 1/2 |w|^2 + l1/K |w|_1 + cost/K sum_i weight_i max(0, 1 - y_i (x_i'w + b))^power
//! ```

use ndarray::{Axis, aview1};

use crate::error::ensure;
use crate::methods::frame::dense::{UsedFeatures, centre};
use crate::methods::frame::prelude::*;
use crate::solver::sparsity::admm::elastic_net::{self, Members};
use crate::solver::sparsity::admm::power_hinge::Problem;
use crate::solver::stop::Stopper;

const COST: Declaration<f64> = common::COST.or("2");

const MEMBERS: Declaration<usize> =
    Declaration::integer("members", "The size of the ensemble. Its only effect is to divide cost and l1-penalty.")
        .at_least(1.0)
        .or("10");

const LOSS_POWER: Declaration<f64> =
    Declaration::real("loss-power", "The power of the hinge loss.").at_least(1.0).at_most(2.0).or("2");

const L1_PENALTY: Declaration<f64> =
    Declaration::real("l1-penalty", "Larger sets more weights to zero.").at_least(0.0).or("0");

choices! {
    enum SolverName {
        OneMember = "one-member",
        Reweighting = "reweighting",
    }
}

const SOLVER: Declaration<SolverName> = Declaration::choice(
    "solver",
    "Solve for one member, or for all of them with the paper's reweighting. Their mean is the same.",
);

const TOLERANCE: Declaration<f64> = common::TOLERANCE
    .with_help("Training has converged when the duality gap is within this share of the objective.")
    .or("0.0001");

const MAX_ITERATIONS: Declaration<usize> = common::MAX_ITERATIONS.or("20000");

pub const METHODS: &[&Method] = &[&METHOD];

const METHOD: Method = Method {
    name: "exclusivity-svc",
    summary: "A linear classifier for many rows, with any power of the hinge from 1 to 2 and an optional L1 penalty.",
    parameters: &[&[&COST, &MEMBERS, &LOSS_POWER, &L1_PENALTY, &SOLVER, &TOLERANCE, &MAX_ITERATIONS]],
    search: DefaultSearch::over(&[
        Ladder::coarse(&COST, 0.125, 3),
        Ladder::listed(&L1_PENALTY, &[0.0, 3.0, 30.0]),
        ladders::FEW_GAMMAS,
    ]),
    trainer: Trainer::Binary(train),
};

/// The order of the one linear system, whose matrix takes 200 MB.
const MOST_UNKNOWNS: usize = 5000;

fn train(job: &Job, context: &Context) -> Result<Fit> {
    let used = UsedFeatures::of(job)?;
    let settings = &job.settings;
    job.limit("rows or features, whichever are fewer", job.len().min(used.count()), MOST_UNKNOWNS)?;
    let mut rows = used.matrix(job)?;
    let mean = centre(&mut rows, &job.weights);
    let members = settings.get(MEMBERS) as f64;
    let costs = &aview1(&job.weights) * (settings.get(COST) / members);
    ensure!(costs.iter().all(|cost| cost.is_normal()), BadValue, "cost times a row's weight is out of range");
    let power = settings.get(LOSS_POWER);
    let l1 = settings.get(L1_PENALTY) / members;
    let problem = Problem { rows, signs: aview1(&job.targets).to_owned(), costs, power, l1 };
    let stopper = Stopper::new(context, settings.get(TOLERANCE)).at_most(settings.get(MAX_ITERATIONS) as u64);
    let solved_for = match settings.get(SOLVER) {
        SolverName::OneMember => Members::One,
        SolverName::Reweighting => Members::Several(settings.get(MEMBERS)),
    };
    let (weights, intercept, report) = elastic_net::solve(&problem, solved_for, stopper, context)?;
    let intercept = intercept - weights.dot(&mean);
    let exclusivity = [weights.iter().filter(|&&weight| weight != 0.0).count() as f64, weights.dot(&weights)];
    Ok(Fit::new(used.bank(weights.insert_axis(Axis(1)), vec![intercept]), report).with_list("exclusivity", exclusivity))
}
