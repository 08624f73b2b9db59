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

mod admm;
mod problem;

use ndarray::{Axis, aview1};

use self::problem::Problem;
use crate::error::ensure;
use crate::methods::frame::dense::{UsedFeatures, centre};
use crate::methods::frame::prelude::*;
use crate::params::Parameter;

pub const METHOD: Method = Method {
    name: "exclusivity-svc",
    summary: "A linear classifier for many rows, with any power of the hinge from 1 to 2 and an optional L1 penalty.",
    parameters: &[&[
        &common::COST.or("2"),
        &Parameter::integer("members", "The size of the ensemble. Its only effect is to divide cost and l1-penalty.")
            .at_least(1.0)
            .or("10"),
        &Parameter::real("loss-power", "The power of the hinge loss.").at_least(1.0).at_most(2.0).or("2"),
        &Parameter::real("l1-penalty", "Larger sets more weights to zero.").at_least(0.0).or("0"),
        &common::TOLERANCE.or("0.0001"),
        &common::MAX_ITERATIONS.or("20000"),
    ]],
    trainer: Trainer::Binary(train),
};

/// The order of the one linear system, whose factorisation cannot be interrupted.
const MOST_UNKNOWNS: usize = 5000;

fn train(job: &Job, context: &Context) -> Result<Fit> {
    let (used, settings) = (UsedFeatures::of(job)?, &job.settings);
    job.limit("rows or features, whichever are fewer", job.len().min(used.count()), MOST_UNKNOWNS)?;
    let mut rows = used.matrix(job)?;
    let (mean, members) = (centre(&mut rows, &job.weights), settings.real("members"));
    let costs = &aview1(&job.weights) * (settings.real("cost") / members);
    ensure!(costs.iter().all(|cost| cost.is_normal()), Parameter, "cost times a row's weight is out of range");
    let (power, l1) = (settings.real("loss-power"), settings.real("l1-penalty") / members);
    let problem = Problem { rows, signs: aview1(&job.targets).to_owned(), costs, power, l1 };
    let (weights, intercept, report) = admm::solve(&problem, settings, context)?;
    let intercept = intercept - weights.dot(&mean);
    let exclusivity = [weights.iter().filter(|&&weight| weight != 0.0).count() as f64, weights.dot(&weights)];
    Ok(Fit::new(used.bank(weights.insert_axis(Axis(1)), vec![intercept]), report).with_list("exclusivity", exclusivity))
}
