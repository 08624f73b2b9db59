//! Finds rows that are equal.

use super::{Row, Rows};

/// For each row, the first row that equals it (itself, if none comes earlier).
pub fn first_equal_rows(rows: &Rows) -> Vec<u32> {
    const EMPTY: u32 = u32::MAX;
    /// Bounds the work on data whose hashes collide; a duplicate that is missed only costs time.
    const PROBES: usize = 32;
    let bits = (2 * rows.len()).next_power_of_two().trailing_zeros().max(1);
    let mut table = vec![(EMPTY, 0); 1 << bits];
    let mut first_equal = |(index, row): (usize, Row)| {
        let hash = hash(row);
        for probe in 0..PROBES {
            let (other, tag) = &mut table[((hash >> (64 - bits)) as usize + probe) & ((1 << bits) - 1)];
            if *other == EMPTY {
                (*other, *tag) = (index as u32, hash as u32);
            }
            if *other == index as u32
                || (*tag == hash as u32 && row.nonzeros().eq(rows.row(*other as usize).nonzeros()))
            {
                return *other;
            }
        }
        index as u32
    };
    rows.iter().enumerate().map(&mut first_equal).collect()
}

fn hash(row: Row) -> u64 {
    const ODD: u64 = 0x9E37_79B9_7F4A_7C15;
    let mut sum = 0u64;
    row.for_each(|column, value| {
        let product = u128::from(value.to_bits() ^ ODD) * u128::from((column as u64 + 1).wrapping_mul(ODD) | 1);
        sum = sum.wrapping_add(product as u64 ^ (product >> 64) as u64);
    });
    sum.wrapping_mul(ODD)
}
