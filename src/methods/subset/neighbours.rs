//! Nearest neighbours among a job's rows, by distance in the kernel's feature space.

use super::hashing;
use crate::data::{Rows, overall_variance};
use crate::error::{Result, ensure};
use crate::kernel::{Gram, Kernel};
use crate::linalg;
use crate::params::choices;
use crate::runtime::{self, Context, memory};

/// Queries whose kernel values are held at once.
const BLOCK: usize = 192;
/// Candidates whose kernel values are held at once.
const STRETCH: usize = 2048;
/// With more candidates than this, hashing repays what it misses.
const MOST_FOR_EXACT: usize = 50_000;
/// Each table gives a neighbour another chance to share a bucket, and costs one more pass.
const HASH_TABLES: usize = 10;
/// Queries whose neighbours are found exactly, to learn how far away neighbours are.
const PILOTS: usize = 48;

/// The ranking kernel's gamma, times the variance. It is so small that even far rows' values do not underflow.
const RANKING_GAMMA: f64 = 0.01;
/// A hash slab's width, in typical distances to a neighbour: wide enough that neighbours mostly share one.
const SLAB_WIDTH: f64 = 4.0;
const HASH_STREAM: u64 = 0x15;

choices! {
    pub enum Search {
        Auto = "auto",
        Exact = "exact",
        Hashed = "hashed",
    }
}

/// The best candidates so far for one query, nearest first, as (closeness, row). Ties go to the earlier offer.
type Nearest = Vec<(f64, u32)>;

pub struct Neighbours {
    gram: Gram,
    /// Half of each row's own kernel value. Less this, a kernel value is greatest for the nearest row.
    half_diagonal: Vec<f64>,
    is_euclidean: bool,
    count: usize,
    search: Search,
    seed: u64,
}

impl Neighbours {
    /// For lists of `count` neighbours.
    pub fn new(
        rows: &Rows,
        kernel: Kernel,
        count: usize,
        search: Search,
        seed: u64,
        context: &Context,
    ) -> Result<Self> {
        let is_euclidean = matches!(kernel, Kernel::Linear | Kernel::Rbf { .. });
        ensure!(
            is_euclidean || search != Search::Hashed,
            ConflictingParameters,
            "a hashed search needs the rbf or linear kernel"
        );
        memory::require(rows.len().saturating_mul(32 * count), "the lists of neighbours")?;
        let (kernel, half_diagonal) = if is_euclidean {
            // A wide RBF kernel ranks as distance does, whatever the job's gamma and wherever the origin is.
            let gamma = RANKING_GAMMA / overall_variance(rows, &vec![1.0; rows.len()])?;
            (Kernel::Rbf { gamma: if gamma.is_normal() { gamma } else { 1.0 } }, vec![0.0; rows.len()])
        } else {
            let support_vectors = kernel.support_vectors(rows)?;
            (
                kernel,
                rows.iter().zip(support_vectors.iter()).map(|(row, vector)| kernel.value(row, vector) / 2.0).collect(),
            )
        };
        Ok(Self { gram: Gram::new(kernel, rows, context)?, half_diagonal, is_euclidean, count, search, seed })
    }

    /// For each query, its nearest candidates other than itself. Lists may be short: by hashing, or if time runs out.
    pub fn find(&self, queries: &[u32], candidates: &[u32], context: &Context) -> Result<Vec<Vec<u32>>> {
        let mut lists = vec![Nearest::new(); queries.len()];
        let is_large = self.is_euclidean && candidates.len() > MOST_FOR_EXACT;
        match self.search {
            _ if self.count == 0 => {}
            Search::Auto if is_large => self.compare_within_buckets(queries, candidates, &mut lists, context)?,
            Search::Hashed => self.compare_within_buckets(queries, candidates, &mut lists, context)?,
            Search::Auto | Search::Exact => self.compare(queries, candidates, &mut lists, context)?,
        }
        Ok(lists.into_iter().map(|list| list.into_iter().map(|(_, row)| row).collect()).collect())
    }

    /// Offers every candidate to every query's list.
    fn compare(&self, queries: &[u32], candidates: &[u32], lists: &mut [Nearest], context: &Context) -> Result<()> {
        let blocks = queries.len().div_ceil(BLOCK);
        let mut values = linalg::zeros(BLOCK.min(queries.len()), STRETCH.min(candidates.len()), "distances")?;
        let values = values.as_slice_mut().expect("a new matrix is row-major");
        for (block, (queries, lists)) in queries.chunks(BLOCK).zip(lists.chunks_mut(BLOCK)).enumerate() {
            if context.advance(block as f64 / blocks as f64).is_some() {
                break;
            }
            for candidates in candidates.chunks(STRETCH) {
                let values = &mut values[..queries.len() * candidates.len()];
                self.gram.fill(candidates, queries, values.chunks_exact_mut(candidates.len()).collect(), context)?;
                let tasks = queries.iter().zip(lists.iter_mut()).zip(values.chunks_exact(candidates.len()));
                context.for_each(tasks, 2 * values.len(), |((&query, list), values)| {
                    self.offer(query, list, candidates, values);
                });
            }
        }
        context.check()
    }

    fn offer(&self, query: u32, list: &mut Nearest, candidates: &[u32], values: &[f64]) {
        let to_beat = |list: &Nearest| list.get(self.count - 1).map_or(f64::NEG_INFINITY, |last| last.0);
        let mut least = to_beat(list);
        for (&row, value) in candidates.iter().zip(values) {
            let closeness = value - self.half_diagonal[row as usize];
            if closeness > least && row != query && list.iter().all(|known| known.1 != row) {
                list.truncate(self.count - 1);
                list.insert(list.partition_point(|known| known.0 >= closeness), (closeness, row));
                least = to_beat(list);
            }
        }
    }

    /// Compares only rows that some hash table puts in one bucket.
    fn compare_within_buckets(
        &self,
        queries: &[u32],
        candidates: &[u32],
        lists: &mut [Nearest],
        context: &Context,
    ) -> Result<()> {
        let rows = self.gram.given_rows();
        let mut random = runtime::random(self.seed, HASH_STREAM);
        let silent = context.part(0.0);
        let distance = self.typical_distance(queries, candidates, &silent)?;
        let rows = if rows.is_sparse() { rows.select_columns(&rows.used_columns()?)? } else { rows.clone() };
        for table in 0..HASH_TABLES {
            if context.advance(table as f64 / HASH_TABLES as f64).is_some() {
                break;
            }
            for (askers, members) in hashing::buckets(&rows, queries, candidates, SLAB_WIDTH * distance, &mut random)? {
                let asking: Vec<u32> = askers.iter().map(|&asker| queries[asker]).collect();
                let mut own: Vec<Nearest> = askers.iter().map(|&asker| std::mem::take(&mut lists[asker])).collect();
                self.compare(&asking, &members, &mut own, &silent)?;
                askers.into_iter().zip(own).for_each(|(asker, list)| lists[asker] = list);
            }
        }
        context.check()
    }

    /// The mean distance from a query to the last of its neighbours.
    fn typical_distance(&self, queries: &[u32], candidates: &[u32], context: &Context) -> Result<f64> {
        let pilots: Vec<u32> = queries.iter().copied().step_by(queries.len().div_ceil(PILOTS).max(1)).collect();
        let mut lists = vec![Nearest::new(); pilots.len()];
        self.compare(&pilots, candidates, &mut lists, context)?;
        let row = |index: u32| self.gram.given_rows().row(index as usize);
        let distance = |(&pilot, list): (&u32, &Nearest)| Some(row(pilot).squared_distance(row(list.last()?.1)).sqrt());
        Ok(pilots.iter().zip(&lists).filter_map(distance).sum::<f64>() / pilots.len() as f64)
    }
}
