//! Support vectors with their coefficients, wherever among the ranks they are held.

use super::gram::Gram;
use super::large_columns::large_weights;
use super::linear;
use super::side::Side;
use crate::error::Result;
use crate::runtime::{Context, Ranks};
use crate::simd::Real;

/// About the most rows of other ranks that a rank holds at a time.
const ROWS_PER_EXCHANGE: usize = 4096;

/// Rows of one rank, each with a coefficient.
#[derive(Debug, Default)]
pub struct Terms {
    rows: Vec<u32>,
    coefficients: Vec<f64>,
}

impl Terms {
    /// Adds to the last term if that is of the same row, as a model's coefficient is the sum of its row's variables.
    pub fn add(&mut self, row: u32, coefficient: f64) {
        match self.coefficients.last_mut().filter(|_| self.rows.last() == Some(&row)) {
            Some(last) => *last += coefficient,
            None => self.push(row, coefficient),
        }
    }

    pub fn push(&mut self, row: u32, coefficient: f64) {
        self.rows.push(row);
        self.coefficients.push(coefficient);
    }
}

impl FromIterator<(u32, f64)> for Terms {
    fn from_iter<I: IntoIterator<Item = (u32, f64)>>(terms: I) -> Self {
        let (rows, coefficients) = terms.into_iter().unzip();
        Self { rows, coefficients }
    }
}

/// Terms that are at hand: a weighted sum of some of a matrix's support vectors.
#[derive(Clone, Copy)]
pub struct Support<'a> {
    pub(super) gram: &'a Gram,
    /// Among the support vectors of `gram`.
    pub(super) indices: &'a [u32],
    /// What a cache knows them by; see [`Gram::key`].
    pub(super) keys: &'a [u32],
    pub(super) coefficients: &'a [f64],
    /// Whether one process holds the whole matrix, so that keys, indices and rows are the same numbers.
    pub(super) is_own: bool,
}

impl<'a> Support<'a> {
    /// Rows of a square matrix that one process holds.
    pub fn own(gram: &'a Gram, rows: &'a [u32], coefficients: &'a [f64]) -> Self {
        Self { gram, indices: rows, keys: rows, coefficients, is_own: true }
    }

    pub fn len(&self) -> usize {
        self.indices.len()
    }

    pub fn is_empty(&self) -> bool {
        self.indices.is_empty()
    }

    pub(super) fn split_at(self, count: usize) -> (Self, Self) {
        let part = |range: std::ops::Range<usize>| Self {
            indices: &self.indices[range.clone()],
            keys: &self.keys[range.clone()],
            coefficients: &self.coefficients[range],
            ..self
        };
        (part(0..count), part(count..self.len()))
    }

    /// Adds the weighted sum's value at each of the `rows`, computed in `T`, to its total.
    pub fn add_product<T: Real>(self, rows: &[u32], totals: &mut [f64], context: &Context) -> Result<()> {
        self.gram.add_product::<T>(rows, self.indices, self.coefficients, totals, context)
    }
}

impl Gram {
    /// Hands `visit` the terms of all ranks, a bounded number at a time. Every rank must call this.
    pub fn share(&self, terms: &Terms, ranks: &Ranks, mut visit: impl FnMut(Support) -> Result<()>) -> Result<()> {
        let (_, count) = ranks.count(terms.rows.len())?;
        if ranks.size() == 1 && count > 0 {
            return visit(Support::own(self, &terms.rows, &terms.coefficients));
        }
        let exchanges = count.div_ceil(ROWS_PER_EXCHANGE);
        for exchange in 0..exchanges {
            let own = exchange * terms.rows.len() / exchanges..(exchange + 1) * terms.rows.len() / exchanges;
            let own_rows = &terms.rows[own.clone()];
            let keys = ranks.concatenate(own_rows.iter().map(|&row| self.key(row)).collect())?;
            let coefficients = ranks.concatenate(terms.coefficients[own].to_vec())?;
            let (side, indices) = self.find(own_rows, &keys, ranks)?;
            let gram = self.with_support(side);
            visit(Support { gram: &gram, indices: &indices, keys: &keys, coefficients: &coefficients, is_own: false })?;
        }
        Ok(())
    }

    /// Under the linear kernel: each packed row's product with the weights that a model of all ranks' `terms` has, and
    /// what the far columns' centres add to every product. Every rank must call this.
    pub fn exact_linear_products(&self, terms: &Terms, ranks: &Ranks, context: &Context) -> Result<(Vec<f64>, f64)> {
        let coefficients = ranks.concatenate(terms.coefficients.clone())?;
        let support = match ranks.size() {
            1 => self.support.select(&terms.rows),
            _ => self.side_of(&self.select(&terms.rows).gathered(ranks)?)?,
        };
        let every = Vec::from_iter(0..coefficients.len() as u32);
        let mut weights = linear::combination(&support.rows, &every, &coefficients, self.scheme.width, context)?;
        let place = |column: usize| match &self.used_columns {
            Some(used) => used.binary_search(&(column as u32)).ok(),
            None => Some(column),
        };
        let large = large_weights(&support.given, &every, &coefficients);
        for &(column, weight) in &large {
            place(column).into_iter().for_each(|place| weights[place] = weight);
        }
        let weight_of = |column: usize| match large.binary_search_by_key(&column, |large| large.0) {
            Ok(found) => large[found].1,
            Err(_) => place(column).map_or(0.0, |place| weights[place]),
        };
        let offset = self.centred.centres().iter().map(|&(column, centre)| weight_of(column) * centre).sum();
        let rows = Vec::from_iter(0..self.given_rows().len() as u32);
        let mut products = vec![0.0; rows.len()];
        linear::add_scores(&self.lanes.rows, &rows, &weights, &mut products, context);
        Ok((products, offset))
    }

    /// A square matrix that includes each rank's `rows`, and where those are in it, end to end. Every rank must call this.
    pub fn among_all_ranks(&self, rows: &[u32], ranks: &Ranks, context: &Context) -> Result<(Self, Vec<u32>)> {
        if self.is_compacted() {
            let gathered = self.centred.centred(&self.select(rows).gathered(ranks)?)?;
            return Ok((Self::new(self.kernel(), &gathered, context)?, (0..gathered.len() as u32).collect()));
        }
        let keys = ranks.concatenate(rows.iter().map(|&row| self.key(row)).collect())?;
        let (side, places) = self.find(rows, &keys, ranks)?;
        Ok((self.among(side), places))
    }

    /// Rows that include those of all ranks' `keys`, and where each key's row is among them. `own` are this rank's.
    fn find(&self, own: &[u32], keys: &[u32], ranks: &Ranks) -> Result<(Side, Vec<u32>)> {
        match &self.all_rows {
            Some(all) => Ok((all.clone(), keys.to_vec())),
            None => Ok((self.side_of(&self.select(own).gathered(ranks)?)?, (0..keys.len() as u32).collect())),
        }
    }
}
