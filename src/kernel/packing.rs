//! Copies rows into the two forms that the SIMD loops read.

use super::GROUP;
use super::plan::{Layout, Plan};
use crate::data::Row;
use crate::error::Result;
use crate::runtime::memory;
use crate::simd::{Aligned, Real};

/// A row with its `|x'|^2`.
pub type Measured<'a> = (Row<'a>, f64);

#[derive(Debug, Clone, Copy)]
#[repr(align(64))]
pub struct ByteLanes(pub [u8; 64]);

/// Up to `T::TILE` rows, transposed: each slot holds one column of all of them.
#[derive(Debug, Default)]
pub struct Tile<T> {
    pub values: Aligned<T>,
    pub bias: Aligned<T>,
    /// In the binary layout, in place of `values`.
    pub bytes: Vec<ByteLanes>,
}

impl<T: Real> Tile<T> {
    pub fn pack<'a>(&mut self, plan: &Plan, rows: impl Iterator<Item = Measured<'a>> + Clone) -> Result<()> {
        self.bias.grow_to(T::TILE)?;
        for (bias, (row, norm)) in self.bias.iter_mut().zip(rows.clone()) {
            *bias = T::of(plan.bias(row, norm));
        }
        let rows = rows.map(|(row, _)| row);
        if plan.layout == Layout::Binary {
            self.bytes.clear();
            self.bytes.resize(plan.width, ByteLanes([0; 64]));
            for (lane, row) in rows.enumerate() {
                row.for_each(|column, _| {
                    if let Some(slot) = self.bytes.get_mut(column) {
                        slot.0[lane] = 1;
                    }
                });
            }
            return Ok(());
        }
        self.values.grow_to(plan.slots * T::TILE)?;
        let values = &mut self.values[..plan.slots * T::TILE];
        if !plan.is_dense() {
            values.fill(T::ZERO);
        }
        for (lane, row) in rows.enumerate() {
            let mut write = |slot: usize, value: f64| {
                if let Some(item) = values.get_mut(slot * T::TILE + lane) {
                    *item = T::of(plan.scale * value);
                }
            };
            match plan.layout {
                Layout::Spread => row.for_each(write),
                // Slot 0 takes the rare columns, and is never read.
                Layout::Indexed => row.for_each(|column, value| {
                    write(plan.slot(column).unwrap_or(0) as usize, value);
                }),
                _ => write_centred(plan, row, plan.scale, values, lane, T::TILE),
            }
        }
        Ok(())
    }
}

/// Writes `scale (row - centre)` to every `stride`-th item of `out`, from `first` on.
#[inline(always)]
fn write_centred<T: Real>(plan: &Plan, row: Row, scale: f64, out: &mut [T], first: usize, stride: usize) {
    let slots = out.chunks_exact_mut(stride).zip(&plan.centre);
    match row {
        Row::Dense(values) if values.len() >= plan.width => {
            slots.zip(values).for_each(|((slot, centre), value)| slot[first] = T::of(scale * (value - centre)));
        }
        _ => {
            slots.for_each(|(slot, centre)| slot[first] = T::of(scale * -centre));
            row.for_each(|column, value| {
                if let Some(centre) = plan.centre.get(column) {
                    out[column * stride + first] = T::of(scale * (value - centre));
                }
            });
        }
    }
}

/// Rows whose features are broadcast against a tile, a column at a time. They are its *members*.
#[derive(Debug, Default)]
pub struct Batch<T> {
    pub count: usize,
    /// In the dense layouts, padded to whole groups.
    pub bias: Vec<T>,
    /// In the dense layouts, by group, then column, then member. Otherwise the entries of one member after another.
    pub values: Vec<T>,
    pub columns: Vec<u32>,
    /// Where each member's entries end; empty when the members are in groups.
    pub ends: Vec<usize>,
}

impl<T: Real> Batch<T> {
    pub fn pack<'a>(plan: &Plan, rows: impl ExactSizeIterator<Item = Measured<'a>> + Clone) -> Result<Self> {
        let mut batch = Self::default();
        if !plan.is_dense() {
            let entries = rows.clone().map(|(row, _)| row.values().len()).sum();
            batch.values = memory::with_capacity(entries, "a batch of rows")?;
            batch.columns = memory::with_capacity(entries, "a batch of rows")?;
            rows.for_each(|row| batch.push(plan, row));
            return Ok(batch);
        }
        batch.count = rows.len();
        let (padded, group) = (batch.count.next_multiple_of(GROUP), GROUP * plan.width);
        batch.bias = vec![T::ZERO; padded];
        batch.values = memory::filled(T::ZERO, padded * plan.width, "a batch of rows")?;
        for (index, (row, norm)) in rows.enumerate() {
            batch.bias[index] = T::of(plan.bias(row, norm));
            let out = &mut batch.values[index / GROUP * group..][..group];
            write_centred(plan, row, plan.batch_scale(), out, index % GROUP, GROUP);
        }
        Ok(batch)
    }

    /// Replaces the contents by one member, as a list of entries whatever the layout.
    pub fn pack_one(&mut self, plan: &Plan, row: Row) {
        self.count = 0;
        self.bias.clear();
        self.values.clear();
        self.columns.clear();
        self.ends.clear();
        // Room for the fullest row, so that no later row allocates.
        self.values.reserve(plan.width);
        self.columns.reserve(plan.width);
        self.push(plan, (row, plan.squared_norm(row)));
    }

    fn push(&mut self, plan: &Plan, (row, norm): Measured) {
        let scale = plan.batch_scale();
        match row {
            _ if plan.is_dense() => {
                let start = self.values.len();
                self.values.resize(start + plan.width, T::ZERO);
                self.columns.extend(0..plan.width as u32);
                write_centred(plan, row, scale, &mut self.values[start..], 0, 1);
            }
            _ if plan.layout == Layout::Indexed => row.for_each(|column, value| {
                if let Some(slot) = plan.slot(column) {
                    self.columns.push(slot);
                    self.values.push(T::of(scale * value));
                }
            }),
            Row::Sparse { columns, values } if columns.last().is_none_or(|&last| (last as usize) < plan.width) => {
                self.columns.extend_from_slice(columns);
                self.values.extend(values.iter().map(|value| T::of(scale * value)));
            }
            _ => {
                for (column, value) in row.nonzeros().take_while(|entry| entry.0 < plan.width) {
                    self.columns.push(column as u32);
                    self.values.push(T::of(scale * value));
                }
            }
        }
        self.bias.push(T::of(plan.bias(row, norm)));
        self.ends.push(self.values.len());
        self.count += 1;
    }
}
