//! The solver of `structured` beside cutting planes and subgradients: the time to come near the least objective.

use std::time::Instant;

use ndarray::{Array1, Array2, s};
use rand::Rng;
use svmo::Params;
use svmo::structured::{Candidates, Problem};

use crate::common::{noise, random};
use crate::page::{Section, digits};
use crate::trial::timed;

const SEQUENCES: usize = 1000;
const LENGTH: usize = 8;
const LABELS: usize = 26;
const FEATURES: usize = 32;
/// A weight for each label and feature, and then for each pair of neighbouring labels.
const DIMENSION: usize = LABELS * (FEATURES + LABELS);
/// How far above the least objective a solver has come near it, as shares.
const NEARNESS: [f64; 2] = [0.1, 0.01];
const MOST_SECONDS: f64 = 10.0;

/// Seconds of work, and the objective then.
type Trace = Vec<(f64, f64)>;

pub fn figures() -> Section {
    let columns = ["cost", "seconds to within 10%", "to within 1%"];
    let mut section = Section::with_columns("Structured solvers", &["solver"], &columns);
    let chains = Chains::new();
    for cost in [0.01, 1.0] {
        let traces = [
            ("`structured`", by_svmo(&chains, cost)),
            ("cutting planes", by_cutting_planes(&chains, cost)),
            ("subgradients", by_subgradients(&chains, cost)),
        ];
        let least = traces.iter().flat_map(|trace| &trace.1).map(|point| point.1).fold(f64::MAX, f64::min);
        for (name, trace) in &traces {
            let [near, nearer] = NEARNESS.map(|share| {
                let first = trace.iter().find(|point| point.1 <= least * (1.0 + share));
                first.map_or_else(|| format!("over {MOST_SECONDS}"), |point| digits(point.0, 2))
            });
            section.cells(&[name, &cost.to_string(), &near, &nearer]);
        }
    }
    section.note(format!(
        "{SEQUENCES} made sequences of {LENGTH} tokens, with {LABELS} labels and {FEATURES} features. All three share one Viterbi \
         search, on one thread, and are measured against the least objective that any reached. The rivals are the \
         benchmark's own: cutting planes with one slack, and averaged stochastic subgradients at the rate 1/t."
    ));
    section
}

#[derive(Clone)]
struct Chains {
    /// A row for each token.
    tokens: Array2<f64>,
    labels: Vec<usize>,
}

impl Chains {
    fn new() -> Self {
        let mut random = random(1);
        let mut labels = vec![0];
        while labels.len() < SEQUENCES * LENGTH {
            labels.push((labels[labels.len() - 1] * 7 + random.random_range(0..5)) % LABELS);
        }
        let looks = noise(LABELS, FEATURES, 2).select(ndarray::Axis(0), &labels);
        Self { tokens: noise(labels.len(), FEATURES, 3) + looks * 0.5, labels }
    }

    fn truth_of(&self, sequence: usize) -> &[usize] {
        &self.labels[sequence * LENGTH..][..LENGTH]
    }

    fn loss(&self, sequence: usize, path: &[usize]) -> f64 {
        path.iter().zip(self.truth_of(sequence)).filter(|(label, truth)| label != truth).count() as f64
    }

    fn terms(&self, sequence: usize, path: &[usize]) -> impl Iterator<Item = (usize, f64)> {
        let own = (0..LENGTH).flat_map(move |at| {
            (path[at] * FEATURES..).zip(self.tokens.row(sequence * LENGTH + at).into_iter().copied())
        });
        own.chain(path.windows(2).map(|pair| (LABELS * FEATURES + pair[0] * LABELS + pair[1], 1.0)))
    }

    /// The path of the greatest score plus loss.
    fn worst_path(&self, sequence: usize, weights: &[f64]) -> Vec<usize> {
        let (own, pairs) = weights.split_at(LABELS * FEATURES);
        let own = ndarray::ArrayView2::from_shape((LABELS, FEATURES), own).unwrap();
        let mut scores = self.tokens.slice(s![sequence * LENGTH..(sequence + 1) * LENGTH, ..]).dot(&own.t()) + 1.0;
        self.truth_of(sequence).iter().enumerate().for_each(|(at, &truth)| scores[(at, truth)] -= 1.0);
        let best =
            |of: &dyn Fn(usize) -> f64| (1..LABELS).fold(0, |best, next| if of(next) > of(best) { next } else { best });
        let mut before = Array2::zeros((LENGTH, LABELS));
        for (at, label) in (1..LENGTH).flat_map(|at| (0..LABELS).map(move |label| (at, label))) {
            let through = |earlier: usize| scores[(at - 1, earlier)] + pairs[earlier * LABELS + label];
            before[(at, label)] = best(&through);
            scores[(at, label)] += through(before[(at, label)]);
        }
        let mut path = vec![best(&|label| scores[(LENGTH - 1, label)]); LENGTH];
        (1..LENGTH).rev().for_each(|at| path[at - 1] = before[(at, path[at])]);
        path
    }

    /// Adds `factor` times the truth's features less the path's, and gives the path's loss.
    fn add_violation(&self, sequence: usize, path: &[usize], factor: f64, sum: &mut Array1<f64>) -> f64 {
        self.terms(sequence, self.truth_of(sequence)).for_each(|(at, value)| sum[at] += factor * value);
        self.terms(sequence, path).for_each(|(at, value)| sum[at] -= factor * value);
        self.loss(sequence, path)
    }

    /// The total slack is the second less the weights' product with the first.
    fn cut(&self, weights: &Array1<f64>) -> (Array1<f64>, f64) {
        let mut normal = Array1::zeros(DIMENSION);
        let add = |sequence| {
            self.add_violation(sequence, &self.worst_path(sequence, weights.as_slice().unwrap()), 1.0, &mut normal)
        };
        let loss = (0..SEQUENCES).map(add).sum();
        (normal, loss)
    }

    fn objective(&self, weights: &Array1<f64>, cost: f64) -> f64 {
        let (normal, loss) = self.cut(weights);
        weights.dot(weights) / 2.0 + cost * (loss - normal.dot(weights))
    }
}

impl Problem for Chains {
    fn examples(&self) -> usize {
        SEQUENCES
    }

    fn dimension(&self) -> usize {
        DIMENSION
    }

    fn truth(&mut self, sequence: usize, candidates: &mut Candidates) -> svmo::Result<()> {
        candidates.add_sparse(self.terms(sequence, self.truth_of(sequence)), 0.0)
    }

    fn sample(&mut self, sequence: usize, weights: &[f64], _: usize, candidates: &mut Candidates) -> svmo::Result<()> {
        let path = self.worst_path(sequence, weights);
        candidates.add_sparse(self.terms(sequence, &path), self.loss(sequence, &path))
    }
}

/// A fit of its own for each number of passes, which grows by half.
fn by_svmo(chains: &Chains, cost: f64) -> Trace {
    let (mut trace, mut passes) = (Trace::new(), 1);
    loop {
        let params = Params::new("structured").with("cost", cost).with("max-iterations", (passes * SEQUENCES) as f64);
        let (model, seconds) = timed(|| svmo::structured::fit(&mut chains.clone(), &params, |_| true).unwrap());
        if seconds > MOST_SECONDS {
            return trace;
        }
        trace.push((seconds, chains.objective(&model.array("weights").unwrap().row(0).to_owned(), cost)));
        if model.report().ending == svmo::Ending::Converged {
            return trace;
        }
        passes += passes.div_ceil(2);
    }
}

/// Joachims, Finley and Yu, "Cutting-Plane Training of Structural SVMs". The cuts' multipliers sum to the cost.
fn by_cutting_planes(chains: &Chains, cost: f64) -> Trace {
    const STEPS_PER_CUT: usize = 2000;
    let began = Instant::now();
    let mut trace = Trace::new();
    let (mut normals, mut losses, mut multipliers) = (vec![Array1::zeros(DIMENSION)], vec![0.0], vec![cost]);
    let mut products = vec![vec![0.0]];
    let mut weights = Array1::zeros(DIMENSION);
    while began.elapsed().as_secs_f64() < MOST_SECONDS {
        let (normal, loss) = chains.cut(&weights);
        trace.push((began.elapsed().as_secs_f64(), weights.dot(&weights) / 2.0 + cost * (loss - normal.dot(&weights))));
        normals.push(normal);
        losses.push(loss);
        multipliers.push(0.0);
        let newest = Vec::from_iter(normals.iter().map(|other| other.dot(&normals[normals.len() - 1])));
        products.iter_mut().zip(&newest).for_each(|(row, &product)| row.push(product));
        products.push(newest);
        let mut slacks = Vec::from_iter(normals.iter().zip(&losses).map(|(normal, loss)| loss - normal.dot(&weights)));
        for _ in 0..STEPS_PER_CUT {
            let by_slack = |&a: &usize, &b: &usize| slacks[a].total_cmp(&slacks[b]);
            let up = (0..slacks.len()).max_by(by_slack).unwrap();
            let down = (0..slacks.len()).filter(|&cut| multipliers[cut] > 0.0).min_by(by_slack).unwrap();
            if slacks[up] - slacks[down] <= 1e-4 * slacks[up] {
                break;
            }
            let curvature = products[up][up] + products[down][down] - 2.0 * products[up][down];
            let step = multipliers[down].min((slacks[up] - slacks[down]) / curvature);
            multipliers[up] += step;
            multipliers[down] -= step;
            (0..slacks.len()).for_each(|cut| slacks[cut] -= step * (products[up][cut] - products[down][cut]));
        }
        weights.fill(0.0);
        normals.iter().zip(&multipliers).for_each(|(normal, &multiplier)| weights.scaled_add(multiplier, normal));
    }
    trace
}

/// Lacoste-Julien, Schmidt and Bach, "A simpler approach to obtaining an O(1/t) convergence rate for the projected
/// stochastic subgradient method". The time of measuring the objective is not counted.
fn by_subgradients(chains: &Chains, cost: f64) -> Trace {
    let mut random = random(4);
    let (mut weights, mut mean) = (Array1::zeros(DIMENSION), Array1::zeros(DIMENSION));
    let (mut trace, mut seconds, mut steps) = (Trace::new(), 0.0, 0.0);
    while seconds < MOST_SECONDS {
        let ((), spent) = timed(|| {
            for _ in 0..SEQUENCES {
                let sequence = random.random_range(0..SEQUENCES);
                let path = chains.worst_path(sequence, weights.as_slice().unwrap());
                steps += 1.0;
                weights *= 1.0 - 1.0 / steps;
                chains.add_violation(sequence, &path, cost * SEQUENCES as f64 / steps, &mut weights);
                mean *= 1.0 - 2.0 / (steps + 1.0);
                mean.scaled_add(2.0 / (steps + 1.0), &weights);
            }
        });
        seconds += spent;
        trace.push((seconds, chains.objective(&mean, cost)));
    }
    trace
}
