//! Rows that travel between ranks.

use serde::{Deserialize, Serialize};

use super::{Rows, RowsBuilder};
use crate::error::Result;
use crate::runtime::Ranks;

/// A message is copied several times on its way. One of this many entries stays in the cache, and in reused memory.
const ENTRIES_PER_BATCH: usize = 1 << 16;

/// What a rank says first of its rows. For a few rows, such as a working set, this is the only exchange.
#[derive(Serialize, Deserialize)]
struct Opening {
    rows: usize,
    nonzeros: usize,
    batches: usize,
    first_batch: Option<Rows>,
}

impl Rows {
    /// The rows of all ranks, in order.
    pub fn gathered(&self, ranks: &Ranks) -> Result<Self> {
        if ranks.size() == 1 {
            return Ok(self.clone());
        }
        let rows_per_batch = ENTRIES_PER_BATCH.div_ceil(self.stored() / self.len().max(1) + 1);
        let batch = |index: usize| self.select(index * rows_per_batch..self.len().min((index + 1) * rows_per_batch));
        let openings = ranks.gather(Opening {
            rows: self.len(),
            nonzeros: self.nonzero_count(),
            batches: self.len().div_ceil(rows_per_batch),
            first_batch: (!self.is_empty()).then(|| batch(0)),
        })?;

        let rows = openings.iter().map(|opening| opening.rows).sum();
        let nonzeros = openings.iter().map(|opening| opening.nonzeros).sum();
        let width = openings.iter().flat_map(|opening| &opening.first_batch).map(Self::width).max().unwrap_or(0);
        let mut builder = RowsBuilder::for_shape(rows, width, nonzeros)?;
        let mut append = |batch: &Self| batch.iter().try_for_each(|row| builder.push_row(row.nonzeros()));
        for (rank, opening) in openings.iter().enumerate() {
            opening.first_batch.iter().try_for_each(&mut append)?;
            for index in 1..opening.batches {
                let own = (rank == ranks.rank()).then(|| batch(index));
                ranks.gather(own)?.iter().flatten().try_for_each(&mut append)?;
            }
        }
        builder.finish()
    }
}
