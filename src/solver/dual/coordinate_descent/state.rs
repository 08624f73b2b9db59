//! The coefficients with their weight vector.
//!
//! Their sum `s` is brought to zero by the method of multipliers: the objective gains `intercept s + penalty s^2 / 2`,
//! and after each sweep the intercept moves by `penalty s`. Where `s` is zero the rows may be moved by any vector, so
//! they are centred on their mean, which removes the direction that slows single steps most. Centring would fill in
//! sparse rows, so it is carried by two numbers instead:
//!
//! ```text
//! (x - c).(w - s c) + intercept + penalty s  =  x.w - s (x.c) + offset
//! ```

use super::coordinate::Coordinate;
use crate::data::{Row, Rows};
use crate::error::Result;
use crate::kernel::linear;
use crate::runtime::Context;
use crate::solver::dual::problem::Variable;
use crate::solver::dual::sums;

/// The rows whose mean is the centre. It is then off by a tenth of their spread, which is harmless.
const CENTRE_SAMPLE: usize = 128;
/// As a share of a row's curvature. A larger one shortens every step, and a smaller one lets the intercept lag.
const PENALTY: f64 = 0.02;

pub struct State<'a> {
    pub rows: &'a Rows,
    pub coordinates: Vec<Coordinate>,
    pub hyperplane: Hyperplane,
    /// The mean number of entries in a row.
    pub terms: usize,
    /// Marks the rows that a sweep is shrinking away. Between sweeps none is marked.
    pub is_settled: Vec<bool>,
}

/// The decision function that the coefficients make.
pub struct Hyperplane {
    pub weights: Vec<f64>,
    pub centring: Centring,
}

/// What centring and the intercept add to a row's product with the weights.
#[derive(Clone, Copy)]
pub struct Centring {
    sum: f64,
    offset: f64,
    pub penalty: f64,
    pub squared_centre: f64,
}

impl Hyperplane {
    #[inline(always)]
    pub fn set(&mut self, row: Row, coordinate: &mut Coordinate, value: f64) {
        let step = self.centring.set(coordinate, value);
        row.add_to_inline(&mut self.weights, step);
    }
}

impl Centring {
    #[inline(always)]
    pub fn score(&self, product: f64, coordinate: &Coordinate) -> f64 {
        product - self.sum * coordinate.along_centre + self.offset
    }

    /// Returns the step, which the weights have yet to take.
    #[inline(always)]
    pub fn set(&mut self, coordinate: &mut Coordinate, value: f64) -> f64 {
        let step = value - std::mem::replace(&mut coordinate.value, value);
        self.add(step, coordinate);
        step
    }

    #[inline(always)]
    pub fn add(&mut self, step: f64, coordinate: &Coordinate) {
        self.sum += step;
        self.offset += step * (self.squared_centre + self.penalty - coordinate.along_centre);
    }

    /// Returns how far the intercept has moved.
    pub fn update_intercept(&mut self) -> f64 {
        self.offset += self.penalty * self.sum;
        self.penalty * self.sum
    }

    /// For coefficients that sum to zero.
    pub fn set_intercept(&mut self, intercept: f64) {
        self.offset = intercept;
    }
}

impl<'a> State<'a> {
    /// The coefficients must sum to about zero. `gradient_size` is that of a typical linear term.
    pub fn new(
        rows: &'a Rows,
        squared_norms: &[f64],
        mut coordinates: Vec<Coordinate>,
        gradient_size: f64,
        context: &Context,
    ) -> Result<Self> {
        let sample: Vec<u32> = (0..rows.len() as u32).step_by(rows.len() / CENTRE_SAMPLE + 1).collect();
        let shares = vec![1.0 / sample.len() as f64; sample.len()];
        let centre = linear::combination(rows, &sample, &shares, rows.width(), context)?;
        let squared_centre = Row::Dense(&centre).squared_norm();
        let entries = rows.stored();
        let mut along_centre = vec![0.0; rows.len()];
        linear::add_scores(rows, &Vec::from_iter(0..rows.len() as u32), &centre, &mut along_centre, context);
        context.update_runs(&mut coordinates, |run, coordinates| {
            for (coordinate, row) in coordinates.iter_mut().zip(run) {
                coordinate.along_centre = along_centre[row];
                coordinate.squared_distance = (squared_norms[row] - 2.0 * along_centre[row] + squared_centre).max(0.0);
            }
        });
        // Between narrow bounds a step is short whatever its curvature, so there the penalty may be larger.
        let stiffness = |&row: &u32| {
            let coordinate = &coordinates[row as usize];
            (coordinate.squared_distance + coordinate.shift).max(gradient_size / (coordinate.high - coordinate.low))
        };
        let mut stiffnesses: Vec<f64> = sample.iter().map(stiffness).collect();
        let (_, median, _) = stiffnesses.select_nth_unstable_by(sample.len() / 2, f64::total_cmp);
        let sum = coordinates.iter().map(|coordinate| coordinate.value).sum();
        let hyperplane = Hyperplane {
            weights: Vec::new(),
            centring: Centring { sum, offset: 0.0, penalty: PENALTY * *median, squared_centre },
        };
        let mut state = Self {
            rows,
            coordinates,
            hyperplane,
            terms: entries.div_ceil(rows.len()),
            is_settled: vec![false; rows.len()],
        };
        state.sum_weights(context)?;
        Ok(state)
    }

    fn sum_weights(&mut self, context: &Context) -> Result<()> {
        let support = (0..).zip(&self.coordinates).filter(|(_, coordinate)| coordinate.value != 0.0);
        let (support, values): (Vec<u32>, Vec<f64>) = support.map(|(row, coordinate)| (row, coordinate.value)).unzip();
        self.hyperplane.weights = linear::combination(self.rows, &support, &values, self.rows.width(), context)?;
        Ok(())
    }

    pub fn set(&mut self, row: usize, value: f64) {
        self.hyperplane.set(self.rows.row(row), &mut self.coordinates[row], value);
    }

    /// Makes the coefficients sum to zero.
    pub fn balance(&mut self) {
        let as_variable =
            |&Coordinate { value, low, high, .. }: &Coordinate| Variable { value, low, high, ..Variable::default() };
        let (moves, _) =
            sums::moves_to_shed(self.coordinates.iter().map(as_variable).enumerate(), self.hyperplane.centring.sum);
        moves.into_iter().for_each(|(row, value)| self.set(row, value));
        self.hyperplane.centring.sum = 0.0;
    }
}
