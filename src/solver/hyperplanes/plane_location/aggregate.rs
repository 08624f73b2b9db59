//! Replaces the points by k-means centres, each with the weight of its cluster.

use ndarray::{Array2, Axis};
use rand::seq::index::sample;

use super::problem::{Problem, Residual};
use crate::runtime::{Context, Random};
use crate::solver::hyperplanes::nearest::{distance, first_least};
use crate::solver::stop::Stopper;

/// The centres need not settle: the loss of their moves is measured and reported.
const MOST_ROUNDS: u64 = 10;

pub struct Aggregated {
    pub problem: Problem,
    /// The loss of the points' moves. A move changes a distance by no more than its length, but can change the label's
    /// error by any amount, so then there is none.
    pub drift: Option<f64>,
}

pub fn aggregate(whole: &Problem, count: usize, random: &mut Random, context: &Context) -> Aggregated {
    let mut problem = whole.clone();
    problem.points = whole.points.select(Axis(0), &sample(random, whole.len(), count).into_vec());
    let mut moves: Vec<f64>;
    let mut last = Vec::new();
    let mut stopper = Stopper::without_gap(context).at_most(MOST_ROUNDS).without_progress();
    loop {
        let nearest = context.map(whole.len(), whole.points.len().saturating_mul(count), |point| {
            let centres = problem.points.rows().into_iter();
            first_least(centres.map(|centre| distance(whole.points.row(point), centre, 2.0)))
        });
        let mut sums = Array2::zeros(problem.points.dim());
        let mut weights = vec![0.0; problem.points.nrows()];
        nearest.iter().zip(&whole.weights).for_each(|(&centre, weight)| weights[centre] += weight);
        for (point, &centre) in nearest.iter().enumerate() {
            sums.row_mut(centre).scaled_add(whole.weights[point] / weights[centre], &whole.points.row(point));
        }
        let p = if whole.residual == Residual::L1 { 1.0 } else { 2.0 };
        moves = (0..whole.len()).map(|point| distance(whole.points.row(point), sums.row(nearest[point]), p)).collect();
        let used: Vec<usize> = (0..weights.len()).filter(|&centre| weights[centre] > 0.0).collect();
        problem.points = sums.select(Axis(0), &used);
        problem.weights = used.iter().map(|&it| weights[it]).collect();
        stopper.count(1);
        if stopper.check_settled(nearest == last).is_some() {
            break;
        }
        last = nearest;
    }
    Aggregated { problem, drift: whole.residual.is_distance().then(|| whole.loss.of(&moves, &whole.weights)) }
}
