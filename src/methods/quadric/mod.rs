//! The quadratic surface classifier `f(x) = 1/2 x'Wx + b'x + c`, with Universum rows `u` that belong to neither class.
//!
//! ```text
//! minimise sum w_i (min(|W x_i + b|^power, cap) + cost loss(1 - y_i f(x_i))) + price sum max(0, |f(u_j)| - epsilon)
//! ```

mod boosting;
mod loss;
mod parameters;
mod problem;
mod products;
mod surface;
mod universum;

use ndarray::{Array2, Axis, concatenate};

use self::parameters::{
    COST, LOSS, LOSS_POWER, LOSS_WIDTH, MAX_ROUNDS, MEMBERS, SLOPE_CAP, SLOPE_POWER, TOLERANCE, UNIVERSUM,
    UNIVERSUM_COST, UNIVERSUM_SHARE,
};
use self::problem::Problem;
use crate::methods::frame::dense::{UsedFeatures, centre};
use crate::methods::frame::prelude::*;
use crate::methods::frame::warnings;
use crate::model::{Activation, Layer, LinearBank, Stack};

pub const METHODS: &[&Method] = &[&METHOD];

const METHOD: Method = Method {
    name: "quadric-svc",
    summary: "A quadratic surface that can be read, with no kernel to tune and a bounded loss.",
    parameters: &[&[
        &COST,
        &LOSS,
        &LOSS_WIDTH,
        &LOSS_POWER,
        &SLOPE_POWER,
        &SLOPE_CAP,
        &UNIVERSUM,
        &UNIVERSUM_SHARE,
        &UNIVERSUM_COST,
        &common::EPSILON,
        &MEMBERS,
        &TOLERANCE,
        &common::CACHE,
        &common::MAX_ITERATIONS,
        &MAX_ROUNDS,
    ]],
    search: DefaultSearch::over(&[COSTS, ladders::TWO_GAMMAS]).sparing(&[(MAX_ROUNDS.name(), 3.0)]),
    trainer: Trainer::Binary(train),
};

/// Each row becomes some 20,000 products.
const MOST_FEATURES: usize = 200;

/// As shares of the weight of a pair of classes.
const COSTS: Ladder = Ladder::listed(&COST, &[1.0 / 64.0, 0.25])
    .times(ladders::Unit::Of(|job| 2.0 * job.weights.iter().sum::<f64>() / job.classes as f64));

fn train(job: &Job, context: &Context) -> Result<Fit> {
    let used = UsedFeatures::of(job)?;
    job.limit("features", used.count(), MOST_FEATURES)?;
    let mut rows = used.matrix(job)?;
    let universum = universum::rows(job, &used, &rows)?;
    let mean = centre(&mut rows, &job.weights);
    let points = concatenate![Axis(0), rows, universum - &mean];
    let problem = Problem::new(job, concatenate![Axis(1), points, Array2::ones((points.nrows(), 1))]);
    let (members, report) = boosting::boost(job, &problem, context)?;

    let scorers = members.iter().map(|member| member.surface.scorer(&used, &mean, &problem.points));
    let mut scorers = scorers.collect::<Result<Vec<_>>>()?;
    let votes: Vec<f64> = members.iter().map(|member| member.vote).collect();
    let scorer = match scorers.len() {
        1 => scorers.remove(0),
        _ => Layer::new(Stack(scorers), Activation::Sign).then(LinearBank::single(votes.clone(), 0.0)),
    };
    let entries = members.iter().flat_map(|member| member.surface.uncentred(&mean)).collect();
    let order = used.count() + 1;
    let quadrics = Array2::from_shape_vec((members.len() * order, order), entries).expect("each member is square");
    let mut fit = Fit::new(scorer, report).with_table("quadric", quadrics);
    fit.warnings.extend(warnings::of_free_weights(job, order * (order + 1) / 2));
    Ok(fit.with_list("member-weights", votes).with_list("used-features", used.numbers()))
}
