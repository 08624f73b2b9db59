//! A bank of linear functions whose weights are short combinations of shared atoms.

use ndarray::{Array2, ArrayView2, ArrayViewMut2, s};
use serde::{Deserialize, Serialize};

use super::Scoring;
use crate::data::{Row, Rows};
use crate::error::{Result, ensure};
use crate::linalg;
use crate::runtime::Context;
use crate::simd::{Aligned, Real, Routine, Simd};

/// The rows that are scored together, one in each lane.
const LANES: usize = 32;
/// A row of the widest that training takes has no more.
const MOST_WINDOWS: usize = 200_000;

/// A row is cut into blocks as long as an atom. Its *responses*, each block's products with all atoms, are computed
/// once, and each output adds up a few of them. With several windows an output is its greatest over them, and windows
/// that overlap share their responses.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct CodedBank {
    /// The feature at each position along the blocks, if that is not the position itself.
    order: Option<Vec<u32>>,
    /// One in each row.
    atoms: Array2<f64>,
    /// The terms that each output has in each block; one that needs fewer is padded with zeros.
    terms: usize,
    /// Each term's atom, by block and then by output.
    chosen: Vec<u32>,
    factors: Vec<f64>,
    pub intercepts: Vec<f64>,
    windows: usize,
    /// The blocks from one window to the next.
    stride: usize,
    /// `windows` then counts those along one line.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    lines: Option<Lines>,
}

/// A row that holds an image line by line. A window is then a rectangle, and moves down a line at a time.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct Lines {
    /// The blocks in a line.
    pub length: usize,
    pub in_a_window: usize,
    pub in_a_row: usize,
}

impl CodedBank {
    /// `codes` has a row for each output, and a column for each block and then each atom.
    pub fn new(order: Option<Vec<u32>>, atoms: Array2<f64>, codes: ArrayView2<f64>, intercepts: Vec<f64>) -> Self {
        let count = atoms.nrows();
        let pieces = (0..codes.ncols() / count).flat_map(|block| (0..codes.nrows()).map(move |output| (output, block)));
        let nonzeros = |(output, block): (usize, usize)| {
            let piece = codes.slice_move(s![output, block * count..(block + 1) * count]);
            (0u32..).zip(piece.into_iter().copied()).filter(|term| term.1 != 0.0)
        };
        let terms = pieces.clone().map(|piece| nonzeros(piece).count()).fold(1, usize::max);
        let padded = |piece| nonzeros(piece).chain(std::iter::repeat((0, 0.0))).take(terms);
        let (chosen, factors) = pieces.flat_map(padded).unzip();
        Self { order, atoms, terms, chosen, factors, intercepts, windows: 1, stride: 1, lines: None }
    }

    #[must_use]
    pub fn sliding(self, windows: usize, stride: usize, lines: Option<Lines>) -> Self {
        Self { windows, stride, lines, ..self }
    }

    pub fn atoms(&self) -> &Array2<f64> {
        &self.atoms
    }

    /// In one window.
    fn blocks(&self) -> usize {
        self.chosen.len() / (self.terms * self.outputs())
    }

    fn lines(&self) -> Lines {
        let length = (self.windows - 1).saturating_mul(self.stride).saturating_add(self.blocks());
        self.lines.unwrap_or(Lines { length, in_a_window: 1, in_a_row: 1 })
    }

    /// Whether every window lies within these lines.
    fn fits(&self, lines: Lines) -> bool {
        (1..=lines.in_a_row).contains(&lines.in_a_window)
            && lines.length.saturating_mul(lines.in_a_row) <= MOST_WINDOWS
            && self.blocks().is_multiple_of(lines.in_a_window)
            && (self.windows - 1).saturating_mul(self.stride) + self.blocks() / lines.in_a_window <= lines.length
    }

    /// The table that it was made from.
    pub fn codes(&self) -> Result<Array2<f64>> {
        let outputs = self.outputs();
        let count = self.atoms.nrows();
        let mut codes = linalg::zeros(outputs, self.blocks().saturating_mul(count), "the codes")?;
        for (term, (&atom, factor)) in self.chosen.iter().zip(&self.factors).enumerate() {
            let piece = term / self.terms;
            codes[(piece % outputs, piece / outputs * count + atom as usize)] += factor;
        }
        Ok(codes)
    }

    /// The multiply-adds of scoring one row.
    pub fn operations(&self) -> usize {
        let lines = self.lines();
        let sums = (self.windows * (lines.in_a_row + 1 - lines.in_a_window)).saturating_mul(self.factors.len());
        (lines.length * lines.in_a_row).saturating_mul(self.atoms.len()).saturating_add(sums)
    }

    /// Copies one block of a row, with zeros past the row's end.
    fn copy_block(&self, row: Row, block: usize, out: &mut [f64]) {
        let first = block * out.len();
        match &self.order {
            None => row.copy_to(first, out),
            Some(order) => {
                (first..).zip(out).for_each(|(at, out)| *out = order.get(at).map_or(0.0, |&at| row.get(at as usize)));
            }
        }
    }

    fn score_tile(&self, rows: &Rows, first: usize, out: &mut [f64]) -> Result<()> {
        let outputs = self.outputs();
        let (count, length) = self.atoms.dim();
        let mut pieces = linalg::zeros(LANES, length, "a block of rows")?;
        // The windows that have begun and not ended take turns in the same totals.
        let lines = self.lines();
        let span = self.blocks() / lines.in_a_window;
        let per_block = self.terms * outputs;
        let open = if lines.in_a_window > 1 { self.windows } else { span.div_ceil(self.stride).min(self.windows) };
        let mut responses = Aligned::zeroed(count * LANES)?;
        let mut totals = Aligned::zeroed((lines.in_a_window * open).saturating_mul(outputs * LANES))?;
        out.fill(f64::NEG_INFINITY);
        for block in 0..lines.length * lines.in_a_row {
            let targets = pieces.as_slice_mut().expect("a new matrix is row-major").chunks_exact_mut(length);
            (first..first + out.len() / outputs)
                .zip(targets)
                .for_each(|(row, to)| self.copy_block(rows.row(row), block, to));
            responses.fill(0.0);
            let table = ArrayViewMut2::from_shape((count, LANES), &mut responses[..]).expect("it has that size");
            linalg::add_product(table, 1.0, self.atoms.view(), pieces.t());
            let (line, along) = (block / lines.length, block % lines.length);
            let tops = (line + 1).saturating_sub(lines.in_a_window)..=line.min(lines.in_a_row - lines.in_a_window);
            let windows =
                (along + 1).saturating_sub(span).div_ceil(self.stride)..self.windows.min(along / self.stride + 1);
            for (top, window) in tops.flat_map(|top| windows.clone().map(move |window| (top, window))) {
                let place = (line - top) * span + along - window * self.stride;
                let totals = &mut totals[(top % lines.in_a_window * open + window % open) * outputs * LANES..];
                let chosen = &self.chosen[place * per_block..][..per_block];
                let factors = &self.factors[place * per_block..];
                f64::dispatch(AddTerms { responses: &responses, chosen, factors, terms: self.terms, totals });
                if place + 1 == self.blocks() {
                    self.close_window(&mut totals[..outputs * LANES], out);
                }
            }
        }
        Ok(())
    }

    fn close_window(&self, totals: &mut [f64], out: &mut [f64]) {
        for (lane, out) in out.chunks_exact_mut(self.outputs()).enumerate() {
            for (output, out) in out.iter_mut().enumerate() {
                let value = self.intercepts[output] + totals[output * LANES + lane];
                // A NaN must reach the caller's check.
                *out = if value > *out || value.is_nan() { value } else { *out };
            }
        }
        totals.fill(0.0);
    }
}

/// Adds one block's terms to each output's lanes.
struct AddTerms<'a> {
    responses: &'a [f64],
    chosen: &'a [u32],
    factors: &'a [f64],
    terms: usize,
    totals: &'a mut [f64],
}

impl Routine<f64> for AddTerms<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd<f64>>(self, simd: S) {
        const VECTORS: usize = 4;
        let by_output = self.chosen.chunks_exact(self.terms).zip(self.factors.chunks_exact(self.terms));
        for ((chosen, factors), totals) in by_output.zip(self.totals.chunks_exact_mut(LANES)) {
            for (part, totals) in totals.chunks_exact_mut(VECTORS * S::WIDTH).enumerate() {
                let mut sums = [simd.splat(0.0); VECTORS];
                for (vector, sum) in sums.iter_mut().enumerate() {
                    *sum = simd.load(&totals[vector * S::WIDTH..]);
                }
                for (&atom, &factor) in chosen.iter().zip(factors) {
                    let responses = &self.responses[atom as usize * LANES + part * totals.len()..][..totals.len()];
                    for (vector, sum) in sums.iter_mut().enumerate() {
                        *sum = simd.mul_add(simd.load(&responses[vector * S::WIDTH..]), simd.splat(factor), *sum);
                    }
                }
                for (vector, sum) in sums.into_iter().enumerate() {
                    simd.store(&mut totals[vector * S::WIDTH..], sum);
                }
            }
        }
    }
}

impl Scoring for CodedBank {
    fn outputs(&self) -> usize {
        self.intercepts.len()
    }

    fn score(&self, rows: &Rows, out: &mut [f64], context: &Context) -> Result<()> {
        let mut outcomes = vec![Ok(()); rows.len().div_ceil(LANES)];
        let tasks = out.chunks_mut(LANES * self.outputs()).zip(&mut outcomes).enumerate();
        context.for_each(tasks, rows.len().saturating_mul(self.operations()) / 4, |(tile, (out, outcome))| {
            *outcome = self.score_tile(rows, tile * LANES, out);
        });
        outcomes.into_iter().collect()
    }

    fn detach(&mut self, _: &Context) -> Result<()> {
        Ok(())
    }

    fn check(&self) -> Result<()> {
        let per_block = self.terms.saturating_mul(self.outputs());
        ensure!(
            !self.atoms.is_empty()
                && (1..=self.chosen.len()).contains(&per_block)
                && self.chosen.len().is_multiple_of(per_block)
                && self.chosen.len() == self.factors.len()
                && (1..=MOST_WINDOWS).contains(&self.windows)
                && (1..=self.blocks()).contains(&self.stride)
                && self.lines.is_none_or(|lines| self.fits(lines))
                && self.chosen.iter().all(|&atom| (atom as usize) < self.atoms.nrows())
                && self.atoms.iter().chain(&self.factors).chain(&self.intercepts).all(|number| number.is_finite()),
            DamagedModel,
            "a coded bank's parts do not fit together, or are not finite"
        );
        Ok(())
    }
}
