//! What the intercept, and centring the rows, add to a row's product with the weights.
//!
//! The coefficients' sum is held by the method of multipliers. With `s` its excess, the objective gains
//! `intercept s + penalty s^2 / 2`, and after each sweep the intercept moves by `penalty s`. Where `s` is zero the rows
//! may be moved by any vector, so they are centred on their mean, which removes the direction that slows single steps
//! most. Centring would fill in sparse rows, so it is carried by two numbers instead:
//!
//! ```text
//! (x - c).(w - s c) + intercept + penalty s  =  x.w - s (x.c) + offset
//! ```
//!
//! A penalised intercept is the squared constant times the sum, and allows no centring. A constant that is larger than
//! the centre would shorten every step, so that intercept too follows from sweep to sweep.

use crate::data::{Row, Rows, median};
use crate::error::Result;
use crate::kernel::linear;
use crate::runtime::{Context, Ranks};

/// The rows whose mean is the centre. It is then off by a tenth of their spread, which is harmless.
const CENTRE_SAMPLE: usize = 128;
/// As a share of a row's curvature. A larger one shortens every step, and a smaller one lets the intercept lag.
const PENALTY: f64 = 0.02;

/// Where the rows lie about their centre.
pub struct Centre {
    sample: Vec<u32>,
    squared_mean: f64,
    /// The square of the constant feature, unless the intercept is free. The centre is then the origin.
    squared_constant: Option<f64>,
    /// Each row's `x . centre`.
    pub along: Vec<f64>,
}

#[derive(Clone, Copy)]
pub struct Centring {
    pub sum: f64,
    pub offset: f64,
    pub penalty: f64,
    pub squared_centre: f64,
    squared_constant: Option<f64>,
    /// The share of the intercept that outlasts a sweep: 1 if it is free, and 0 if it follows the sum at once.
    kept: f64,
}

impl Centre {
    pub fn of(rows: &Rows, squared_constant: Option<f64>, ranks: &Ranks, context: &Context) -> Result<Self> {
        let sample: Vec<u32> = (0..rows.len() as u32).step_by(rows.len() / CENTRE_SAMPLE + 1).collect();
        let width = ranks.reduce(rows.width(), usize::max)?;
        let shares = vec![1.0 / ranks.count(sample.len())?.1 as f64; sample.len()];
        let mean = ranks.sum(linear::combination(rows, &sample, &shares, width, context)?)?;
        let mut along = vec![0.0; rows.len()];
        if squared_constant.is_none() {
            linear::add_scores(rows, &Vec::from_iter(0..rows.len() as u32), &mean, &mut along, context);
        }
        Ok(Self { sample, squared_mean: Row::Dense(&mean).squared_norm(), squared_constant, along })
    }

    fn squared_norm(&self) -> f64 {
        if self.squared_constant.is_none() { self.squared_mean } else { 0.0 }
    }

    /// `|x - centre|^2`, from a row's `|x|^2`.
    pub fn squared_distance(&self, row: usize, squared_norm: f64) -> f64 {
        (squared_norm - 2.0 * self.along[row] + self.squared_norm()).max(0.0)
    }

    /// For coefficients whose sum has this `excess`. A row's `stiffness` is about its curvature.
    pub fn centring(&self, excess: f64, stiffness: impl Fn(usize) -> f64, ranks: &Ranks) -> Result<Centring> {
        let stiffnesses = self.sample.iter().map(|&row| stiffness(row as usize)).collect();
        let penalty = PENALTY * median(&mut ranks.concatenate(stiffnesses)?);
        let (penalty, kept) = match self.squared_constant {
            None => (penalty, 1.0),
            Some(constant) if constant <= self.squared_mean => (constant, 0.0),
            Some(constant) => (penalty * constant / (penalty + constant), constant / (penalty + constant)),
        };
        let Self { squared_constant, .. } = *self;
        let offset = squared_constant.unwrap_or(0.0) * excess;
        Ok(Centring { sum: excess, offset, penalty, squared_centre: self.squared_norm(), squared_constant, kept })
    }
}

impl Centring {
    /// For a row whose `x . centre` is `along_centre`.
    #[inline(always)]
    pub fn score(&self, product: f64, along_centre: f64) -> f64 {
        product - self.sum * along_centre + self.offset
    }

    /// For steps of this `sum`, and with this sum of each times its row's `x . centre`.
    #[inline(always)]
    pub fn add(&mut self, sum: f64, along_centre: f64) {
        self.sum += sum;
        self.offset += sum * (self.squared_centre + self.penalty) - along_centre;
    }

    /// Whether steps can hold the sum, or price it.
    pub fn is_usable(&self) -> bool {
        self.penalty.is_normal() || self.kept == 0.0
    }

    /// Returns how far the intercept has moved.
    pub fn update_intercept(&mut self) -> f64 {
        let step = self.penalty * self.sum - (1.0 - self.kept) * self.offset;
        self.offset += step;
        step
    }

    /// What the sum must lose to agree with the intercept.
    pub fn excess(&self) -> f64 {
        match self.squared_constant {
            None => self.sum,
            Some(_) if self.kept == 0.0 => 0.0,
            Some(constant) => self.sum - self.offset / constant,
        }
    }

    /// After the sum has lost its [excess](Self::excess).
    pub fn note_balanced(&mut self) {
        match self.squared_constant {
            None => self.sum = 0.0,
            Some(constant) => self.offset = constant * self.sum,
        }
    }

    /// The intercept of balanced coefficients, unless it is free.
    pub fn given_intercept(&self) -> Option<f64> {
        self.squared_constant.map(|constant| constant * self.sum)
    }
}
