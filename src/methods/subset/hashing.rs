//! Hashing under which near rows tend to collide (Datar, Immorlica, Indyk and Mirrokni, "Locality-Sensitive Hashing
//! Scheme Based on p-Stable Distributions").

use std::collections::BTreeMap;

use rand::Rng;
use rand_distr::StandardNormal;

use crate::data::Rows;
use crate::error::Result;
use crate::runtime::{Random, memory};

/// Random directions in one table. A key is the slab that a row falls in along each.
const DIRECTIONS: usize = 8;

/// Positions in the list of queries, and the candidate rows that share their key.
pub type Bucket = (Vec<usize>, Vec<u32>);

/// The buckets of one new table whose slabs are `width` thick. With width 0, only equal rows share a key.
pub fn buckets(
    rows: &Rows,
    queries: &[u32],
    candidates: &[u32],
    width: f64,
    random: &mut Random,
) -> Result<Vec<Bucket>> {
    let mut directions = memory::filled(0.0, DIRECTIONS * rows.width(), "hash directions")?;
    directions.fill_with(|| random.sample(StandardNormal));
    let offsets: [f64; DIRECTIONS] = random.random();
    let key = |row: u32| -> [u64; DIRECTIONS] {
        std::array::from_fn(|direction| {
            let along = rows.row(row as usize).dot_dense(&directions[direction * rows.width()..][..rows.width()]);
            if width > 0.0 { (along / width + offsets[direction]).floor() } else { along }.to_bits()
        })
    };
    let mut table = BTreeMap::<_, Bucket>::new();
    candidates.iter().for_each(|&row| table.entry(key(row)).or_default().1.push(row));
    for (position, &row) in queries.iter().enumerate() {
        table.entry(key(row)).and_modify(|bucket| bucket.0.push(position));
    }
    Ok(table.into_values().filter(|bucket| !bucket.0.is_empty()).collect())
}
