//! A caller's row may list its features in any order, and means what the sorted row means.

use std::borrow::Cow;

use svmo::internal::io::libsvm_model::{KernelType, Node};

/// The row itself if its indices are in order, and otherwise a sorted copy.
pub fn sorted(row: &[Node]) -> Cow<'_, [Node]> {
    let mut row = Cow::Borrowed(row);
    if !row.is_sorted_by_key(|node| node.index) {
        row.to_mut().sort_unstable_by_key(|node| node.index);
    }
    row
}

/// Runs `work` on sorted rows. Precomputed values count by position, so their rows stay as they are.
pub fn with_sorted<R>(rows: &[&[Node]], kernel: KernelType, work: impl FnOnce(&[&[Node]]) -> R) -> R {
    if kernel == KernelType::Precomputed {
        return work(rows);
    }
    let sorted_rows: Vec<Cow<[Node]>> = rows.iter().map(|row| sorted(row)).collect();
    work(&sorted_rows.iter().map(Cow::as_ref).collect::<Vec<_>>())
}

/// The first thing that keeps a row from being finite features in ascending indices, as words to follow "the row".
#[inline]
pub fn first_fault(row: &[Node]) -> Option<String> {
    let mut previous = -1;
    for &node in row {
        if node.index <= previous || !node.value.is_finite() {
            return Some(describe_fault(node, previous));
        }
        previous = node.index;
    }
    None
}

#[cold]
fn describe_fault(Node { index, value }: Node, previous: i32) -> String {
    if index < 0 {
        format!("has the negative index {index}")
    } else if index <= previous {
        format!("has the index {index} twice")
    } else {
        format!("has the value {value} at index {index}; features must be finite")
    }
}
