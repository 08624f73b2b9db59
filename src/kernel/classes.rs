//! One kernel matrix for all the pairs of classes.
//!
//! Every pair shares the scheme and the norms. A small pair needs nearly all of its matrix, of which the two classes' own
//! blocks are the same in each of their pairs, and one cross block mirrors the other: so only a quarter is computed.
//! A large pair needs only some rows, and shares [their parts within a class](super::class_rows).

use std::sync::{Arc, OnceLock};

use super::block::{Block, Lanes, Scratch};
use super::class_rows::{ClassRows, PairRows};
use super::function::Kernel;
use super::gram::Gram;
use super::packing::Tile;
use super::scheme::Layout;
use super::table::{PairTable, Table, padded};
use crate::data::Rows;
use crate::error::Result;
use crate::plan::{self, Thresholds};
use crate::runtime::{Context, Ranks, memory};
use crate::simd::{Aligned, Real};

pub struct ClassKernel {
    gram: Gram,
    /// Each class's rows, ascending.
    members: Vec<Vec<u32>>,
    /// The rows of the largest pair that repays a table.
    largest_small_pair: usize,
    /// Whether the tables, with the classes' packed rows and own blocks, fit in the budget. It changes no value.
    has_tables: bool,
    bytes_of_budget: usize,
    kept: Vec<OnceLock<Result<PackedClass>>>,
    /// The share of each class's own block that the large pairs may keep; `None` if they share nothing.
    share_for_large_pairs: Option<f64>,
    class_rows: Vec<OnceLock<Result<Arc<ClassRows<f32>>>>>,
}

struct PackedClass {
    block: Block<f32>,
    tiles: Vec<Tile<f32>>,
    own_values: Arc<Aligned<f32>>,
}

impl ClassKernel {
    /// `None` where nothing is gained by sharing. A class's `members` may come in any order. `cache_bytes` is the whole call's.
    pub fn new(
        kernel: Kernel,
        rows: &Rows,
        members: &[Vec<usize>],
        cache_bytes: usize,
        thresholds: &Thresholds,
        context: &Context,
    ) -> Option<Self> {
        if members.len() <= 2 || kernel == Kernel::Precomputed {
            return None;
        }
        // Each pair reports its own faults, with the names of its classes.
        let mut gram = Gram::new(kernel, rows, context).ok()?;
        if plan::takes_whole_matrix(&gram.shape(&Ranks::alone()).ok()?, thresholds) {
            gram = gram.with_whole_matrix(context).ok()?;
        }
        let shape = gram.shape(&Ranks::alone()).ok()?;
        let largest_small_pair = plan::class_blocks(&shape, thresholds);
        let sizes = Vec::from_iter(members.iter().map(Vec::len).filter(|&rows| rows < largest_small_pair));
        let bytes = bytes_of_tables(&gram, &sizes, context.threads());
        // Small pairs need no cache of their own, and large ones nothing from here, but a fit may have both.
        let budget = context.portion(cache_bytes) / 2;
        let has_tables = bytes <= budget && memory::can_spare(bytes);
        let bytes = if has_tables { bytes } else { 0 };
        let mut sizes = Vec::from_iter(members.iter().map(Vec::len));
        sizes.sort_unstable();
        let has_large_pair = sizes.iter().rev().take(2).sum::<usize>() > largest_small_pair;
        let shares_rows = has_large_pair && plan::shares_class_rows(&shape, thresholds);
        let room = shares_rows.then(|| room_for_rows(&gram, &sizes, budget - bytes)).flatten();
        let bytes = bytes + room.map_or(0, |(_, bytes)| bytes);
        Some(Self {
            members: members.iter().map(|rows| ascending(rows)).collect(),
            largest_small_pair,
            has_tables,
            bytes_of_budget: bytes * (cache_bytes / (2 * budget).max(1)),
            kept: members.iter().map(|_| OnceLock::new()).collect(),
            share_for_large_pairs: room.map(|(share, _)| share),
            class_rows: members.iter().map(|_| OnceLock::new()).collect(),
            gram,
        })
    }

    /// What its kernel values take of the whole call's budget, were every fit beside this one to keep as many.
    pub fn bytes_of_budget(&self) -> usize {
        self.bytes_of_budget
    }

    /// The square matrix of two classes' rows together, in ascending order.
    pub fn of_pair(&self, classes: [usize; 2], context: &Context) -> Result<Gram> {
        let (rows, positions) = merged(&self.members[classes[0]], &self.members[classes[1]]);
        let mut gram = self.gram.subset(&rows);
        gram.is_small_pair = rows.len() <= self.largest_small_pair;
        if let Some(share) = self.share_for_large_pairs.filter(|_| !gram.is_small_pair) {
            let rows_of = |class: usize| {
                let new = || ClassRows::new(&self.gram, &self.members[class], share, context).map(Arc::new);
                self.class_rows[class].get_or_init(new).clone()
            };
            gram.pair_rows = Some(Arc::new(PairRows::new([rows_of(classes[0])?, rows_of(classes[1])?], positions)));
            return Ok(gram);
        }
        if !gram.is_small_pair || !self.has_tables {
            return Ok(gram);
        }
        let packed = |side: usize| {
            self.kept[classes[side]].get_or_init(|| self.pack(classes[side], context)).as_ref().map_err(Clone::clone)
        };
        // The first pairs all have the first class, so beginning with the other keeps threads from waiting.
        let second = packed(1)?;
        let first = packed(0)?;
        let sizes = classes.map(|class| self.members[class].len());
        let cross = self.values(&first.block, sizes[0], classes[1], &second.tiles)?;
        let mirror = transposed(&cross, sizes)?;
        let blocks = [[Arc::clone(&first.own_values), cross], [mirror, Arc::clone(&second.own_values)]];
        Ok(gram.with_table(Table::Pair(PairTable { blocks, sizes, positions })))
    }

    fn pack(&self, class: usize, context: &Context) -> Result<PackedClass> {
        let rows = &self.members[class];
        let block = Block::new(&self.gram, rows, context)?;
        let tiles = self.gram.pack(rows, usize::MAX, context)?;
        let own_values = self.values(&block, rows.len(), class, &tiles)?;
        Ok(PackedClass { block, tiles, own_values })
    }

    /// The values of a block of so many rows, each against the class whose tiles are given.
    fn values(&self, block: &Block<f32>, count: usize, class: usize, tiles: &[Tile<f32>]) -> Result<Arc<Aligned<f32>>> {
        let rows = &self.members[class];
        let mut values = Aligned::zeroed(count * padded(rows.len()))?;
        let mut out: Vec<_> = values.chunks_exact_mut(padded(rows.len())).collect();
        block.fill(&self.gram, &mut Scratch::default(), Lanes { rows, tiles }, &mut out)?;
        Ok(Arc::new(values))
    }
}

/// What classes of these sizes keep, and the two cross blocks of each pair that is being solved.
fn bytes_of_tables(gram: &Gram, sizes: &[usize], threads: usize) -> usize {
    let scheme = &*gram.scheme;
    let of_index = if scheme.layout == Layout::Indexed { scheme.width * size_of::<u32>() } else { 0 };
    let of_block = |rows: usize| rows * padded(rows) * size_of::<f32>();
    let of_class = |&rows: &usize| 2 * rows.div_ceil(f32::TILE) * scheme.tile_bytes() + of_index + of_block(rows);
    let largest = sizes.iter().copied().max().unwrap_or(0);
    sizes.iter().map(of_class).sum::<usize>() + 2 * threads * of_block(largest)
}

/// The share of the classes' own blocks that fits the `budget` beside their packed rows, and the bytes of both.
/// `None` if that share is too small to be of use.
fn room_for_rows(gram: &Gram, sizes: &[usize], budget: usize) -> Option<(f64, usize)> {
    const LEAST_SHARE: f64 = 0.05;
    let of_tiles = sizes.iter().map(|rows| rows.div_ceil(f32::TILE)).sum::<usize>() * gram.scheme.tile_bytes();
    let of_blocks = sizes.iter().map(|&rows| (rows as f64).powi(2)).sum::<f64>() * size_of::<f32>() as f64;
    let share = (budget.checked_sub(of_tiles)? as f64 / of_blocks).min(1.0);
    let bytes = of_tiles + (share * of_blocks) as usize;
    (share >= LEAST_SHARE && memory::can_spare(bytes)).then_some((share, bytes))
}

fn ascending(rows: &[usize]) -> Vec<u32> {
    let mut rows: Vec<u32> = rows.iter().map(|&row| row as u32).collect();
    rows.sort_unstable();
    rows
}

/// Two ascending lists as one, and each item's position in the two end to end.
fn merged(first: &[u32], second: &[u32]) -> (Vec<u32>, Vec<u32>) {
    let mut taken_from_first = 0;
    let next = |taken: usize| match (first.get(taken_from_first), second.get(taken - taken_from_first)) {
        (Some(&row), other) if other.is_none_or(|&other| row < other) => {
            taken_from_first += 1;
            (row, taken_from_first as u32 - 1)
        }
        _ => (second[taken - taken_from_first], (first.len() + taken - taken_from_first) as u32),
    };
    (0..first.len() + second.len()).map(next).unzip()
}

fn transposed(values: &[f32], [rows, columns]: [usize; 2]) -> Result<Arc<Aligned<f32>>> {
    let mut mirror = Aligned::zeroed(padded(rows) * columns)?;
    // A cache line's worth of rows at a time, so that each line is written whole.
    for (strip, values) in values.chunks(f32::LINE * padded(columns)).enumerate() {
        for (column, out) in mirror.chunks_exact_mut(padded(rows)).enumerate() {
            let mirrored = values[column..].iter().step_by(padded(columns));
            out[strip * f32::LINE..].iter_mut().zip(mirrored).for_each(|(out, &value)| *out = value);
        }
    }
    Ok(Arc::new(mirror))
}
