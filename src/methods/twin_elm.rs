//! The twin extreme learning machine: one random layer `h`, and for each class a plane that passes near its own rows.
//!
//! [`concave_convex`] states the problem of a plane.

use ndarray::{Array1, Array2, Axis, s, stack};
use rand::Rng;

use crate::linalg;
use crate::methods::frame::dense::{UsedFeatures, root_weighted};
use crate::methods::frame::prelude::*;
use crate::model::{Activation, Layer, LinearBank, Report};
use crate::params::Settings;
use crate::solver::hyperplanes::concave_convex::{self, Class, Prices};
use crate::solver::stop::Stopper;

const SECOND_COST: Declaration<Option<f64>> =
    Declaration::real("second-cost", "The cost for the second class's plane. By default, cost.").above(0.0);

const HIDDEN_NODES: Declaration<usize> =
    Declaration::integer("hidden-nodes", "The width of the hidden layer.").at_least(1.0).at_most(2000.0).or("100");

choices! {
    enum ActivationName {
        Sigmoid = "sigmoid",
        Relu = "relu",
    }
}

const ACTIVATION: Declaration<ActivationName> = Declaration::choice("activation", "The function of each hidden node.");

const SATURATION: Declaration<f64> =
    Declaration::real("saturation", "A row's loss never exceeds 1 over this; 0 gives least squares.")
        .at_least(0.0)
        .or("0.111");

const WEIGHT_PENALTY: Declaration<f64> =
    Declaration::real("weight-penalty", "The price of half the weights' squared length.").above(0.0).or("0.01");

const TOLERANCE: Declaration<f64> = common::TOLERANCE
    .with_help("A plane has converged when a step moves it by at most this share of its length.")
    .or("1e-6");

const MAX_ITERATIONS: Declaration<usize> = common::MAX_ITERATIONS.or("1000");

pub const METHODS: &[&Method] = &[&METHOD];

const METHOD: Method = Method {
    name: "twin-elm",
    summary: "A random hidden layer and a plane for each class, with a bounded loss. Time is linear in the rows.",
    parameters: &[&[
        &common::COST,
        &SECOND_COST,
        &HIDDEN_NODES,
        &ACTIVATION,
        &SATURATION,
        &WEIGHT_PENALTY,
        &TOLERANCE,
        &MAX_ITERATIONS,
    ]],
    search: DefaultSearch::over(&[Ladder::coarse(&WEIGHT_PENALTY, 0.000625, 3), ladders::FEW_GAMMAS]),
    trainer: Trainer::Binary(train),
};

fn train(job: &Job, context: &Context) -> Result<Fit> {
    let used = UsedFeatures::of(job)?;
    let cost = job.settings.get(common::COST);
    let nodes = random_nodes(job, used.count())?;
    let activation = match job.settings.get(ACTIVATION) {
        ActivationName::Sigmoid => Activation::Sigmoid,
        ActivationName::Relu => Activation::Relu,
    };
    let inputs = used.bank(nodes.slice(s![.., ..-1]).t().to_owned(), nodes.column(used.count()).to_vec());
    let layer = Layer::new(inputs, activation);
    let first = hidden_class(job, &layer, -1.0, &context.part(0.2))?;
    let second = hidden_class(job, &layer, 1.0, &context.part(0.2))?;
    let second_cost = job.settings.get(SECOND_COST).unwrap_or(cost);
    let (near_first, first_report) = plane(&first, &second, cost, &job.settings, &context.part(0.3))?;
    let (near_second, second_report) = plane(&second, &first, second_cost, &job.settings, &context.part(0.3))?;

    let planes = stack![Axis(0), near_first, near_second];
    let distances = Layer::new(LinearBank::new(planes.t().to_owned(), vec![0.0; 2]), Activation::Absolute);
    let scorer = layer.then(distances.then(LinearBank::single(vec![1.0, -1.0], 0.0)));
    let fit = Fit::new(scorer, first_report.and(second_report)).with_table("planes", planes);
    Ok(fit.with_table("hidden-layer", nodes).with_list("used-features", used.numbers()))
}

/// A row for each node: a weight on each used feature, then a bias.
fn random_nodes(job: &Job, features: usize) -> Result<Array2<f64>> {
    let mut nodes = linalg::zeros(job.settings.get(HIDDEN_NODES), features + 1, "the hidden layer")?;
    let mut random = job.random(0);
    for ((_, column), entry) in nodes.indexed_iter_mut() {
        *entry = random.random_range(if column < features { -1.0 } else { 0.0 }..1.0);
    }
    Ok(nodes)
}

/// The rows of one class, in the hidden layer.
fn hidden_class(job: &Job, layer: &Layer, target: f64, context: &Context) -> Result<Class> {
    context.check()?;
    let members = job.subset(&(0..job.len()).filter(|&row| job.targets[row] == target).collect::<Vec<_>>());
    let rows = root_weighted(layer.features(&members.rows, context)?, &members.weights);
    let moments = linalg::moments(rows.view(), context)?;
    Ok(Class { rows, root_weights: members.weights.iter().map(|weight| weight.sqrt()).collect(), moments })
}

fn plane(
    own: &Class,
    other: &Class,
    cost: f64,
    settings: &Settings,
    context: &Context,
) -> Result<(Array1<f64>, Report)> {
    let prices = Prices { cost, penalty: settings.get(WEIGHT_PENALTY), saturation: settings.get(SATURATION) };
    let stopper = Stopper::new(context, settings.get(TOLERANCE)).at_most(settings.get(MAX_ITERATIONS) as u64);
    concave_convex::plane(own, other, prices, stopper, context)
}
