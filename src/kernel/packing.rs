//! Copies rows into the two forms that the SIMD loops read.

use super::GROUP;
use super::plan::{Layout, Plan};
use crate::data::Row;
use crate::error::Result;
use crate::runtime::memory;
use crate::simd::{Aligned, Real};

/// A row with its `|x'|^2`.
pub type Measured<'a> = (Row<'a>, f64);

/// Up to `T::TILE` rows, transposed: each slot holds one column of all of them.
#[derive(Debug, Default)]
pub struct Tile<T> {
    pub values: Aligned<T>,
    pub bias: Aligned<T>,
    /// In the slotted layout, each column's slot. Slot 0 is all zeros and serves the columns that no row uses.
    pub slots: Vec<u32>,
    slotted_columns: Vec<u32>,
}

impl<T: Real> Tile<T> {
    pub fn pack<'a>(&mut self, plan: &Plan, rows: impl Iterator<Item = Measured<'a>> + Clone) -> Result<()> {
        self.bias.grow_to(T::TILE)?;
        for (bias, (row, norm)) in self.bias.iter_mut().zip(rows.clone()) {
            *bias = T::of(plan.bias(row, norm));
        }
        let rows = rows.map(|(row, _)| row);
        if plan.layout == Layout::Slotted {
            return self.pack_slotted(plan, rows);
        }
        self.values.grow_to(plan.width * T::TILE)?;
        let values = &mut self.values[..plan.width * T::TILE];
        if plan.layout == Layout::Spread {
            values.fill(T::ZERO);
        }
        for (lane, row) in rows.enumerate() {
            if plan.is_dense() {
                write_centred(plan, row, plan.scale, values, lane, T::TILE);
            } else {
                row.for_each(|column, value| {
                    if let Some(item) = values.get_mut(column * T::TILE + lane) {
                        *item = T::of(plan.scale * value);
                    }
                });
            }
        }
        Ok(())
    }

    fn pack_slotted<'a>(&mut self, plan: &Plan, rows: impl Iterator<Item = Row<'a>> + Clone) -> Result<()> {
        if self.slots.len() < plan.width {
            self.slots = memory::filled(0, plan.width, "a kernel tile")?;
            self.slotted_columns.clear();
        }
        self.slotted_columns.drain(..).for_each(|column| self.slots[column as usize] = 0);
        let slots = &mut self.slots[..plan.width];
        for row in rows.clone() {
            row.for_each(|column, _| {
                if let Some(slot @ 0) = slots.get_mut(column) {
                    self.slotted_columns.push(column as u32);
                    *slot = self.slotted_columns.len() as u32;
                }
            });
        }
        let len = (self.slotted_columns.len() + 1) * T::TILE;
        self.values.grow_to(len.next_power_of_two())?;
        let values = &mut self.values[..len];
        values.fill(T::ZERO);
        for (lane, row) in rows.enumerate() {
            row.for_each(|column, value| {
                if let Some(&slot) = slots.get(column) {
                    values[slot as usize * T::TILE + lane] = T::of(plan.scale * value);
                }
            });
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

/// A batch of pivots.
#[derive(Debug, Default)]
pub struct Pivots<T> {
    pub count: usize,
    /// In the dense layouts, padded to whole groups.
    pub bias: Vec<T>,
    /// In the dense layouts, by group, then column, then member. Otherwise the entries of one pivot after another.
    pub values: Vec<T>,
    pub columns: Vec<u32>,
    /// Where each pivot's entries end; empty when the pivots are in groups.
    pub ends: Vec<usize>,
}

impl<T: Real> Pivots<T> {
    pub fn pack<'a>(plan: &Plan, rows: impl ExactSizeIterator<Item = Measured<'a>> + Clone) -> Result<Self> {
        let mut pivots = Self::default();
        if !plan.is_dense() {
            let entries = rows.clone().map(|(row, _)| row.values().len()).sum();
            pivots.values = memory::with_capacity(entries, "kernel pivots")?;
            pivots.columns = memory::with_capacity(entries, "kernel pivots")?;
            rows.for_each(|row| pivots.push(plan, row));
            return Ok(pivots);
        }
        pivots.count = rows.len();
        let (padded, group) = (pivots.count.next_multiple_of(GROUP), GROUP * plan.width);
        pivots.bias = vec![T::ZERO; padded];
        pivots.values = memory::filled(T::ZERO, padded * plan.width, "kernel pivots")?;
        for (index, (row, norm)) in rows.enumerate() {
            pivots.bias[index] = T::of(plan.bias(row, norm));
            let out = &mut pivots.values[index / GROUP * group..][..group];
            write_centred(plan, row, plan.pivot_scale(), out, index % GROUP, GROUP);
        }
        Ok(pivots)
    }

    /// Replaces the contents by one pivot, as a list of entries whatever the layout.
    pub fn pack_one(&mut self, plan: &Plan, row: Row) {
        self.count = 0;
        self.bias.clear();
        self.values.clear();
        self.columns.clear();
        self.ends.clear();
        self.push(plan, (row, plan.squared_norm(row)));
    }

    fn push(&mut self, plan: &Plan, (row, norm): Measured) {
        let scale = plan.pivot_scale();
        match row {
            _ if plan.is_dense() => {
                let start = self.values.len();
                self.values.resize(start + plan.width, T::ZERO);
                self.columns.extend(0..plan.width as u32);
                write_centred(plan, row, scale, &mut self.values[start..], 0, 1);
            }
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
