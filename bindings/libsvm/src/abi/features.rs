//! From a caller's rows to the core's, by a quick way if they need no mending.

use std::sync::Arc;

use svmo::Result;
use svmo::internal::data::{MOST_STRIDED_TO_COPY, Rows};
use svmo::internal::io::libsvm_model::{KernelType, Node, first_index};

use super::dense;
use super::lent::{DenseRows, KernelRows};
use super::row::{CRow, CallerRow};
use super::row_list::RowList;
use crate::rows::with_sorted;
use crate::threads;
use crate::train::{check_features, checked_copy};

/// The nodes in one parallel task.
const NODES_PER_TASK: usize = 1 << 15;
/// Rough processor cycles to read a node.
const WORK_PER_NODE: usize = 4;

/// Runs `work` on the checked rows. Its result must hold none of them.
pub fn with_rows<R>(list: RowList, kernel: KernelType, work: &dyn Fn(Rows) -> Result<R>) -> Result<R> {
    list.check_for_null()?;
    let result = match list {
        RowList::Nodes(pointers) => with_regular_rows(pointers, kernel, work)?,
        RowList::FloatNodes(_) => None,
        // SAFETY: the result of `work` holds no rows, so they are used only while `list` is borrowed.
        RowList::Dense(rows) => Some(work(unsafe { dense::checked_rows(rows, kernel) }?)?),
        // SAFETY: as above.
        RowList::FloatDense(rows) => Some(work(unsafe { dense::checked_rows(rows, kernel) }?)?),
    };
    match result {
        Some(result) => Ok(result),
        None => work(list.with_nodes(|rows| with_sorted(rows, kernel, |rows| checked_copy(rows, kernel)))?),
    }
}

/// Refuses what [`with_rows`] would, and reads every row of a precomputed kernel.
pub fn check_rows(list: RowList, kernel: KernelType) -> Result<()> {
    list.check_for_null()?;
    match list {
        // SAFETY: the rows are dropped at once.
        RowList::Dense(rows) => unsafe { dense::checked_rows(rows, kernel) }.map(drop),
        // SAFETY: as above.
        RowList::FloatDense(rows) => unsafe { dense::checked_rows(rows, kernel) }.map(drop),
        _ => list.with_nodes(|rows| with_sorted(rows, kernel, |rows| check_features(rows, kernel))),
    }
}

/// Runs `work` on the rows. `None` if they are unsorted or faulty, which is then for the slow way to sort out.
fn with_regular_rows<R>(
    pointers: &[CRow],
    kernel: KernelType,
    work: impl FnOnce(Rows) -> Result<R>,
) -> Result<Option<R>> {
    if kernel == KernelType::Precomputed {
        // SAFETY: the result of `work` holds no rows, so they are used only while `pointers` is borrowed.
        let Some(lender) = unsafe { KernelRows::new(pointers) }.map(Arc::new) else { return Ok(None) };
        let result = work(Rows::lent(lender.clone()));
        return if lender.has_fault() { Ok(None) } else { result.map(Some) };
    }
    regular_features(pointers)?.map(work).transpose()
}

fn regular_features(pointers: &[CRow]) -> Result<Option<Rows>> {
    let context = &threads::context(None);
    let typical_len = pointers.get(pointers.len() / 2).map_or(0, |row| row.nodes().count()) + 1;
    let span = NODES_PER_TASK.div_ceil(typical_len);
    let mut rows: Vec<Option<&[Node]>> = vec![None; pointers.len()];
    let tasks = rows.chunks_mut(span).zip(pointers.chunks(span));
    context.for_each(tasks, WORK_PER_NODE * typical_len * pointers.len(), |(rows, pointers)| {
        rows.iter_mut().zip(pointers).for_each(|(row, pointer)| *row = pointer.as_slice().ok());
    });
    let Some(rows) = rows.into_iter().collect::<Option<Vec<&[Node]>>>() else { return Ok(None) };

    let first = first_index(&rows);
    // An index below the first becomes a column beyond any width.
    let column = |node: &Node| usize::try_from(i64::from(node.index) - i64::from(first)).unwrap_or(usize::MAX);
    let width = rows.iter().filter_map(|row| row.last()).map(|node| column(node).saturating_add(1)).max().unwrap_or(0);
    let is_large = rows.len().saturating_mul(width) > MOST_STRIDED_TO_COPY;
    if is_large && rows.iter().all(|row| row.len() == width) {
        let is_in_place = |(position, node): (usize, &Node)| column(node) == position && node.value.is_finite();
        let is_regular =
            |task: usize| rows[task * span..].iter().take(span).all(|row| row.iter().enumerate().all(is_in_place));
        let verdicts = context.map(rows.len().div_ceil(span), WORK_PER_NODE * rows.len() * width, is_regular);
        // SAFETY: each row has `width` nodes, and the one caller uses the result only while `pointers` is borrowed.
        let lend = || Rows::lent(Arc::new(unsafe { DenseRows::new(pointers, width) }));
        return Ok(verdicts.into_iter().all(|is_regular| is_regular).then(lend));
    }
    let mut starts = vec![0; rows.len() + 1];
    rows.iter().enumerate().for_each(|(index, row)| starts[index + 1] = starts[index] + row.len());
    let entries_of = |index: usize| rows[index].iter().map(|node| (column(node), node.value));
    Rows::from_regular_entries(width, starts, entries_of, context)
}
