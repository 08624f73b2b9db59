//! Finds rows, and numbers, that are equal.

use super::row::Row;
use super::rows::Rows;
use crate::runtime::Context;

/// The distinct numbers, ascending.
pub fn distinct(numbers: impl IntoIterator<Item = u32>) -> Vec<u32> {
    let mut numbers = Vec::from_iter(numbers);
    numbers.sort_unstable();
    numbers.dedup();
    numbers
}

/// For each row, the first row that equals it (itself, if none comes earlier).
pub fn first_equal_rows(rows: &Rows, context: &Context) -> Vec<u32> {
    const EMPTY: u32 = u32::MAX;
    /// Bounds the work on data whose hashes collide; a duplicate that is missed only costs time.
    const PROBES: usize = 32;
    const ROWS_PER_TASK: usize = 2048;
    /// Rough processor cycles.
    const WORK_PER_ROW: usize = 100;
    let bits = (2 * rows.len()).next_power_of_two().trailing_zeros().max(1);
    let mut table = vec![(EMPTY, 0); 1 << bits];
    let mut hashes = vec![0; rows.len()];
    context.for_each(hashes.chunks_mut(ROWS_PER_TASK).enumerate(), WORK_PER_ROW * rows.len(), |(task, hashes)| {
        hashes.iter_mut().zip(task * ROWS_PER_TASK..).for_each(|(slot, row)| *slot = hash(rows.row(row)));
    });
    let mut first_equal = |(index, hash): (usize, u64)| {
        for probe in 0..PROBES {
            let (other, tag) = &mut table[((hash >> (64 - bits)) as usize + probe) & ((1 << bits) - 1)];
            if *other == EMPTY {
                *other = index as u32;
                *tag = hash as u32;
            }
            if *other == index as u32 || (*tag == hash as u32 && are_equal(rows.row(index), rows.row(*other as usize)))
            {
                return *other;
            }
        }
        index as u32
    };
    hashes.into_iter().enumerate().map(&mut first_equal).collect()
}

fn are_equal(a: Row, b: Row) -> bool {
    a.stored() == b.stored() && (0..a.stored()).all(|position| a.entry(position) == b.entry(position))
}

/// Of some evenly spaced entries: rows that differ only elsewhere are told apart by comparing them.
fn hash(row: Row) -> u64 {
    const ODD: u64 = 0x9E37_79B9_7F4A_7C15;
    const ENTRIES: usize = 32;
    let mut sum = row.stored() as u64;
    for position in (0..row.stored()).step_by(row.stored() / ENTRIES + 1) {
        let (column, value) = row.entry(position);
        let product = u128::from(value.to_bits() ^ ODD) * u128::from((column as u64 + 1).wrapping_mul(ODD) | 1);
        sum = sum.wrapping_add(product as u64 ^ (product >> 64) as u64);
    }
    sum.wrapping_mul(ODD)
}
