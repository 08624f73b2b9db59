//! Fits the maps from decision values to probabilities.

use ndarray::ArrayView2;

use crate::data::{Row, dot};
use crate::model::{Calibration, Platt, softmax};

/// Twice the gain in log-likelihood that a slope has by chance one time in twenty, in the right direction.
const CHANCE_GAIN: f64 = 2.71;
pub const MARKS_ON_EACH_SIDE: usize = 5;

/// As [`fit_sigmoid`], but the probability never falls as the value rises. Also says whether it rises beyond chance.
pub fn fit_rising_sigmoid(values: &[f64], targets: &[f64], weights: &[f64]) -> (Platt, bool) {
    let fitted = fit_sigmoid(values, targets, weights);
    let flat = Platt { slope: 0.0, ..fit_sigmoid(&vec![0.0; values.len()], targets, weights) };
    // Weights say what errors cost, and are no further evidence.
    let rows_per_weight = weights.len() as f64 / weights.iter().sum::<f64>();
    let likelihood = |sigmoid: Platt| -> f64 {
        let of_truth = |(&value, &target): (&f64, &f64)| (f64::from(target <= 0.0) - sigmoid.probability(value)).abs();
        values.iter().zip(targets).map(of_truth).zip(weights).map(|(truth, weight)| weight * truth.ln()).sum()
    };
    match fitted.slope < 0.0 {
        true => (fitted, 2.0 * rows_per_weight * (likelihood(fitted) - likelihood(flat)) > CHANCE_GAIN),
        false => (flat, false),
    }
}

/// Fits a sigmoid to decision values whose `targets` are positive or not, by damped Newton steps.
///
/// The targets are softened by the class counts, as in Lin, Lin and Weng, "A Note on Platt's Probabilistic Outputs
/// for Support Vector Machines", which keeps the slope finite on separable values.
pub fn fit_sigmoid(values: &[f64], targets: &[f64], weights: &[f64]) -> Platt {
    let positive: f64 = weights.iter().zip(targets).filter(|pair| *pair.1 > 0.0).map(|pair| pair.0).sum();
    let negative = weights.iter().sum::<f64>() - positive;
    let soft = |target: f64| if target > 0.0 { (positive + 1.0) / (positive + 2.0) } else { 1.0 / (negative + 2.0) };
    let rows =
        || values.iter().zip(targets).zip(weights).map(|((&value, &target), &weight)| (value, soft(target), weight));
    // With z = slope * value + offset, a row's cross-entropy is log(1 + e^z) - (1 - target) z.
    let loss = |sigmoid: Platt| -> f64 {
        let term = |(value, target, weight): (f64, f64, f64)| {
            let z = sigmoid.slope * value + sigmoid.offset;
            weight * (z.max(0.0) + (-z.abs()).exp().ln_1p() - (1.0 - target) * z)
        };
        rows().map(term).sum()
    };
    let mut sigmoid = Platt { slope: 0.0, offset: ((negative + 1.0) / (positive + 1.0)).ln() };
    let mut present = loss(sigmoid);
    for _ in 0..100 {
        let [mut by_slope, mut by_offset] = [0.0; 2];
        let [mut slope_slope, mut mixed, mut offset_offset] = [1e-12, 0.0, 1e-12];
        for (value, target, weight) in rows() {
            let probability = 1.0 / (1.0 + (sigmoid.slope * value + sigmoid.offset).exp());
            let first = weight * (target - probability);
            let second = weight * probability * (1.0 - probability);
            by_slope += first * value;
            by_offset += first;
            slope_slope += second * value * value;
            mixed += second * value;
            offset_offset += second;
        }
        if by_slope.abs().max(by_offset.abs()) < 1e-5 {
            break;
        }
        let determinant = slope_slope * offset_offset - mixed * mixed;
        let slope_step = (mixed * by_offset - offset_offset * by_slope) / determinant;
        let offset_step = (mixed * by_slope - slope_slope * by_offset) / determinant;
        let descent = by_slope * slope_step + by_offset * offset_step;
        let attempt = |length: f64| {
            let trial =
                Platt { slope: sigmoid.slope + length * slope_step, offset: sigmoid.offset + length * offset_step };
            Some((trial, loss(trial))).filter(|&(_, value)| value < present + 1e-4 * length * descent)
        };
        match (0..34).map(|halvings| 0.5_f64.powi(halvings)).find_map(attempt) {
            Some(better) => (sigmoid, present) = better,
            None => break,
        }
    }
    sigmoid
}

/// The softmax of `values` (rows by classes) that best predicts the `classes`. It has offsets only if it is given some
/// to start from; each class's mean probability is then its share of the weight.
pub fn fit_softmax(values: ArrayView2<f64>, classes: &[f64], weights: &[f64], mut offsets: Vec<f64>) -> Calibration {
    const ROUNDS: usize = 4;
    const STEPS_OF_OFFSETS: usize = 12;
    let mut sharpness = fit_sharpness(values, classes, weights, &offsets);
    for step in 1..=if offsets.is_empty() { 0 } else { ROUNDS * STEPS_OF_OFFSETS } {
        // Iterative scaling. The extra row of each class keeps its offset finite.
        let mut observed = vec![1.0; offsets.len()];
        let mut expected = observed.clone();
        let mut probabilities = observed.clone();
        for ((row, &class), weight) in values.rows().into_iter().zip(classes).zip(weights) {
            softmax(&row.to_vec(), sharpness, &offsets, &mut probabilities);
            observed[class as usize] += weight;
            Row::Dense(&probabilities).add_to(&mut expected, *weight);
        }
        offsets.iter_mut().enumerate().for_each(|(class, offset)| *offset += (observed[class] / expected[class]).ln());
        if step.is_multiple_of(STEPS_OF_OFFSETS) && step < ROUNDS * STEPS_OF_OFFSETS {
            sharpness = fit_sharpness(values, classes, weights, &offsets);
        }
    }
    Calibration::Softmax { sharpness, offsets }
}

fn fit_sharpness(values: ArrayView2<f64>, classes: &[f64], weights: &[f64], offsets: &[f64]) -> f64 {
    // Smoothing the targets keeps the answer finite. The loss is convex, so its derivative can be bisected.
    let smoothing = 1.0 / (weights.iter().sum::<f64>() + 2.0);
    let derivative = |sharpness: f64| -> f64 {
        let term = |((row, &class), weight): ((ndarray::ArrayView1<f64>, &f64), &f64)| {
            let row_values = row.to_vec();
            let mut probabilities = vec![0.0; row.len()];
            softmax(&row_values, sharpness, offsets, &mut probabilities);
            let target = (1.0 - smoothing) * row[class as usize] + smoothing * row.sum() / row.len() as f64;
            weight * (dot(&probabilities, &row_values) - target)
        };
        values.rows().into_iter().zip(classes).zip(weights).map(term).sum()
    };
    let mut low = -20.0_f64;
    let mut high = 20.0_f64;
    for _ in 0..30 {
        let middle = low.midpoint(high);
        *(if derivative(middle.exp()) < 0.0 { &mut low } else { &mut high }) = middle;
    }
    low.exp()
}

/// The scale of a Laplace distribution of `errors`: their mean size, without those beyond five deviations.
pub fn fit_laplace_scale(errors: &[f64], weights: &[f64]) -> f64 {
    let mean_size_within = |limit: f64| {
        let kept = errors.iter().zip(weights).filter(|(error, _)| error.abs() <= limit);
        let (sum, total) =
            kept.fold((0.0, 0.0), |(sum, total), (error, weight)| (sum + weight * error.abs(), total + weight));
        sum / total
    };
    mean_size_within(5.0 * std::f64::consts::SQRT_2 * mean_size_within(f64::INFINITY))
}

/// Ten marks between eleven quantiles of one-class training values: five below zero, zero, and five above.
///
/// `None` unless there are five values on each side.
pub fn fit_density_marks(values: &[f64]) -> Option<Vec<f64>> {
    let mut sorted = values.to_vec();
    sorted.sort_unstable_by(f64::total_cmp);
    let (below, above) = sorted.split_at(sorted.partition_point(|&value| value < 0.0));
    if below.len().min(above.len()) < MARKS_ON_EACH_SIDE {
        return None;
    }
    let lower = (0..MARKS_ON_EACH_SIDE).map(|step| below[step * below.len() / MARKS_ON_EACH_SIDE]);
    let upper = (1..=MARKS_ON_EACH_SIDE).map(|step| above[step * above.len() / MARKS_ON_EACH_SIDE - 1]);
    let quantiles: Vec<f64> = lower.chain([0.0]).chain(upper).collect();
    Some(quantiles.windows(2).map(|ends| ends[0].midpoint(ends[1])).collect())
}
