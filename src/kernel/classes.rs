//! One kernel matrix for all the pairs of classes.
//!
//! Every pair shares the plan and the norms. A small pair needs nearly all of its matrix, of which the two classes' own
//! blocks are the same in each of their pairs, and one cross block mirrors the other: so only a quarter is computed.

use std::sync::OnceLock;

use super::block::{Block, Lanes, Scratch};
use super::function::Kernel;
use super::gram::Gram;
use super::packing::Tile;
use super::plan::Layout;
use super::table::Table;
use crate::data::Rows;
use crate::error::Result;
use crate::runtime::{Context, memory};

/// A larger pair usually needs less than a quarter of its matrix.
const MOST_ROWS_IN_A_TABLE: usize = 1024;
/// A value of fewer vector operations is computed as fast as it is copied.
const FEWEST_TERMS_FOR_A_TABLE: usize = 32;

pub struct ClassKernel {
    gram: Gram,
    /// Each class's rows, ascending.
    members: Vec<Vec<u32>>,
    /// Whether the classes' packed rows and own blocks fit in the budget. It changes no value.
    keeps_classes: bool,
    kept: Vec<OnceLock<Result<PackedClass>>>,
}

struct PackedClass {
    block: Block<f32>,
    tiles: Vec<Tile<f32>>,
    /// The class's own block of the matrix, row by row.
    own_values: Vec<f32>,
}

impl ClassKernel {
    /// `None` where nothing is gained by sharing. `budget` is in bytes.
    pub fn new(kernel: Kernel, rows: &Rows, members: &[Vec<usize>], budget: usize, context: &Context) -> Option<Self> {
        if members.len() <= 2 || kernel == Kernel::Precomputed {
            return None;
        }
        // Each pair reports its own faults, with the names of its classes.
        let gram = Gram::new(kernel, rows, context).ok()?;
        let tile_bytes = gram.plan.tile_bytes();
        let index_bytes = if gram.plan.layout == Layout::Indexed { gram.plan.width * size_of::<usize>() } else { 0 };
        let bytes = |rows: usize| rows.div_ceil(64) * 2 * tile_bytes + index_bytes + rows * rows * size_of::<f32>();
        let small_classes = members.iter().map(Vec::len).filter(|&rows| rows < MOST_ROWS_IN_A_TABLE);
        Some(Self {
            gram,
            members: members.iter().map(|rows| rows.iter().map(|&row| row as u32).collect()).collect(),
            keeps_classes: small_classes.map(bytes).sum::<usize>() <= budget,
            kept: members.iter().map(|_| OnceLock::new()).collect(),
        })
    }

    pub fn kernel(&self) -> Kernel {
        self.gram.kernel()
    }

    /// The square matrix of two classes' rows together, in ascending order.
    pub fn of_pair(&self, classes: [usize; 2], context: &Context) -> Result<Gram> {
        let [first, second] = classes.map(|class| &self.members[class]);
        let mut order: Vec<(u32, u32)> = first.iter().chain(second).copied().zip(0..).collect();
        order.sort();
        let (rows, positions): (Vec<u32>, Vec<u32>) = order.into_iter().unzip();
        let gram = self.gram.subset(&rows);
        if rows.len() > MOST_ROWS_IN_A_TABLE || gram.terms() < FEWEST_TERMS_FOR_A_TABLE || !gram.suits_f32() {
            return Ok(gram);
        }
        let values = Rows::from_singles(rows.len(), rows.len(), self.values_of_pair(classes, context)?);
        let rows = values.select(positions.iter().map(|&position| position as usize));
        Ok(gram.with_table(Table { rows, columns: positions }))
    }

    /// The pair's matrix, with the first class's rows before the second's.
    fn values_of_pair(&self, classes: [usize; 2], context: &Context) -> Result<Vec<f32>> {
        let unkept = [OnceLock::new(), OnceLock::new()];
        let packed = |side: usize| {
            let cell = if self.keeps_classes { &self.kept[classes[side]] } else { &unkept[side] };
            cell.get_or_init(|| self.pack(classes[side], context)).as_ref().map_err(Clone::clone)
        };
        let first = packed(0)?;
        let second = packed(1)?;
        let [first_len, second_len] = classes.map(|class| self.members[class].len());
        let len = first_len + second_len;
        let mut values = memory::zeroed(len * len, "a pair's kernel matrix")?;
        let (upper, lower) = values.split_at_mut(first_len * len);

        let mut cross = Vec::with_capacity(first_len);
        for (row, own) in upper.chunks_exact_mut(len).zip(first.own_values.chunks_exact(first_len)) {
            let (left, right) = row.split_at_mut(first_len);
            left.copy_from_slice(own);
            cross.push(right);
        }
        let lanes = Lanes { rows: &self.members[classes[1]], tiles: &second.tiles };
        first.block.fill(&self.gram, &mut Scratch::default(), lanes, &mut cross)?;
        let lower_rows = lower.chunks_exact_mut(len).zip(second.own_values.chunks_exact(second_len));
        for (column, (row, own)) in lower_rows.enumerate() {
            let (left, right) = row.split_at_mut(first_len);
            left.iter_mut().zip(&cross).for_each(|(value, mirror)| *value = mirror[column]);
            right.copy_from_slice(own);
        }
        Ok(values)
    }

    fn pack(&self, class: usize, context: &Context) -> Result<PackedClass> {
        let rows = &self.members[class];
        let block = Block::new(&self.gram, rows, context)?;
        let tiles = self.gram.pack(rows, usize::MAX, context)?;
        let mut own_values = memory::zeroed(rows.len() * rows.len(), "a class's kernel matrix")?;
        let mut out: Vec<_> = own_values.chunks_exact_mut(rows.len()).collect();
        block.fill(&self.gram, &mut Scratch::default(), Lanes { rows, tiles: &tiles }, &mut out)?;
        Ok(PackedClass { block, tiles, own_values })
    }
}
