//! The loops over rows, with each problem in one lane.

use super::LANES;
use crate::data::{LOOK_AHEAD, Row, Rows};
use crate::simd::{Routine, Simd, prefetch};
use crate::solver::dual::coordinate_descent::centring::Centring;
use crate::solver::dual::problem::Variable;

/// A number for each problem.
pub type Lane = [f64; LANES];

/// One row's coefficient in each problem.
#[derive(Clone, Copy, Default)]
#[repr(C, align(64))]
pub struct Coordinates {
    pub value: Lane,
    low: Lane,
    high: Lane,
    linear: Lane,
    shift: Lane,
    /// `|x - centre|^2`.
    pub squared_distance: f64,
    /// `x . centre`.
    pub along_centre: f64,
    /// Whether a sweep is shrinking the row away.
    pub is_settled: bool,
}

impl Coordinates {
    /// With no room to move in any lane.
    pub fn fixed(squared_distance: f64, along_centre: f64) -> Self {
        Self { squared_distance, along_centre, shift: [1.0; LANES], ..Self::default() }
    }

    pub fn set(&mut self, lane: usize, variable: &Variable) {
        (self.low[lane], self.high[lane]) = (variable.low, variable.high);
        (self.linear[lane], self.shift[lane]) = (variable.linear, variable.shift);
    }

    #[inline(always)]
    pub fn variable(&self, lane: usize) -> Variable {
        Variable { value: self.value[lane], low: self.low[lane], high: self.high[lane], ..Variable::default() }
    }

    #[inline(always)]
    pub fn gradient(&self, lane: usize, score: f64) -> f64 {
        score + self.linear[lane] + self.shift[lane] * self.value[lane]
    }

    /// Whether it violates in some lane, or is no further than `distance` from it.
    pub fn is_within(&self, distance: f64, products: &Lane, intercepts: &Lane) -> bool {
        (0..LANES).any(|lane| {
            let (variable, gradient) = (self.variable(lane), self.gradient(lane, products[lane] + intercepts[lane]));
            (variable.can_rise() && gradient <= distance) || (variable.can_fall() && gradient >= -distance)
        })
    }
}

/// What a sweep has seen in each lane.
#[derive(Default)]
pub struct Seen {
    pub steps: Lane,
    worst_violations: Lane,
    squared_violations: Lane,
}

impl Seen {
    pub fn worst_violation(&self) -> f64 {
        self.worst_violations.into_iter().fold(0.0, f64::max)
    }

    /// The root mean square over the rows that moved, in the worst lane.
    pub fn typical_violation(&self) -> f64 {
        (0..LANES).map(|lane| self.squared_violations[lane] / self.steps[lane].max(1.0)).fold(0.0, f64::max).sqrt()
    }
}

/// The vectors in a [`Lane`], under the narrowest instruction set.
const MOST_VECTORS: usize = 4;

/// A row's product with each lane's weights.
#[inline(always)]
fn products<S: Simd<f64>>(simd: S, row: Row, weights: &[Lane]) -> Lane {
    /// Sums that do not wait for each other.
    const CHAINS: usize = 4;
    let mut sums = [[simd.splat(0.0); MOST_VECTORS]; CHAINS];
    macro_rules! add_terms {
        ($len:expr, |$position:ident| $entry:expr) => {{
            let whole = $len - $len % CHAINS;
            for first in (0..whole).step_by(CHAINS) {
                for (chain, sums) in sums.iter_mut().enumerate() {
                    let $position = first + chain;
                    add_term(simd, sums, $entry);
                }
            }
            for $position in whole..$len {
                add_term(simd, &mut sums[0], $entry);
            }
        }};
    }
    match row {
        Row::Sparse { columns, values } => add_terms!(columns.len(), |at| (values[at], &weights[columns[at] as usize])),
        Row::Dense(values) => add_terms!(values.len(), |at| (values[at], &weights[at])),
        Row::Single(values) => add_terms!(values.len(), |at| (values[at].into(), &weights[at])),
        Row::Strided(_) | Row::Computed(..) => unreachable!("such rows were copied"),
    }
    let mut products = [0.0; LANES];
    for vector in 0..LANES / S::WIDTH {
        let halves = [simd.add(sums[0][vector], sums[1][vector]), simd.add(sums[2][vector], sums[3][vector])];
        simd.store(&mut products[vector * S::WIDTH..], simd.add(halves[0], halves[1]));
    }
    products
}

#[inline(always)]
fn add_term<S: Simd<f64>>(simd: S, sums: &mut [S::Vector; MOST_VECTORS], (value, weights): (f64, &Lane)) {
    for (vector, sum) in sums.iter_mut().enumerate().take(LANES / S::WIDTH) {
        *sum = simd.mul_add(simd.splat(value), simd.load(&weights[vector * S::WIDTH..]), *sum);
    }
}

/// Adds the row, times each lane's step, to the weights.
#[inline(always)]
fn add_row<S: Simd<f64>>(simd: S, row: Row, steps: &Lane, weights: &mut [Lane]) {
    #[inline(always)]
    fn add<S: Simd<f64>>(simd: S, value: f64, steps: &Lane, weights: &mut Lane) {
        for first in (0..LANES).step_by(S::WIDTH) {
            let sum = simd.mul_add(simd.splat(value), simd.load(&steps[first..]), simd.load(&weights[first..]));
            simd.store(&mut weights[first..], sum);
        }
    }
    match row {
        Row::Sparse { columns, values } => {
            for (&column, &value) in columns.iter().zip(values) {
                add(simd, value, steps, &mut weights[column as usize]);
            }
        }
        Row::Dense(values) => {
            for (&value, weights) in values.iter().zip(weights) {
                add(simd, value, steps, weights);
            }
        }
        Row::Single(values) => {
            for (&value, weights) in values.iter().zip(weights) {
                add(simd, value.into(), steps, weights);
            }
        }
        Row::Strided(_) | Row::Computed(..) => unreachable!("such rows were copied"),
    }
}

/// Gives the rows in this `order` a step in every lane, and marks those that are further than `settled` from violating.
pub struct Steps<'a> {
    pub rows: &'a Rows,
    pub order: &'a [u32],
    pub coordinates: &'a mut [Coordinates],
    pub weights: &'a mut [f64],
    pub centrings: &'a mut [Centring; LANES],
    pub settled: f64,
    pub seen: &'a mut Seen,
}

impl Routine<f64> for Steps<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd<f64>>(self, simd: S) {
        let Self { rows, order, coordinates, centrings, seen, .. } = self;
        let weights = self.weights.as_chunks_mut().0;
        let Centring { penalty, squared_centre, .. } = centrings[0];
        let mut sums = centrings.map(|centring| centring.sum);
        let mut offsets = centrings.map(|centring| centring.offset);
        let [zero, one, never] = [0.0, 1.0, f64::INFINITY].map(|number| [number; LANES]);
        let reader = rows.reader();
        for (position, &index) in order.iter().enumerate() {
            if let Some(&soon) = order.get(position + LOOK_AHEAD) {
                prefetch(&coordinates[soon as usize..][..1]);
            }
            reader.prefetch_after(position, order);
            let row = rows.row_inline(index as usize);
            let own = &mut coordinates[index as usize];
            let products = products(simd, row, weights);

            let mut steps = [0.0; LANES];
            let mut least_slack = f64::INFINITY;
            for first in (0..LANES).step_by(S::WIDTH) {
                macro_rules! load {
                    ($lane:expr) => {
                        simd.load(&$lane[first..])
                    };
                }
                let (value, low, high, shift) = (load!(own.value), load!(own.low), load!(own.high), load!(own.shift));
                // As `Centring::score`.
                let score =
                    simd.mul_add(load!(sums), simd.splat(-own.along_centre), simd.add(load!(products), load!(offsets)));
                let gradient = simd.mul_add(shift, value, simd.add(score, load!(own.linear)));
                let rising = simd.if_less(value, high, gradient, load!(never));
                let falling = simd.if_less(low, value, simd.sub(load!(zero), gradient), load!(never));
                let slack = simd.min(rising, falling);
                least_slack = least_slack.min(simd.least(slack));

                let violation = simd.max(simd.sub(load!(zero), slack), load!(zero));
                let curvature = simd.add(shift, simd.splat((own.squared_distance + penalty).max(f64::MIN_POSITIVE)));
                let best = simd.min(simd.max(simd.sub(value, simd.div(gradient, curvature)), low), high);
                let step = simd.sub(best, value);
                simd.store(&mut own.value[first..], best);
                simd.store(&mut steps[first..], step);
                // As `Centring::add`.
                let (sum, pull) =
                    (simd.add(load!(sums), step), simd.splat(squared_centre + penalty - own.along_centre));
                let offset = simd.mul_add(step, pull, load!(offsets));
                simd.store(&mut sums[first..], sum);
                simd.store(&mut offsets[first..], offset);

                let count = simd.add(load!(seen.steps), simd.if_less(slack, load!(zero), load!(one), load!(zero)));
                let worst = simd.max(load!(seen.worst_violations), violation);
                let squares = simd.mul_add(violation, violation, load!(seen.squared_violations));
                simd.store(&mut seen.steps[first..], count);
                simd.store(&mut seen.worst_violations[first..], worst);
                simd.store(&mut seen.squared_violations[first..], squares);
            }
            own.is_settled = least_slack > self.settled;
            if least_slack < 0.0 {
                add_row(simd, row, &steps, weights);
            }
        }
        for (lane, centring) in centrings.iter_mut().enumerate() {
            (centring.sum, centring.offset) = (sums[lane], offsets[lane]);
        }
    }
}

/// Adds each row, times its `steps`, to the weights.
pub struct AddSteps<'a> {
    pub rows: &'a Rows,
    pub steps: &'a [Lane],
    pub weights: &'a mut [f64],
}

impl Routine<f64> for AddSteps<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd<f64>>(self, simd: S) {
        for (index, steps) in self.steps.iter().enumerate() {
            if *steps != [0.0; LANES] {
                add_row(simd, self.rows.row_inline(index), steps, self.weights.as_chunks_mut().0);
            }
        }
    }
}

/// Writes the products of consecutive rows with the weights.
pub struct Scores<'a> {
    pub rows: &'a Rows,
    pub first: usize,
    pub weights: &'a [f64],
    pub scores: &'a mut [Lane],
}

impl Routine<f64> for Scores<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd<f64>>(self, simd: S) {
        for (scores, index) in self.scores.iter_mut().zip(self.first..) {
            *scores = products(simd, self.rows.row_inline(index), self.weights.as_chunks().0);
        }
    }
}
