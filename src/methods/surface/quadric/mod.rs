//! The quadratic surface classifier `f(x) = 1/2 x'Wx + b'x + c`, with Universum rows `u` that belong to neither class.
//!
//! ```text
//! minimise sum w_i (min(|W x_i + b|^power, cap) + cost loss(1 - y_i f(x_i))) + price sum max(0, |f(u_j)| - epsilon)
//! ```

mod boosting;
mod descent;
mod loss;
mod step;
mod surface;
mod universum;

use ndarray::{Array2, Axis, concatenate};

use self::descent::Problem;
use crate::methods::frame::dense::{UsedFeatures, centre};
use crate::methods::frame::prelude::*;
use crate::model::{Activation, Layer, LinearBank, Stack};
use crate::params::{Kind, Parameter};

pub const METHOD: Method = Method {
    name: "quadric-svc",
    summary: "A quadratic surface that can be read, with no kernel to tune and a bounded loss.",
    parameters: &[&[
        &Parameter::real("cost", "The price of each row's error. By default, a quarter of the rows' total weight.")
            .above(0.0),
        &Parameter::choice(
            "loss",
            &["welsch", "hinge"],
            "The Welsch loss is bounded, which limits a wrong label's pull.",
        ),
        &Parameter::real("loss-width", "The error at which the Welsch loss levels off.")
            .at_least(1e-3)
            .at_most(1e6)
            .or("2"),
        &Parameter::real("loss-power", "The power of the Welsch loss: 0.5 starts like the hinge, 1 like its square.")
            .above(0.0)
            .at_most(10.0)
            .or("0.5"),
        &Parameter::real("slope-power", "The power of the surface's slope at each row that is penalised.")
            .above(0.0)
            .at_most(2.0)
            .or("1"),
        &Parameter::real("slope-cap", "The most that one row's slope is charged. By default, no limit.").above(0.0),
        &Parameter::new("universum", Kind::Array, "Rows of neither class, in turn: a number for each feature."),
        &Parameter::real(
            "universum-share",
            "Adds this many midpoints between the classes, for each row, as such rows.",
        )
        .at_least(0.0)
        .at_most(10.0)
        .or("0"),
        &Parameter::real("universum-cost", "The price of such a row's value, beyond epsilon.").above(0.0).or("1"),
        &common::EPSILON,
        &Parameter::integer("members", "The most surfaces that AdaBoost combines.")
            .at_least(1.0)
            .at_most(1000.0)
            .or("1"),
        &common::TOLERANCE.or("0.0001"),
        &common::CACHE,
        &common::MAX_ITERATIONS,
        &common::MAX_ROUNDS.or("100"),
    ]],
    trainer: Trainer::Binary(train),
};

/// Each row becomes some 20,000 products.
const MOST_FEATURES: usize = 200;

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
    let fit = Fit::new(scorer, report).with_table("quadric", quadrics);
    Ok(fit.with_list("member-weights", votes).with_list("used-features", used.numbers()))
}
