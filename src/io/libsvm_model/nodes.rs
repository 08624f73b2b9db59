//! Rows as LIBSVM holds them: lists of an index and a value.

pub use crate::data::Node;
use crate::data::{Rows, RowsBuilder};
use crate::error::{Result, ensure};
use crate::runtime::memory;

/// Rows of nodes, end to end.
#[derive(Debug, Clone, Default)]
pub struct NodeRows {
    nodes: Vec<Node>,
    ends: Vec<usize>,
}

impl NodeRows {
    /// Adds a node to the unfinished row.
    #[inline]
    pub fn push(&mut self, node: Node) -> Result<()> {
        if self.nodes.len() == self.nodes.capacity() {
            memory::reserve(&mut self.nodes, 1, "the rows")?;
        }
        self.nodes.push(node);
        Ok(())
    }

    pub fn end_row(&mut self) {
        self.ends.push(self.nodes.len());
    }

    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    pub fn rows(&self) -> Vec<&[Node]> {
        let starts = [0].into_iter().chain(self.ends.iter().copied());
        starts.zip(&self.ends).map(|(start, &end)| &self.nodes[start..end]).collect()
    }
}

/// The index of the first column: 0 if some row uses it, else 1.
pub fn first_index(rows: &[&[Node]]) -> i32 {
    i32::from(rows.iter().filter_map(|row| row.first()).all(|node| node.index > 0))
}

/// A checked copy, in which `first_index` is column 0.
///
/// The storage is chosen from the count of nodes, so that the values are read only once.
pub fn to_rows(rows: &[&[Node]], first_index: i32) -> Result<Rows> {
    let mut last_index = -1;
    let mut nodes = 0;
    for (number, row) in rows.iter().enumerate() {
        let (Some(first), Some(last)) = (row.first(), row.last()) else { continue };
        ensure!(
            first.index >= first_index,
            BadIndex,
            "row {} (counting from 1) has the index {}",
            number + 1,
            first.index
        );
        last_index = last.index.max(last_index);
        nodes += row.len();
    }
    let column = |index: i32| (i64::from(index) - i64::from(first_index)).max(0) as usize;
    let width = if last_index < first_index { 0 } else { column(last_index) + 1 };
    let mut builder = RowsBuilder::for_shape(rows.len(), width, nodes)?;
    for row in rows {
        builder.push_row(row.iter().map(|node| (column(node.index), node.value)))?;
    }
    builder.finish()
}
