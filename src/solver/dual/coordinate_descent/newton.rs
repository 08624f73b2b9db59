//! A start for the squared hinge on few features, by Newton's method on the weights and the intercept.
//!
//! With a shift, a coefficient is a continuous function of its row's score, so the problem is piecewise quadratic in
//! the weights and a few steps solve it exactly (Keerthi and DeCoste, "A Modified Finite Newton Method for Fast Solution
//! of Large Scale Linear SVMs"). Most rows stay free under that loss, so shrinking cannot help the sweeps.

use super::coordinate::Coordinate;
use crate::data::{Row, Rows, dot};
use crate::error::Result;
use crate::kernel::linear;
use crate::runtime::{Context, memory};
use crate::solver::dual::cholesky::Cholesky;
use crate::solver::stop::Stopper;

/// Five to ten are usual.
const MOST_STEPS: u64 = 30;
const LINE_SEARCH_STEPS: usize = 3;
/// The sweeps that Newton's method saves, in multiply-adds for each entry of the rows.
const WORK_OF_SWEEPS: f64 = 150.0;
/// The Hessian is summed in at most this many parts, whose number depends on the data alone.
const MOST_PARTS: usize = 8;

/// Whether summing the Hessian and factorising it a few times costs less than sweeps would.
pub fn suits(rows: &Rows, coordinates: &[Coordinate]) -> bool {
    let entries = rows.stored() as f64;
    let work = entries * entries / rows.len() as f64 / 2.0 + (rows.width() as f64).powi(3);
    work < WORK_OF_SWEEPS * entries && coordinates.iter().all(|row| row.shift > 0.0 && row.value == 0.0)
}

/// Sets the coefficients to the optimum, if rounding lets it be found; their sum is then all but zero.
pub fn start(rows: &Rows, coordinates: &mut [Coordinate], tolerance: f64, context: &Context) -> Result<()> {
    let width = rows.width();
    let every_row: Vec<u32> = (0..rows.len() as u32).collect();
    let mut weights = vec![0.0; width];
    let mut scores = vec![0.0; rows.len()];
    let mut hessian = Hessian { values: vec![0.0; (width + 1).pow(2)], has_row: vec![false; rows.len()] };
    let mut stopper = Stopper::without_gap(context).at_most(MOST_STEPS).without_progress();
    let mut is_settled = false;
    while stopper.check_settled(is_settled).is_none() {
        let values: Vec<f64> = coordinates.iter().zip(&scores).map(|(row, &score)| row.value_at(score)).collect();
        let (support, factors): (Vec<u32>, Vec<f64>) = (0..).zip(&values).filter(|term| *term.1 != 0.0).unzip();
        // At the optimum the weights are the rows' combination, and the coefficients sum to zero.
        let mut residual = linear::combination(rows, &support, &factors, width, context)?;
        Row::Dense(&weights).add_to(&mut residual, -1.0);
        residual.push(factors.iter().sum());
        hessian.update(rows, coordinates, &values, context)?;
        let Some(direction) = hessian.solve(residual) else { return Ok(()) };

        let turn = &direction[..width];
        let mut changes = vec![direction[width]; rows.len()];
        linear::add_scores(rows, &every_row, turn, &mut changes, context);
        let length = line_search(coordinates, &scores, &changes, dot(turn, &weights), dot(turn, turn));
        Row::Dense(turn).add_to(&mut weights, length);
        Row::Dense(&changes).add_to(&mut scores, length);
        // The gradient in the coefficients magnifies an error of the scores by about the number of rows.
        is_settled = changes.iter().all(|change| change.abs() * (rows.len() as f64) < tolerance);
        stopper.count(1);
    }
    if is_settled {
        coordinates.iter_mut().zip(scores).for_each(|(row, score)| row.value = row.value_at(score));
    }
    Ok(())
}

/// Newton's method on the slope along a direction, from the full step. `along` is `turn.w` and `square` is `|turn|^2`.
fn line_search(coordinates: &[Coordinate], scores: &[f64], changes: &[f64], along: f64, square: f64) -> f64 {
    let mut length = 1.0;
    for _ in 0..LINE_SEARCH_STEPS {
        let mut slope = along + length * square;
        let mut curvature = square;
        for ((row, score), change) in coordinates.iter().zip(scores).zip(changes) {
            let value = row.value_at(score + length * change);
            slope -= change * value;
            curvature += if value != 0.0 { change * change / row.shift } else { 0.0 };
        }
        // Halving at most keeps the step positive.
        let better = (length - slope / curvature).max(length / 2.0);
        if (std::mem::replace(&mut length, better) - better).abs() < 0.05 * better {
            break;
        }
    }
    length
}

/// The sum over the support vectors of `(x, 1)(x, 1)' / shift`, in its lower triangle.
struct Hessian {
    values: Vec<f64>,
    has_row: Vec<bool>,
}

impl Hessian {
    /// Adds the rows that have become support vectors and takes out the former ones, or starts afresh if that is less.
    fn update(&mut self, rows: &Rows, coordinates: &[Coordinate], values: &[f64], context: &Context) -> Result<()> {
        let changed =
            |has_row: &[bool]| Vec::from_iter((0..rows.len()).filter(|&row| has_row[row] != (values[row] != 0.0)));
        let mut due = changed(&self.has_row);
        if due.len() > values.iter().filter(|&&value| value != 0.0).count() {
            self.values.fill(0.0);
            self.has_row.fill(false);
            due = changed(&self.has_row);
        }
        let size = rows.width() + 1;
        let work = due.len() * (rows.stored() / rows.len() + 2).pow(2);
        let parts = (work / (8 * size * size).max(1 << 18)).clamp(1, MOST_PARTS);
        let sum_of_part = |part: usize| -> Result<Vec<f64>> {
            let mut sum = memory::zeroed(size * size, "a Hessian")?;
            let mut entries = Vec::new();
            for &row in &due[part * due.len() / parts..(part + 1) * due.len() / parts] {
                let factor = if self.has_row[row] { -1.0 } else { 1.0 } / coordinates[row].shift;
                add_outer_product(rows.row(row), factor, &mut sum, size, &mut entries);
            }
            Ok(sum)
        };
        for sum in context.map(parts, work, sum_of_part) {
            Row::Dense(&sum?).add_to(&mut self.values, 1.0);
        }
        due.into_iter().for_each(|row| self.has_row[row] ^= true);
        Ok(())
    }

    /// The Newton direction, for which the weights' own curvature of 1 is added; the intercept has none.
    fn solve(&self, residual: Vec<f64>) -> Option<Vec<f64>> {
        let mut matrix = self.values.clone();
        *matrix.last_mut()? -= 1.0 - f64::EPSILON.sqrt();
        let factor = Cholesky::new(&matrix, residual.len(), 1.0)?;
        Some(factor.backward(factor.forward(residual))).filter(|direction| direction.iter().all(|x| x.is_finite()))
    }
}

/// Adds `factor (x, 1)(x, 1)'` to a lower triangle. `entries` is scratch space.
fn add_outer_product(row: Row, factor: f64, sum: &mut [f64], size: usize, entries: &mut Vec<f64>) {
    if let Row::Sparse { columns, values } = row {
        for (count, (&column, value)) in (1..).zip(columns.iter().zip(values)) {
            let leading = Row::Sparse { columns: &columns[..count], values: &values[..count] };
            leading.add_to_inline(&mut sum[column as usize * size..][..size], factor * value);
        }
    } else {
        entries.resize(size - 1, 0.0);
        row.copy_to(0, entries);
        for (column, (line, value)) in sum.chunks_exact_mut(size).zip(&*entries).enumerate() {
            Row::Dense(&entries[..=column]).add_to_inline(line, factor * value);
        }
    }
    let last = &mut sum[(size - 1) * size..];
    row.add_to(last, factor);
    last[size - 1] += factor;
}
