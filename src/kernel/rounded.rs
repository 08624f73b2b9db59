//! RBF kernel values from rows that are rounded to 16-bit integers: a first look for the labels of wide rows.
//!
//! Each centred row is scaled to a length just under `2^15.5`, so by Cauchy and Schwarz no product of two overflows 32
//! bits. What rounding took from each row is measured, and bounds the error of its products in the same way.

use super::centring::RUN;
use super::combination::{AddTerms, BatchTerms, Coefficients};
use super::finish::Finish;
use super::function::Kernel;
use super::products::exchange;
use super::rounding::SumError;
use super::scheme::{Layout, Scheme};
use super::{BATCH, GROUP};
use crate::data::{Row, Rows};
use crate::error::Result;
use crate::runtime::{Context, memory};
use crate::simd::pairs::{self, PairRoutine, Pairs};
use crate::simd::{Aligned, Real, Routine, Simd};

const TILE: usize = f32::TILE;
/// Below the square root of `2^31`.
const LENGTH: f64 = 46_300.0;
/// With narrower rows the exponential takes most of the time, and with fewer support vectors the rounding does.
const WIDTHS: std::ops::RangeInclusive<usize> = 96..=1 << 20;
const FEWEST_SUPPORT_VECTORS: usize = 256;

pub struct RoundedSupport {
    scheme: Scheme,
    batches: Vec<Rounded>,
    terms: Vec<BatchTerms<f32>>,
    outputs: usize,
    /// The longest that rounding took from a support vector.
    residual: f64,
}

/// Rounded rows, in groups of equally many.
struct Rounded {
    /// By group, then pair of columns, then row. Each has the bits of two integers.
    words: Aligned<f32>,
    /// What each row's integer 1 stands for, and what the row adds to `t`.
    quanta: Vec<f32>,
    bias: Vec<f32>,
    /// Each row's `|x'|^2`, and the length that rounding took from it.
    measures: Vec<(f64, f64)>,
}

impl RoundedSupport {
    /// `None` where rounding gains nothing.
    pub fn new(
        kernel: Kernel,
        support_vectors: &Rows,
        outputs: &[&Coefficients],
        context: &Context,
    ) -> Result<Option<Self>> {
        let count = support_vectors.len();
        let is_wide = !support_vectors.is_sparse() && WIDTHS.contains(&support_vectors.width());
        if !(matches!(kernel, Kernel::Rbf { .. }) && is_wide && count >= FEWEST_SUPPORT_VECTORS && pairs::pay()) {
            return Ok(None);
        }
        let (scheme, _) = Scheme::new(kernel, support_vectors, context)?;
        if scheme.layout != Layout::Dense || !scheme.suits_f32() || !memory::can_spare(2 * support_vectors.stored()) {
            return Ok(None);
        }
        let round =
            |batch: usize| Rounded::of(&scheme, support_vectors, batch * BATCH..count.min((batch + 1) * BATCH), GROUP);
        let batches: Vec<Rounded> = context
            .map(count.div_ceil(BATCH), 4 * support_vectors.stored(), round)
            .into_iter()
            .collect::<Result<_>>()?;
        let residual = batches.iter().flat_map(|batch| &batch.measures).map(|measures| measures.1).fold(0.0, f64::max);
        Ok(Some(Self { scheme, batches, terms: BatchTerms::split(count, outputs), outputs: outputs.len(), residual }))
    }

    /// Adds each row's outputs to its `totals`, and returns how wrong they may be.
    pub fn add_outputs(&self, rows: &Rows, totals: &mut [f64], context: &Context) -> Result<Vec<SumError>> {
        let mut errors = vec![SumError::UNKNOWN; rows.len()];
        let tasks = totals.chunks_mut(TILE * self.outputs).zip(errors.chunks_mut(TILE)).enumerate();
        let work = self.scheme.work::<f32>(rows.len() * self.batches.len() * BATCH) / 2;
        context.try_for_each(tasks, work, |(task, (totals, errors))| {
            context.check()?;
            let tile = Rounded::of(&self.scheme, rows, task * TILE..task * TILE + errors.len(), TILE)?;
            self.add_tile(&tile, totals)?;
            errors.iter_mut().zip(tile.measures).for_each(|(error, measures)| *error = self.error_of(measures));
            Ok(())
        })?;
        Ok(errors)
    }

    fn add_tile(&self, tile: &Rounded, totals: &mut [f64]) -> Result<()> {
        let mut values = Aligned::zeroed(BATCH * TILE)?;
        let mut by_output = memory::filled(0.0, self.outputs * TILE, "decision values")?;
        exchange(totals, &mut by_output, self.outputs, TILE);
        for (batch, terms) in self.batches.iter().zip(&self.terms) {
            pairs::dispatch(Product { pairs: self.scheme.width.div_ceil(2), tile, batch, out: &mut values });
            f32::dispatch(Finish { kernel: self.scheme.kernel, values: &mut values });
            f32::dispatch(AddTerms { values: &values, batch: terms, totals: &mut by_output });
        }
        exchange(totals, &mut by_output, self.outputs, TILE);
        Ok(())
    }

    /// With `x = a + r` and `y = b + s`, `x.y - a.b` is `r.y + a.s`.
    fn error_of(&self, (squared_norm, residual): (f64, f64)) -> SumError {
        let of_integers =
            residual * self.scheme.squared_radius.sqrt() + (squared_norm.sqrt() + residual) * self.residual;
        self.scheme.sum_error::<f32>(squared_norm, 0, of_integers)
    }
}

impl std::fmt::Debug for RoundedSupport {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("RoundedSupport").finish_non_exhaustive()
    }
}

impl Rounded {
    /// Rows of zeros fill the last `group`.
    fn of(scheme: &Scheme, rows: &Rows, run: std::ops::Range<usize>, group: usize) -> Result<Self> {
        let pairs = scheme.width.div_ceil(2);
        let padded = run.len().next_multiple_of(group);
        let mut rounded = Self {
            words: Aligned::zeroed(padded * pairs)?,
            quanta: vec![0.0; padded],
            bias: vec![0.0; padded],
            measures: Vec::new(),
        };
        let mut values = memory::zeroed(2 * pairs, "a row")?;
        let mut integers = memory::filled(0, 2 * pairs, "a row")?;
        for (member, row) in run.map(|row| rows.row(row)).enumerate() {
            let (quantum, squared_norm, residual) =
                f64::dispatch(Round { scheme, row, values: &mut values, integers: &mut integers });
            let words = rounded.words[member / group * group * pairs + member % group..].iter_mut().step_by(group);
            for (word, &[low, high]) in words.zip(integers.as_chunks().0) {
                *word = f32::from_bits(u32::from(low) | u32::from(high) << 16);
            }
            rounded.quanta[member] = quantum as f32;
            rounded.bias[member] = -squared_norm as f32;
            rounded.measures.push((squared_norm, residual));
        }
        Ok(rounded)
    }
}

/// Writes a row's `integers`. Gives their quantum, its `|x'|^2`, and the length that rounding took.
struct Round<'a> {
    scheme: &'a Scheme,
    row: Row<'a>,
    values: &'a mut [f64],
    integers: &'a mut [u16],
}

impl Routine<f64> for Round<'_> {
    type Output = (f64, f64, f64);

    #[inline(always)]
    fn run<S: Simd<f64>>(self, _: S) -> Self::Output {
        let Self { scheme, row, values, integers } = self;
        let values = &mut values[..scheme.width];
        let mut scratch = [0.0; RUN];
        for (number, run) in values.chunks_mut(RUN).enumerate() {
            scheme.centre_run(row, number * RUN, scheme.scale, run, &mut scratch);
        }
        let squared_norm = Row::Dense(values).dot_dense_inline(values);
        let mut largest_bits = 0;
        for value in &*values {
            largest_bits = value.abs().to_bits().max(largest_bits);
        }
        // Rounding adds at most a half to each integer. A quantum of `f32` is the same in the products as here.
        let for_length = squared_norm.sqrt() / (LENGTH - (scheme.width as f64).sqrt() / 2.0);
        let for_largest = f64::from_bits(largest_bits) / f64::from(i16::MAX - 1);
        let quantum = f64::from(for_length.max(for_largest).max(1e-15) as f32);
        for (value, integer) in values.iter_mut().zip(integers) {
            let shifted = *value * (1.0 / quantum) + f64::ROUNDER;
            *integer = shifted.to_bits() as u16;
            *value -= quantum * (shifted - f64::ROUNDER);
        }
        (quantum, squared_norm + scheme.squared_norm_beyond(row), Row::Dense(values).dot_dense_inline(values).sqrt())
    }
}

/// Stores `t` for each member of a batch and each lane of a tile.
struct Product<'a> {
    pairs: usize,
    tile: &'a Rounded,
    batch: &'a Rounded,
    out: &'a mut [f32],
}

impl PairRoutine for Product<'_> {
    #[inline(always)]
    fn run<P: Pairs>(self, pairs: P) {
        if P::Simd::REGISTERS == 32 { self.in_vectors::<P, 4>(pairs) } else { self.in_vectors::<P, 2>(pairs) }
    }
}

impl Product<'_> {
    /// A group of members by `N` vectors of lanes at a time.
    #[inline(always)]
    fn in_vectors<P: Pairs, const N: usize>(self, pairs: P) {
        let Self { tile, batch, out, .. } = self;
        let simd = pairs.simd();
        let width = P::Simd::WIDTH;
        let (lines, _) = tile.words.as_chunks::<TILE>();
        for first in (0..TILE).step_by(N * width) {
            for (group, words) in batch.words.as_chunks::<GROUP>().0.chunks_exact(self.pairs).enumerate() {
                let mut sums = [[simd.splat(0.0); N]; GROUP];
                for (line, words) in lines.iter().zip(words) {
                    let mut lanes = sums[0];
                    for (vector, lanes) in lanes.iter_mut().enumerate() {
                        *lanes = simd.load(&line[first..][..N * width][vector * width..]);
                    }
                    for member in 0..GROUP {
                        let word = simd.splat(words[member]);
                        for (sum, &lanes) in sums[member].iter_mut().zip(&lanes) {
                            *sum = pairs.add_products(lanes, word, *sum);
                        }
                    }
                }
                // Written out, because a loop would force the sums out of their registers.
                let [a, b, c, d, e, f] = sums;
                let out = &mut out[group * GROUP * TILE + first..];

                store_all(simd, a, out);
                store_all(simd, b, &mut out[TILE..]);
                store_all(simd, c, &mut out[2 * TILE..]);
                store_all(simd, d, &mut out[3 * TILE..]);
                store_all(simd, e, &mut out[4 * TILE..]);
                store_all(simd, f, &mut out[5 * TILE..]);
            }
        }
        for ((out, &quantum), &bias) in out.chunks_exact_mut(TILE).zip(&batch.quanta).zip(&batch.bias) {
            for first in (0..TILE).step_by(width) {
                let unit = simd.mul(simd.splat(2.0 * quantum), simd.load(&tile.quanta[first..]));
                let biases = simd.add(simd.splat(bias), simd.load(&tile.bias[first..]));
                let t = simd.mul_add(pairs.to_numbers(simd.load(&out[first..])), unit, biases);
                simd.store(&mut out[first..], t);
            }
        }
    }
}

#[inline(always)]
fn store_all<S: Simd<f32>, const N: usize>(simd: S, vectors: [S::Vector; N], out: &mut [f32]) {
    for (number, vector) in vectors.into_iter().enumerate() {
        simd.store(&mut out[number * S::WIDTH..], vector);
    }
}

#[cfg(test)]
mod tests {
    use ndarray::Array2;

    use super::*;

    #[test]
    fn every_sum_is_within_its_bound_and_the_bound_is_of_use() {
        let context = Context::new(1, None);
        // Some rows have one entry that is most of their length, and the width is odd.
        let entry = |(row, column): (usize, usize)| {
            if row % 7 == 0 && column == 3 { 30.0 } else { ((row * 131 + column * column) as f64).sin() }
        };
        let rows = Rows::from_array(Array2::from_shape_fn((301, 101), entry)).unwrap();
        let kernel = Kernel::Rbf { gamma: 0.005 };
        let output = Coefficients { indices: (0..301).collect(), values: vec![1.0; 301] };
        let Some(rounded) = RoundedSupport::new(kernel, &rows, &[&output], &context).unwrap() else {
            return assert!(!pairs::pay());
        };
        let mut sums = vec![0.0; 301];
        let errors = rounded.add_outputs(&rows, &mut sums, &context).unwrap();
        for ((row, sum), error) in rows.iter().zip(sums).zip(errors) {
            let exact: f64 = rows.iter().map(|other| kernel.value(row, other)).sum();
            let bound = error.bound(301.0, sum);
            assert!((sum - exact).abs() <= bound && bound < 0.01 * exact, "{sum} for {exact}, within {bound}");
        }
    }
}
