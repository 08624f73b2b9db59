//! Copies rows into the two forms that the SIMD loops read.

use super::GROUP;
use super::centring::RUN;
use super::postings::LaneEntry;
use super::scheme::{Layout, Scheme};
use super::side::Measured;
use crate::data::Row;
use crate::error::Result;
use crate::runtime::memory;
use crate::simd::{Aligned, MAX_WIDTH, Real, Routine, Simd};

#[derive(Debug, Clone, Copy)]
#[repr(align(64))]
pub struct ByteLanes(pub [u8; 64]);

/// Up to `T::TILE` rows, transposed, so that each row is a SIMD lane.
#[derive(Debug, Default)]
pub struct Tile<T> {
    pub rows: usize,
    /// In the dense layouts, four *panels* of `T::LINE` rows, each with one cache line for each column.
    /// Otherwise `T::TILE` values for each slot.
    pub values: Aligned<T>,
    pub bias: Aligned<T>,
    /// In the binary layout, in place of `values`.
    pub bytes: Vec<ByteLanes>,
    /// In the indexed layout, the entries in columns that have no slot.
    pub rare: Vec<LaneEntry<T>>,
}

impl<T: Real> Tile<T> {
    pub fn pack(&mut self, scheme: &Scheme, rows: &[Measured]) -> Result<()> {
        self.rows = rows.len();
        self.bias.grow_to(T::TILE)?;
        for (bias, &(row, norm)) in self.bias.iter_mut().zip(rows) {
            *bias = T::of(scheme.bias(row, norm));
        }
        if scheme.layout == Layout::Binary {
            self.pack_bytes(scheme, rows);
            return Ok(());
        }
        self.values.grow_to(scheme.slots * T::TILE)?;
        let values = &mut self.values[..scheme.slots * T::TILE];
        if scheme.is_dense() {
            match T::LINE {
                8 => T::dispatch(Interleave::<T, 8> { scheme, rows, scale: scheme.scale, values }),
                _ => T::dispatch(Interleave::<T, 16> { scheme, rows, scale: scheme.scale, values }),
            }
            return Ok(());
        }
        values.fill(T::ZERO);
        if scheme.layout == Layout::Indexed {
            return self.pack_indexed(scheme, rows);
        }
        for (lane, (row, _)) in rows.iter().enumerate() {
            row.for_each(|column, value| {
                if let Some(item) = values.get_mut(column * T::TILE + lane) {
                    *item = T::of(scheme.scale * value);
                }
            });
        }
        Ok(())
    }

    /// Each entry is written both ways, which avoids a branch. Slot 0 takes the rare ones, and is never read.
    fn pack_indexed(&mut self, scheme: &Scheme, rows: &[Measured]) -> Result<()> {
        let stored: usize = rows.iter().map(|(row, _)| row.stored()).sum();
        self.rare = memory::filled(LaneEntry::default(), stored + 1, "a tile of rows")?;
        let values = &mut *self.values;
        let mut count = 0;
        for ((row, _), lane) in rows.iter().zip(0..) {
            row.for_each(|column, value| {
                let slot = scheme.slot(column) as usize;
                let value = T::of(scheme.scale * value);
                values[slot * T::TILE + lane as usize] = value;
                self.rare[count] = LaneEntry { column: column as u32, lane, value };
                count += usize::from((slot == 0) & (column < scheme.width));
            });
        }
        self.rare.truncate(count);
        Ok(())
    }

    fn pack_bytes(&mut self, scheme: &Scheme, rows: &[Measured]) {
        self.bytes.clear();
        self.bytes.resize(scheme.width, ByteLanes([0; 64]));
        for (lane, (row, _)) in rows.iter().enumerate() {
            row.for_each(|column, _| {
                if let Some(slot) = self.bytes.get_mut(column) {
                    slot.0[lane] = 1;
                }
            });
        }
    }
}

/// Writes `scale (x - centre)` for groups of `STRIDE` rows: one group after another, and in each a column at a time.
struct Interleave<'a, T, const STRIDE: usize> {
    scheme: &'a Scheme,
    rows: &'a [Measured<'a>],
    scale: f64,
    values: &'a mut [T],
}

impl<T: Real, const STRIDE: usize> Routine<T> for Interleave<'_, T, STRIDE> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd<T>>(self, simd: S) {
        let scheme = self.scheme;
        let mut runs = [[T::ZERO; RUN]; STRIDE];
        let mut scratch = [0.0; RUN];
        let (columns, _) = self.values.as_chunks_mut::<STRIDE>();
        for (group, rows) in columns.chunks_mut(scheme.width.max(1)).zip(self.rows.chunks(STRIDE)) {
            // A run of columns at a time, so that it is transposed within the first-level cache.
            for (number, columns) in group.chunks_mut(RUN).enumerate() {
                for (run, &(row, _)) in runs.iter_mut().zip(rows) {
                    scheme.centre_run(row, number * RUN, self.scale, &mut run[..columns.len()], &mut scratch);
                }
                // A vector that is wider than a group spills into the next columns, so the last are copied one by one.
                let spill = S::WIDTH.div_ceil(STRIDE) - 1;
                let transposed = if STRIDE == 1 { 0 } else { columns.len().saturating_sub(spill) };
                transpose(simd, &runs, transposed, columns.as_flattened_mut());
                for (column, members) in columns.iter_mut().enumerate().take(RUN).skip(transposed) {
                    members.iter_mut().zip(&runs).for_each(|(value, run)| *value = run[column]);
                }
            }
        }
    }
}

/// Writes the first `count` columns of the runs to `out`, one after another.
#[inline(always)]
fn transpose<T: Real, S: Simd<T>, const STRIDE: usize>(
    simd: S,
    runs: &[[T; RUN]; STRIDE],
    count: usize,
    out: &mut [T],
) {
    for first_column in (0..count).step_by(S::WIDTH) {
        for down in 0..STRIDE.div_ceil(S::WIDTH) {
            // The last square may overlap the one before.
            let first_row = (down * S::WIDTH).min(STRIDE.saturating_sub(S::WIDTH));
            let mut square = [simd.splat(T::ZERO); MAX_WIDTH];
            for row in 0..S::WIDTH.min(STRIDE) {
                square[row] = simd.load(&runs[first_row + row][first_column..]);
            }
            let square = simd.transpose(square);
            for column in 0..S::WIDTH {
                if first_column + column < count {
                    simd.store(&mut out[(first_column + column) * STRIDE + first_row..], square[column]);
                }
            }
        }
    }
}

/// Rows whose features are broadcast against a tile, a column at a time. They are its *members*.
#[derive(Debug, Default)]
pub struct Batch<T> {
    pub count: usize,
    /// In the dense layouts, padded to whole groups, as `values` is.
    pub bias: Vec<T>,
    /// In the dense layouts by group, then column, then member. Otherwise one member's entries after another's.
    pub values: Vec<T>,
    /// Outside the dense layouts, each entry's slot in a tile.
    pub slots: Vec<u32>,
    /// Outside the dense layouts, where each member's entries end.
    pub ends: Vec<usize>,
}

impl<T: Real> Batch<T> {
    pub fn pack(scheme: &Scheme, rows: &[Measured]) -> Result<Self> {
        let mut batch = Self::default();
        if scheme.is_dense() {
            let padded = rows.len().next_multiple_of(GROUP);
            batch.values = memory::zeroed(padded * scheme.width, "a batch of rows")?;
            T::dispatch(Interleave::<T, GROUP> {
                scheme,
                rows,
                scale: scheme.batch_scale(),
                values: &mut batch.values,
            });
            batch.fill(scheme, rows);
            batch.bias.resize(padded, T::ZERO);
        } else {
            let entries = rows.iter().map(|(row, _)| row.stored()).sum();
            batch.values = memory::with_capacity(entries, "a batch of rows")?;
            batch.slots = memory::with_capacity(entries, "a batch of rows")?;
            batch.fill(scheme, rows);
        }
        Ok(batch)
    }

    /// Replaces the contents by one row, with room for the fullest row, so that no later one allocates.
    pub fn pack_one(&mut self, scheme: &Scheme, row: Measured) {
        self.bias.clear();
        self.slots.clear();
        self.ends.clear();
        if scheme.is_dense() {
            self.values.resize(scheme.width, T::ZERO);
            T::dispatch(Interleave::<T, 1> {
                scheme,
                rows: &[row],
                scale: scheme.batch_scale(),
                values: &mut self.values,
            });
        } else {
            self.values.clear();
            self.values.reserve(scheme.width);
            self.slots.reserve(scheme.width);
        }
        self.fill(scheme, &[row]);
    }

    /// Everything but the values of a dense layout.
    fn fill(&mut self, scheme: &Scheme, rows: &[Measured]) {
        self.count = rows.len();
        self.bias.extend(rows.iter().map(|&(row, norm)| T::of(scheme.bias(row, norm))));
        if !scheme.is_dense() {
            rows.iter().for_each(|&(row, _)| self.push_entries(scheme, row));
        }
    }

    fn push_entries(&mut self, scheme: &Scheme, row: Row) {
        let scale = scheme.batch_scale();
        match row {
            _ if scheme.layout == Layout::Indexed => self.push_frequent_entries(scheme, row),
            Row::Sparse { columns, values } if columns.last().is_none_or(|&last| (last as usize) < scheme.width) => {
                self.slots.extend_from_slice(columns);
                self.values.extend(values.iter().map(|value| T::of(scale * value)));
            }
            _ => {
                for (column, value) in row.nonzeros().take_while(|entry| entry.0 < scheme.width) {
                    self.slots.push(column as u32);
                    self.values.push(T::of(scale * value));
                }
            }
        }
        self.ends.push(self.values.len());
    }

    /// Every entry is written and only the frequent ones are counted, which avoids a branch.
    fn push_frequent_entries(&mut self, scheme: &Scheme, row: Row) {
        let scale = scheme.batch_scale();
        let mut count = self.values.len();
        self.slots.resize(count + row.stored(), 0);
        self.values.resize(count + row.stored(), T::ZERO);
        row.for_each(|column, value| {
            self.slots[count] = scheme.slot(column);
            self.values[count] = T::of(scale * value);
            count += usize::from(scheme.slot(column) > 0);
        });
        self.slots.truncate(count);
        self.values.truncate(count);
    }
}
