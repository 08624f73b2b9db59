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
use crate::data::{Row, Rows, median};
use crate::error::Result;
use crate::kernel::linear;
use crate::runtime::{Context, Ranks};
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
        let step = value - std::mem::replace(&mut coordinate.value, value);
        self.centring.add(step, step * coordinate.along_centre);
        row.add_to_inline(&mut self.weights, step);
    }
}

impl Centring {
    #[inline(always)]
    pub fn score(&self, product: f64, coordinate: &Coordinate) -> f64 {
        product - self.sum * coordinate.along_centre + self.offset
    }

    /// For steps of this `sum`, and with this sum of each times its row's `x . centre`.
    #[inline(always)]
    pub fn add(&mut self, sum: f64, along_centre: f64) {
        self.sum += sum;
        self.offset += sum * (self.squared_centre + self.penalty) - along_centre;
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
    /// Each rank has its own rows and coefficients, and the same hyperplane.
    pub fn new(
        rows: &'a Rows,
        squared_norms: &[f64],
        mut coordinates: Vec<Coordinate>,
        gradient_size: f64,
        ranks: &Ranks,
        context: &Context,
    ) -> Result<Self> {
        let sample: Vec<u32> = (0..rows.len() as u32).step_by(rows.len() / CENTRE_SAMPLE + 1).collect();
        let width = ranks.reduce(rows.width(), usize::max)?;
        let shares = vec![1.0 / ranks.count(sample.len())?.1 as f64; sample.len()];
        let centre = ranks.sum(linear::combination(rows, &sample, &shares, width, context)?)?;
        let squared_centre = Row::Dense(&centre).squared_norm();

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
        let penalty = PENALTY * median(&mut ranks.concatenate(sample.iter().map(stiffness).collect())?);
        let support = context.filter(rows.len(), |row| coordinates[row].value != 0.0);
        let (support, values): (Vec<u32>, Vec<f64>) =
            support.into_iter().map(|row| (row as u32, coordinates[row].value)).unzip();
        let weights = ranks.sum(linear::combination(rows, &support, &values, width, context)?)?;
        let centring = Centring { sum: ranks.total(values.iter().sum())?, offset: 0.0, penalty, squared_centre };
        let terms = ranks.count(rows.stored())?.1.div_ceil(ranks.count(rows.len())?.1).max(1);
        let is_settled = vec![false; rows.len()];
        Ok(Self { rows, coordinates, hyperplane: Hyperplane { weights, centring }, terms, is_settled })
    }

    /// Gives some rows new values. Every rank must call this.
    pub fn set_all(&mut self, moves: &[(usize, f64)], ranks: &Ranks, context: &Context) -> Result<()> {
        let mut steps = Vec::with_capacity(moves.len());
        let mut along_centre = 0.0;
        for &(row, value) in moves {
            let coordinate = &mut self.coordinates[row];
            let step = value - std::mem::replace(&mut coordinate.value, value);
            along_centre += step * coordinate.along_centre;
            steps.push(step);
        }
        let Hyperplane { weights, centring } = &mut self.hyperplane;
        let rows = Vec::from_iter(moves.iter().map(|&(row, _)| row as u32));
        let changes = ranks.sum(linear::combination(self.rows, &rows, &steps, weights.len(), context)?)?;
        Row::Dense(&changes).add_to(weights, 1.0);
        let [sum, along_centre] = ranks.totals([steps.iter().sum(), along_centre])?;
        centring.add(sum, along_centre);
        Ok(())
    }

    /// Makes the coefficients sum to zero. Each rank in turn gives what it can.
    pub fn balance(&mut self, ranks: &Ranks, context: &Context) -> Result<()> {
        let as_variable =
            |&Coordinate { value, low, high, .. }: &Coordinate| Variable { value, low, high, ..Variable::default() };
        let mut excess = self.hyperplane.centring.sum;
        let mut moves = Vec::new();
        for rank in 0..ranks.size() {
            let mut left = 0.0;
            if rank == ranks.rank() {
                (moves, left) = sums::moves_to_shed(self.coordinates.iter().map(as_variable).enumerate(), excess);
            }
            excess = ranks.total(left)?;
        }
        self.set_all(&moves, ranks, context)?;
        self.hyperplane.centring.sum = 0.0;
        Ok(())
    }
}
