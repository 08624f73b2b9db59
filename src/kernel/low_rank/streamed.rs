//! A landmark map's features, never stored: each request computes kernel values afresh.
//!
//! The features are `basis' k`, so the basis is applied once to the weights or to the sum, and not to every row.

use std::collections::HashMap;

use ndarray::{Array1, Array2, ArrayView1, ArrayView2};

use super::features::Features;
use super::landmarks::LandmarkMap;
use crate::data::{Row, Rows, dot};
use crate::error::Result;
use crate::kernel::Gram;
use crate::linalg::{self, Cholesky};
use crate::plan::Thresholds;
use crate::runtime::{Context, Ranks, memory};

/// The rows between two looks at the request to stop, where kernel values are summed as they are made.
const SLICE: usize = 32_768;
/// The rows whose kernel values are held at a time, where they may come from the cache.
const HELD: usize = 1024;

pub struct StreamedFeatures<'a> {
    map: &'a LandmarkMap,
    rows: &'a Rows,
    longest: f64,
    /// Some rows' kernel values; `None` if those are not worth keeping.
    cache: Option<HashMap<u32, Box<[f64]>>>,
    /// The rows that fit in the cache.
    capacity: usize,
}

impl<'a> StreamedFeatures<'a> {
    pub fn new(
        map: &'a LandmarkMap,
        rows: &'a Rows,
        cache_bytes: usize,
        thresholds: &Thresholds,
        ranks: &Ranks,
    ) -> Result<Self> {
        // A projection is no longer than what it projects.
        let diagonal = rows.iter().map(|row| map.kernel.value(row, row).abs());
        let longest = ranks.largest(diagonal.fold(0.0, f64::max))?.sqrt();
        let is_costly = thresholds.is_worth_storing(map.landmarks.stored() / map.landmarks.len());
        let capacity = cache_bytes / (map.landmarks.len() * size_of::<f64>());
        Ok(Self { map, rows, longest, cache: is_costly.then(HashMap::new), capacity })
    }

    fn select(&self, rows: &[u32]) -> Rows {
        self.rows.select(rows.iter().map(|&row| row as usize))
    }

    fn check(&self, rows: &[u32], context: &Context) -> Result<()> {
        context.check()?;
        context.check_during(rows.len().saturating_mul(self.map.landmarks.stored()))
    }

    fn computed(&self, rows: &[u32], context: &Context) -> Result<Array2<f64>> {
        if rows.is_empty() {
            return Ok(Array2::zeros((0, self.map.landmarks.len())));
        }
        self.map.kernel.matrix(&self.select(rows), &self.map.landmarks, context)
    }

    /// Hands `visit` the kernel values of at most [`HELD`] rows.
    fn with_values<R>(&self, rows: &[u32], context: &Context, visit: impl FnOnce(&[&[f64]]) -> R) -> Result<R> {
        let cached = |row: &u32| self.cache.as_ref()?.get(row).map(|values| &**values);
        let missing: Vec<u32> = rows.iter().copied().filter(|row| cached(row).is_none()).collect();
        let computed = self.computed(&missing, context)?;
        let mut computed = computed.rows().into_iter().filter_map(|row| row.to_slice());
        Ok(visit(&Vec::from_iter(rows.iter().filter_map(|row| cached(row).or_else(|| computed.next())))))
    }
}

fn every(count: usize) -> Vec<u32> {
    (0..count as u32).collect()
}

impl Features for StreamedFeatures<'_> {
    fn rows(&self) -> usize {
        self.rows.len()
    }

    fn width(&self) -> usize {
        self.map.rank()
    }

    fn longest(&self) -> f64 {
        self.longest
    }

    fn focus_on(&mut self, rows: &[u32], context: &Context) -> Result<()> {
        let capacity = self.capacity;
        let Some(mut cache) = self.cache.take() else { return Ok(()) };
        let missing: Vec<u32> = rows.iter().copied().filter(|row| !cache.contains_key(row)).collect();
        if cache.len() + missing.len() > capacity {
            cache.retain(|row, _| rows.binary_search(row).is_ok());
        }
        for rows in missing[..missing.len().min(capacity - cache.len())].chunks(HELD) {
            if !memory::can_spare((cache.len() + HELD) * self.map.landmarks.len() * size_of::<f64>()) {
                self.capacity = cache.len();
                break;
            }
            let values = self.computed(rows, context)?;
            cache.extend(rows.iter().zip(values.rows()).map(|(&row, values)| (row, values.to_vec().into())));
        }
        self.cache = Some(cache);
        Ok(())
    }

    fn scores(&self, rows: &[u32], weights: ArrayView1<f64>, context: &Context) -> Result<Vec<f64>> {
        let LandmarkMap { kernel, landmarks, basis } = self.map;
        let coefficients = basis.dot(&weights).to_vec();
        let mut scores = vec![0.0; rows.len()];
        let span = if self.cache.is_some() { HELD } else { SLICE };
        for (slice, scores) in rows.chunks(span).zip(scores.chunks_mut(span)) {
            self.check(rows, context)?;
            if self.cache.is_some() {
                let product = |values: &[&[f64]]| {
                    context.map(values.len(), values.len() * landmarks.len(), |row| dot(values[row], &coefficients))
                };
                scores.copy_from_slice(&self.with_values(slice, context, product)?);
            } else {
                let gram = Gram::between(*kernel, &self.select(slice), landmarks, context)?;
                gram.add_product::<f64>(&every(slice.len()), &every(landmarks.len()), &coefficients, scores, context)?;
            }
        }
        context.check().map(|()| scores)
    }

    fn combination(&self, rows: &[u32], factors: &[f64], context: &Context) -> Result<Array1<f64>> {
        let LandmarkMap { kernel, landmarks, basis } = self.map;
        let mut sum = vec![0.0; landmarks.len()];
        let span = if self.cache.is_some() { HELD } else { SLICE };
        for (slice, factors) in rows.chunks(span).zip(factors.chunks(span)) {
            self.check(rows, context)?;
            if self.cache.is_some() {
                let add = |values: &[&[f64]]| {
                    values.iter().zip(factors).for_each(|(values, &factor)| Row::Dense(values).add_to(&mut sum, factor))
                };
                self.with_values(slice, context, add)?;
            } else {
                let gram = Gram::between(*kernel, landmarks, &self.select(slice), context)?;
                gram.add_product::<f64>(&every(landmarks.len()), &every(slice.len()), factors, &mut sum, context)?;
            }
        }
        context.check()?;
        let mut combination = Array1::zeros(self.width());
        basis.rows().into_iter().zip(sum).for_each(|(row, factor)| combination.scaled_add(factor, &row));
        Ok(combination)
    }

    fn moments(&self, rows: &[u32], factors: &[f64], context: &Context) -> Result<Array2<f64>> {
        let mut sum = linalg::zeros(self.width(), self.width(), "a Hessian")?;
        for (rows, factors) in rows.chunks(HELD).zip(factors.chunks(HELD)) {
            let mut table = self.map.features(&self.select(rows), context)?;
            table.rows_mut().into_iter().zip(factors).for_each(|(mut row, factor)| row *= factor.sqrt());
            linalg::add_moments(&mut sum, table.view(), context)?;
        }
        Ok(sum)
    }

    fn passes_per_moment(&self) -> f64 {
        25.0
    }

    fn factorise(&self, hessian: ArrayView2<f64>, context: &Context) -> Result<Cholesky> {
        Cholesky::new(hessian, context)
    }

    fn table(&self, rows: &[u32], context: &Context) -> Result<Rows> {
        Rows::from_array(self.map.features(&self.select(rows), context)?)
    }
}
