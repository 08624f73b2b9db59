//! How well predictions match labels.

use svmo::internal::io::libsvm_model::General;

/// Running sums over predictions `p` and labels `y`. The measures come out ready to print.
#[derive(Default)]
pub struct Scores {
    pub count: usize,
    pub correct: usize,
    squared_error: f64,
    p: f64,
    y: f64,
    pp: f64,
    yy: f64,
    py: f64,
}

impl Scores {
    pub fn add(&mut self, prediction: f64, label: f64) {
        self.count += 1;
        self.correct += usize::from(prediction == label);
        self.squared_error += (prediction - label) * (prediction - label);
        self.p += prediction;
        self.y += label;
        self.pp += prediction * prediction;
        self.yy += label * label;
        self.py += prediction * label;
    }

    pub fn percent_correct(&self) -> General {
        General(100.0 * self.correct as f64 / self.count as f64, General::BRIEF)
    }

    pub fn mean_squared_error(&self) -> General {
        General(self.squared_error / self.count as f64, General::BRIEF)
    }

    pub fn squared_correlation(&self) -> General {
        let Self { p, y, pp, yy, py, .. } = *self;
        let n = self.count as f64;
        General((n * py - p * y).powi(2) / ((n * pp - p * p) * (n * yy - y * y)), General::BRIEF)
    }
}
