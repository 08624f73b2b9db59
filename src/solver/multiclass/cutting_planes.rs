//! A scale and an offset for each class's score, by cutting planes.
//!
//! ```text
//! minimise spread + cost R,   R = mean of max(0, 1 + best rival's g - own g),   g_k = a_k f_k + b_k,   a >= 0
//! ```
//!
//! The spread is the greatest `g` less the least. With each `f` brought to [0, 1] and the least `g` fixed at 0, it is
//! bounded by `a, b >= 0` and `a_k + b_k <= spread`, so the programme's size does not depend on the rows.

use ndarray::Array2;

use crate::data::dot;
use crate::runtime::Context;
use crate::solver::general::argmax::first_greatest;
use crate::solver::general::convex::Programme;
use crate::solver::multiclass::labels::Labels;
use crate::solver::stop::{Report, Stopper};

/// The best point found: all of `a`, then all of `b`. `scores` are rows by classes, within [0, 1].
///
/// The stopper counts cuts, and its gap is the objective's excess over its lower bound, as a share of that bound.
pub fn minimise(
    scores: &Array2<f64>,
    labels: Labels,
    cost: f64,
    mut stopper: Stopper,
    context: &Context,
) -> (Vec<f64>, Report) {
    let classes = labels.classes;
    let mut programme = Programme::default();
    for _ in 0..2 * classes {
        programme.non_negative(0.0);
    }
    let spread = programme.non_negative(1.0);
    let charge = programme.non_negative(1.0);
    for class in 0..classes {
        programme.at_most([(class, 1.0), (classes + class, 1.0), (spread, -1.0)], 0.0);
    }

    let mut point: Vec<f64> = [vec![1.0; classes], vec![0.0; classes]].concat();
    let mut best = point.clone();
    let mut least_objective = f64::MAX;
    let mut bound = 0.0;
    loop {
        // The cost magnifies the programme's rounding of margins that should be 1, and a slight stretch undoes that.
        for stretch in [1.0, 1.0 + stopper.tolerance().min(1.0) / 4.0] {
            let candidate: Vec<f64> = point.iter().map(|entry| entry.max(0.0) * stretch).collect();
            let top = (0..classes).map(|class| candidate[class] + candidate[classes + class]).fold(0.0, f64::max);
            let objective = top + cost * Cut::at(&candidate, scores, labels).value(&candidate);
            if objective < least_objective {
                best = candidate;
                least_objective = objective;
            }
        }
        // No margin exceeds the spread, so the optimum is at least 1.
        let gap = (least_objective / f64::max(bound, 1.0) - 1.0).max(0.0);
        if let Some(ending) = stopper.check(gap) {
            return (best, stopper.report(ending, least_objective));
        }
        let cut = Cut::at(&point, scores, labels);
        let terms = cut.slopes.iter().map(|slope| cost * slope).enumerate();
        programme.at_most(terms.chain([(charge, -1.0)]), -cost * cut.constant);
        let Ok(optimum) = programme.optimum(context) else {
            stopper.note_stuck();
            continue;
        };
        point.copy_from_slice(&optimum.values[..2 * classes]);
        bound = optimum.bound;
        stopper.count(1);
    }
}

/// A plane that lies below `R` and touches it at one point.
struct Cut {
    slopes: Vec<f64>,
    constant: f64,
}

impl Cut {
    fn at(point: &[f64], scores: &Array2<f64>, labels: Labels) -> Self {
        let classes = labels.classes;
        let total = labels.weights.iter().sum::<f64>();
        let mut cut = Self { slopes: vec![0.0; 2 * classes], constant: 0.0 };
        for (row, scores) in scores.rows().into_iter().enumerate() {
            let own = labels.class(row);
            let value = |class: usize| point[class] * scores[class] + point[classes + class];
            // Of tied rivals only one may count, or the plane would not lie below.
            let rival = first_greatest((0..classes).map(|class| if class == own { f64::MIN } else { value(class) }));
            if 1.0 + value(rival) > value(own) {
                let share = labels.weights[row] / total;
                cut.constant += share;
                for (class, share) in [(rival, share), (own, -share)] {
                    cut.slopes[class] += share * scores[class];
                    cut.slopes[classes + class] += share;
                }
            }
        }
        cut
    }

    fn value(&self, point: &[f64]) -> f64 {
        self.constant + dot(&self.slopes, point)
    }
}
