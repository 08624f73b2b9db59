//! The coefficients with their weight vector.

use super::centring::{Centre, Centring};
use crate::data::{Row, Rows};
use crate::error::Result;
use crate::kernel::{Coefficients, linear};
use crate::runtime::{Context, Ranks};
use crate::solver::dual::coordinate::Coordinate;
use crate::solver::dual::problem::Variable;
use crate::solver::dual::sums;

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

impl Hyperplane {
    #[inline(always)]
    pub fn set(&mut self, row: Row, coordinate: &mut Coordinate, value: f64) {
        let step = value - std::mem::replace(&mut coordinate.value, value);
        self.centring.add(step, step * coordinate.along_centre);
        row.add_to_inline(&mut self.weights, step);
    }
}

impl<'a> State<'a> {
    /// `gradient_size` is that of a typical linear term.
    /// Each rank has its own rows and coefficients, and the same hyperplane.
    pub fn new(
        rows: &'a Rows,
        squared_norms: &[f64],
        mut coordinates: Vec<Coordinate>,
        gradient_size: f64,
        squared_constant: Option<f64>,
        ranks: &Ranks,
        context: &Context,
    ) -> Result<Self> {
        let centre = Centre::of(rows, squared_constant, ranks, context)?;
        context.update_runs(&mut coordinates, |run, coordinates| {
            for (coordinate, row) in coordinates.iter_mut().zip(run) {
                coordinate.along_centre = centre.along[row];
                coordinate.squared_distance = centre.squared_distance(row, squared_norms[row]);
            }
        });
        let width = ranks.reduce(rows.width(), usize::max)?;
        let support = context.filter(rows.len(), |row| coordinates[row].value != 0.0);
        let (support, values): (Vec<u32>, Vec<f64>) =
            support.into_iter().map(|row| (row as u32, coordinates[row].value)).unzip();
        let weights = ranks.sum(linear::combination(rows, &support, &values, width, context)?)?;
        let [sum, size] = ranks.totals([values.iter().sum(), values.iter().map(|value| value.abs()).sum()])?;
        // A sum that is held fixed starts where it belongs, but for the rounding of one that should be zero.
        let excess = if squared_constant.is_some() || Coefficients::is_negligible(sum, size) { sum } else { 0.0 };
        let centring = centre.centring(excess, |row| coordinates[row].stiffness(gradient_size), ranks)?;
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

    /// Brings the coefficients' sum to where it belongs. Each rank in turn gives what it can.
    pub fn balance(&mut self, ranks: &Ranks, context: &Context) -> Result<()> {
        let as_variable =
            |&Coordinate { value, low, high, .. }: &Coordinate| Variable { value, low, high, ..Variable::default() };
        let mut excess = self.hyperplane.centring.excess();
        let mut moves = Vec::new();
        for rank in 0..ranks.size() {
            let mut left = 0.0;
            if rank == ranks.rank() {
                (moves, left) = sums::moves_to_shed(self.coordinates.iter().map(as_variable).enumerate(), excess);
            }
            excess = ranks.total(left)?;
        }
        self.set_all(&moves, ranks, context)?;
        self.hyperplane.centring.note_balanced();
        Ok(())
    }
}
