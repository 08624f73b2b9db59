//! Rows for a loop over many short ones, which a call for each would slow.

use super::row::Row;
use super::rows::Rows;
use super::storage::Contiguous;

/// A row in random order comes from memory, so it is asked for this many steps ahead, and where it lies twice as many.
pub const LOOK_AHEAD: usize = 6;

/// It asks a lender only once where its rows are.
#[derive(Clone, Copy)]
pub struct Reader<'a> {
    rows: &'a Rows,
    lent: Option<Contiguous<'a>>,
}

impl Rows {
    #[inline(always)]
    pub fn reader(&self) -> Reader<'_> {
        Reader { rows: self, lent: self.lent_contiguous() }
    }
}

impl<'a> Reader<'a> {
    #[inline(always)]
    pub fn row(&self, index: usize) -> Row<'a> {
        match self.lent {
            None => self.rows.row_inline(index),
            Some(Contiguous::Double { values, step, width }) => {
                Row::Dense(&values[self.rows.origin(index) * step..][..width])
            }
            Some(Contiguous::Single { values, step, width }) => {
                Row::Single(&values[self.rows.origin(index) * step..][..width])
            }
        }
    }

    /// For a loop over the rows in this `order`: asks the processor for those that come soon after `position`.
    #[inline(always)]
    pub fn prefetch_after(&self, position: usize, order: &[u32]) {
        if let Some(&later) = order.get(position + 2 * LOOK_AHEAD) {
            self.rows.prefetch_place(later as usize);
        }
        if let Some(&soon) = order.get(position + LOOK_AHEAD) {
            self.row(soon as usize).prefetch();
        }
    }
}
