//! From decision values to probabilities.

use std::cell::RefCell;
use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use super::{Rule, class_pairs};
use crate::data::dot;

/// No pair is ever quite certain, which keeps the coupling well posed.
pub const LEAST_PROBABILITY: f64 = 1e-7;
/// Nor is a rank among training values.
pub const DENSITY_PROBABILITIES: RangeInclusive<f64> = 0.001..=0.999;

thread_local! {
    /// The matrix and the gradient of [`couple`].
    static COUPLING: RefCell<Vec<f64>> = RefCell::default();
}

/// The probability of the positive side is `1 / (1 + exp(slope * value + offset))`.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Platt {
    pub slope: f64,
    pub offset: f64,
}

impl Platt {
    pub fn probability(self, value: f64) -> f64 {
        (1.0 / (1.0 + (self.slope * value + self.offset).exp())).clamp(LEAST_PROBABILITY, 1.0 - LEAST_PROBABILITY)
    }
}

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Calibration {
    /// A sigmoid for each pair of classes.
    Pairwise(Vec<Platt>),
    /// Proportional to `exp(sharpness * value + offset)`. There is an offset for each class, or none.
    Softmax {
        sharpness: f64,
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        offsets: Vec<f64>,
    },
    /// As in LIBLINEAR's logistic regression: proportional to `1 / (1 + exp(-value))`. One value is the second class's.
    Logistic,
    /// Ten ascending marks among a one-class model's training values.
    DensityMarks(Vec<f64>),
    /// The scale of a Laplace distribution fitted to a regression's held-out errors; and, for intervals, those errors.
    Laplace {
        scale: f64,
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        residuals: Vec<f64>,
    },
}

impl Calibration {
    pub fn suits(&self, rule: Rule, classes: usize) -> bool {
        match self {
            Self::Pairwise(sigmoids) => rule == Rule::Vote && sigmoids.len() == rule.outputs(classes),
            Self::Softmax { sharpness, offsets } => {
                rule == Rule::Argmax
                    && [0, classes].contains(&offsets.len())
                    && offsets.iter().chain([sharpness]).all(|number| number.is_finite())
            }
            Self::Logistic => rule == Rule::Argmax || (rule == Rule::Vote && classes == 2),
            Self::DensityMarks(marks) => rule == Rule::Sign && !marks.is_empty(),
            Self::Laplace { residuals, .. } => rule == Rule::Value && residuals.is_sorted(),
        }
    }

    /// Writes one probability for each class.
    pub fn probabilities(&self, values: &[f64], out: &mut [f64]) {
        match self {
            Self::Pairwise(sigmoids) => {
                let first_wins = sigmoids.iter().zip(values).map(|(sigmoid, &value)| 1.0 - sigmoid.probability(value));
                couple(first_wins, out);
            }
            Self::Softmax { sharpness, offsets } => softmax(values, *sharpness, offsets, out),
            Self::Logistic => {
                // Their logarithms, which cannot all underflow.
                let log_sigmoid = |value: f64| value.min(0.0) - (-value.abs()).exp().ln_1p();
                match values {
                    &[value] if out.len() == 2 => out.copy_from_slice(&[-value, value].map(log_sigmoid)),
                    _ => out.iter_mut().zip(values).for_each(|(out, &value)| *out = log_sigmoid(value)),
                }
                exponentiate(out);
            }
            Self::DensityMarks(marks) => {
                let normal = density_probability(marks, values[0]);
                out.copy_from_slice(&[1.0 - normal, normal]);
            }
            Self::Laplace { .. } => {}
        }
    }
}

/// As [`Calibration::Softmax`].
pub fn softmax(values: &[f64], sharpness: f64, offsets: &[f64], out: &mut [f64]) {
    let top = greatest(values);
    out.iter_mut().zip(values).for_each(|(out, value)| *out = sharpness * (value - top));
    out.iter_mut().zip(offsets).for_each(|(out, offset)| *out += offset);
    exponentiate(out);
}

fn greatest(numbers: &[f64]) -> f64 {
    numbers.iter().copied().fold(f64::MIN, f64::max)
}

/// From logarithms that are known up to a constant, to probabilities.
fn exponentiate(logarithms: &mut [f64]) {
    let top = greatest(logarithms);
    logarithms.iter_mut().for_each(|entry| *entry = (*entry - top).exp());
    let total: f64 = logarithms.iter().sum();
    logarithms.iter_mut().for_each(|entry| *entry /= total);
}

/// The probability that a row with this one-class value is normal: the share of the marks at or below it.
pub fn density_probability(marks: &[f64], value: f64) -> f64 {
    let share = marks.iter().take_while(|&&mark| mark <= value).count() as f64 / marks.len() as f64;
    share.clamp(*DENSITY_PROBABILITIES.start(), *DENSITY_PROBABILITIES.end())
}

/// When [`couple`] stops, as LIBSVM does.
pub struct Coupling {
    pub most_sweeps: usize,
    pub tolerance: f64,
}

impl Coupling {
    pub fn of(classes: usize) -> Self {
        Self { most_sweeps: classes.max(100), tolerance: 0.005 / classes as f64 }
    }
}

/// Class probabilities from the probability, for each of [`class_pairs`], that its first class wins.
///
/// This is the second method of Wu, Lin and Weng, "Probability Estimates for Multi-class Classification by Pairwise
/// Coupling": minimise the sum of `(r_ji p_i - r_ij p_j)^2`, which is `p'Qp`, over the simplex, one `p_i` at a time.
pub fn couple(first_wins: impl Iterator<Item = f64>, out: &mut [f64]) {
    let classes = out.len();
    if classes == 2 {
        return first_wins.for_each(|first| out.copy_from_slice(&[first, 1.0 - first]));
    }
    COUPLING.with_borrow_mut(|scratch| {
        scratch.clear();
        scratch.resize(classes * (classes + 1), 0.0);
        let (gradient, q) = scratch.split_at_mut(classes);
        couple_in(first_wins, q, gradient, out);
    });
}

fn couple_in(first_wins: impl Iterator<Item = f64>, q: &mut [f64], gradient: &mut [f64], out: &mut [f64]) {
    let classes = out.len();
    let Coupling { most_sweeps, tolerance } = Coupling::of(classes);
    for ((i, j), wins) in class_pairs(classes).zip(first_wins) {
        q[i * classes + i] += (1.0 - wins).powi(2);
        q[j * classes + j] += wins.powi(2);
        q[i * classes + j] = -wins * (1.0 - wins);
        q[j * classes + i] = -wins * (1.0 - wins);
    }
    out.fill(1.0 / classes as f64);
    for _ in 0..most_sweeps {
        gradient.iter_mut().zip(q.chunks_exact(classes)).for_each(|(entry, row)| *entry = dot(row, out));
        let mut level = dot(gradient, out);
        if gradient.iter().all(|entry| (entry - level).abs() < tolerance) {
            return;
        }
        for (class, row) in q.chunks_exact(classes).enumerate() {
            let step = (level - gradient[class]) / row[class];
            let total = 1.0 + step;
            level = (level + step * (2.0 * gradient[class] + step * row[class])) / (total * total);
            out[class] += step;
            out.iter_mut().for_each(|probability| *probability /= total);
            gradient.iter_mut().zip(row).for_each(|(entry, q)| *entry = (*entry + step * q) / total);
        }
    }
}
