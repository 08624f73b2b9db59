//! The twin extreme learning machine: one random layer `h`, and for each class a plane that passes near its own rows.
//!
//! ```text
//! minimise 1/2 sum_own w (h'b)^2 + penalty/2 |b|^2 + cost/2 sum_other w u^2 / (1 + saturation u^2),   u = 1 - h'b
//! ```
//!
//! The concave-convex procedure keeps `u^2` and linearises the rest, so that every step solves with the same matrix.

use ndarray::{Array1, Array2, Axis, s, stack};
use rand::Rng;

use crate::error::ensure;
use crate::linalg::{self, Cholesky};
use crate::methods::frame::dense::{UsedFeatures, root_weighted};
use crate::methods::frame::prelude::*;
use crate::model::{Activation, Layer, LinearBank, Report};
use crate::params::{Parameter, Settings};
use crate::runtime::Ending;

pub const METHOD: Method = Method {
    name: "twin-elm",
    summary: "A random hidden layer and a plane for each class, with a bounded loss. Time is linear in the rows.",
    parameters: &[&[
        &common::COST,
        &Parameter::real("second-cost", "The cost for the second class's plane. By default, cost.").above(0.0),
        &Parameter::integer("hidden-nodes", "The width of the hidden layer.").at_least(1.0).at_most(2000.0).or("100"),
        &Parameter::choice("activation", &["sigmoid", "relu"], "The function of each hidden node."),
        &Parameter::real("saturation", "A row's loss never exceeds 1 over this; 0 gives least squares.")
            .at_least(0.0)
            .or("0.111"),
        &Parameter::real("weight-penalty", "The price of half the weights' squared length.").above(0.0).or("0.01"),
        &common::TOLERANCE.or("1e-6"),
        &common::MAX_ITERATIONS.or("1000"),
    ]],
    trainer: Trainer::Binary(train),
};

/// One class in the hidden layer. Each row is multiplied by the root of its weight.
struct Class {
    rows: Array2<f64>,
    root_weights: Vec<f64>,
    moments: Array2<f64>,
}

fn train(job: &Job, context: &Context) -> Result<Fit> {
    let (used, cost) = (UsedFeatures::of(job)?, job.settings.real("cost"));
    let nodes = random_nodes(job, used.count())?;
    let activation = if job.settings.choice("activation") == "relu" { Activation::Relu } else { Activation::Sigmoid };
    let inputs = used.bank(nodes.slice(s![.., ..-1]).t().to_owned(), nodes.column(used.count()).to_vec());
    let layer = Layer::new(inputs, activation);
    let first = Class::new(job, &layer, -1.0, &context.part(0.2))?;
    let second = Class::new(job, &layer, 1.0, &context.part(0.2))?;
    let second_cost = job.settings.optional_real("second-cost").unwrap_or(cost);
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
    let (mut nodes, mut random) =
        (linalg::zeros(job.settings.count("hidden-nodes"), features + 1, "the hidden layer")?, job.random(0));
    for ((_, column), entry) in nodes.indexed_iter_mut() {
        *entry = random.random_range(if column < features { -1.0 } else { 0.0 }..1.0);
    }
    Ok(nodes)
}

impl Class {
    fn new(job: &Job, layer: &Layer, target: f64, context: &Context) -> Result<Self> {
        context.check()?;
        let members = job.subset(&(0..job.len()).filter(|&row| job.targets[row] == target).collect::<Vec<_>>());
        let rows = root_weighted(layer.features(&members.rows, context)?, &members.weights);
        let moments = linalg::transposed_product(rows.view(), rows.view(), context)?;
        Ok(Self { rows, root_weights: members.weights.iter().map(|weight| weight.sqrt()).collect(), moments })
    }

    /// Half the bounded loss of a plane that should be 1 on these rows, and what the next step regresses on.
    fn loss_and_pull(&self, plane: &Array1<f64>, saturation: f64) -> (f64, Array1<f64>) {
        let (mut loss, mut pull) = (0.0, Array1::zeros(plane.len()));
        for (row, &root) in self.rows.rows().into_iter().zip(&self.root_weights) {
            let error = 1.0 - row.dot(plane) / root;
            let damping = 1.0 / (1.0 + saturation * error * error);
            loss += (root * error).powi(2) * damping / 2.0;
            pull.scaled_add(root * (1.0 + (damping * damping - 1.0) * error), &row);
        }
        (loss, pull)
    }
}

fn plane(
    own: &Class,
    other: &Class,
    cost: f64,
    settings: &Settings,
    context: &Context,
) -> Result<(Array1<f64>, Report)> {
    let fixed = Array2::eye(own.moments.nrows()) * settings.real("weight-penalty") + &own.moments;
    let factor = Cholesky::new((&other.moments * cost + &fixed).view())
        .map_err(|error| error.at("twin-elm needs scaled data, or a larger weight-penalty"))?;
    let (tolerance, most_steps) = (settings.real("tolerance"), settings.count("max-iterations") as u64);
    let (mut plane, mut gap, mut iterations) = (Array1::zeros(fixed.nrows()), f64::INFINITY, 0);
    loop {
        let (loss, pull) = other.loss_and_pull(&plane, settings.real("saturation"));
        let converged = (gap <= tolerance).then_some(Ending::Converged);
        let limit = (iterations >= most_steps).then_some(Ending::IterationLimit);
        let ending = converged.or(context.advance(gap.ln() / tolerance.ln())).or(limit);
        if let Some(ending) = ending.filter(|_| iterations > 0) {
            let objective = fixed.dot(&plane).dot(&plane) / 2.0 + cost * loss;
            return Ok((plane, Report { ending, gap, objective, iterations }));
        }
        let next = factor.solve_vector((pull * cost).view());
        gap = ((&next - &plane).pow2().sum() / next.dot(&next).max(f64::MIN_POSITIVE)).sqrt();
        ensure!(gap.is_finite(), Numerical, "a plane overflowed; scale the data or lower the cost");
        (plane, iterations) = (next, iterations + 1);
    }
}
