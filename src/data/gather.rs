//! Rows that travel between ranks.

use super::{Rows, RowsBuilder};
use crate::error::Result;
use crate::runtime::Ranks;

impl Rows {
    /// The rows of all ranks, in order.
    pub fn gathered(&self, ranks: &Ranks) -> Result<Self> {
        if ranks.size() == 1 {
            return Ok(self.clone());
        }
        let parts = ranks.concatenate(Vec::from_iter((!self.is_empty()).then(|| self.clone())))?;
        let count = parts.iter().map(Self::len).sum();
        let nonzeros = parts.iter().map(Self::nonzero_count).sum();
        let mut builder = RowsBuilder::for_shape(count, parts.iter().map(Self::width).max().unwrap_or(0), nonzeros)?;
        for part in parts {
            part.iter().try_for_each(|row| builder.push_row(row.nonzeros()))?;
        }
        builder.finish()
    }
}
