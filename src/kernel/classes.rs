//! One kernel matrix for all the pairs of classes.
//!
//! Every pair shares the plan and the norms. A small pair needs nearly all of its matrix, of which the two classes' own
//! blocks are the same in each of their pairs, and one cross block mirrors the other: so only a quarter is computed.

use std::sync::{Arc, OnceLock};

use super::block::{Block, Lanes, Scratch};
use super::function::Kernel;
use super::gram::Gram;
use super::packing::Tile;
use super::plan::Layout;
use super::table::{PairTable, Table};
use crate::data::Rows;
use crate::error::Result;
use crate::runtime::Context;
use crate::simd::{Aligned, Real};

/// A pair of up to this many rows needs more than a quarter of its matrix, however few its support vectors.
const SMALL_PAIR: usize = 1024;
/// One of up to this many usually does, but gains only if the classes' own blocks are kept,
const MEDIUM_PAIR: usize = 2560;
/// which the default cache allows up to this many bytes. The real budget must not decide: it never changes a model.
const MOST_BYTES_FOR_MEDIUM_PAIRS: usize = 250 << 20;
/// A value of fewer vector operations is computed as fast as it is read.
const FEWEST_TERMS_FOR_A_TABLE: usize = 32;
/// A medium pair's table outgrows the processor's caches, and only dear values repay the trips to memory.
const FEWEST_TERMS_FOR_MEDIUM_PAIRS: usize = 512;

pub struct ClassKernel {
    gram: Gram,
    /// Each class's rows, ascending.
    members: Vec<Vec<u32>>,
    /// The rows of the largest pair that gets a table.
    largest_table: usize,
    /// Whether the classes' packed rows and own blocks fit in the budget. It changes no value.
    keeps_classes: bool,
    kept: Vec<OnceLock<Result<PackedClass>>>,
}

struct PackedClass {
    block: Block<f32>,
    tiles: Vec<Tile<f32>>,
    own_values: Arc<Aligned<f32>>,
}

impl ClassKernel {
    /// `None` where nothing is gained by sharing. A class's `members` may come in any order. `budget` is in bytes.
    pub fn new(kernel: Kernel, rows: &Rows, members: &[Vec<usize>], budget: usize, context: &Context) -> Option<Self> {
        if members.len() <= 2 || kernel == Kernel::Precomputed {
            return None;
        }
        // Each pair reports its own faults, with the names of its classes.
        let gram = Gram::for_training(kernel, rows, context).ok()?;
        let index_bytes = if gram.plan.layout == Layout::Indexed { gram.plan.width * size_of::<usize>() } else { 0 };
        let bytes_of_class = |rows: usize| {
            2 * rows.div_ceil(f32::TILE) * gram.plan.tile_bytes() + index_bytes + rows * rows * size_of::<f32>()
        };
        let bytes_for =
            |pair: usize| members.iter().map(Vec::len).filter(|&rows| rows < pair).map(bytes_of_class).sum();
        let largest_table = match bytes_for(MEDIUM_PAIR) {
            _ if gram.has_table() || gram.terms() < FEWEST_TERMS_FOR_A_TABLE || !gram.suits_f32() => 0,
            0..=MOST_BYTES_FOR_MEDIUM_PAIRS if gram.terms() >= FEWEST_TERMS_FOR_MEDIUM_PAIRS => MEDIUM_PAIR,
            _ => SMALL_PAIR,
        };
        Some(Self {
            members: members.iter().map(|rows| ascending(rows)).collect(),
            largest_table,
            keeps_classes: bytes_for(largest_table) <= budget,
            kept: members.iter().map(|_| OnceLock::new()).collect(),
            gram,
        })
    }

    pub fn kernel(&self) -> Kernel {
        self.gram.kernel()
    }

    /// The square matrix of two classes' rows together, in ascending order.
    pub fn of_pair(&self, classes: [usize; 2], context: &Context) -> Result<Gram> {
        let (rows, positions) = merged(&self.members[classes[0]], &self.members[classes[1]]);
        let gram = self.gram.subset(&rows);
        if rows.len() > self.largest_table {
            return Ok(gram);
        }
        let unkept = [OnceLock::new(), OnceLock::new()];
        let packed = |side: usize| {
            let cell = if self.keeps_classes { &self.kept[classes[side]] } else { &unkept[side] };
            cell.get_or_init(|| self.pack(classes[side], context)).as_ref().map_err(Clone::clone)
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
        let mut values = Aligned::zeroed(count * rows.len())?;
        let mut out: Vec<_> = values.chunks_exact_mut(rows.len()).collect();
        block.fill(&self.gram, &mut Scratch::default(), Lanes { rows, tiles }, &mut out)?;
        Ok(Arc::new(values))
    }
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
    let mut mirror = Aligned::zeroed(rows * columns)?;
    // A cache line's worth of rows at a time, so that each line is written whole.
    for (strip, values) in values.chunks(f32::LINE * columns).enumerate() {
        for (column, out) in mirror.chunks_exact_mut(rows).enumerate() {
            let mirrored = values[column..].iter().step_by(columns);
            out[strip * f32::LINE..].iter_mut().zip(mirrored).for_each(|(out, &value)| *out = value);
        }
    }
    Ok(Arc::new(mirror))
}
