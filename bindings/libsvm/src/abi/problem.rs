//! The caller's rows.

use svmo::Result;
use svmo::internal::Code;
use svmo::internal::io::libsvm_model::{Node, SvmType};

use super::memory::{borrow, null};

/// Null, or the first of some nodes that end with the index -1.
#[repr(transparent)]
#[derive(Debug, Clone, Copy)]
pub struct CRow(pub(super) *mut Node);

// SAFETY: the nodes are only read, and as with LIBSVM the caller may not change them during a call.
unsafe impl Send for CRow {}
// SAFETY: as above.
unsafe impl Sync for CRow {}

impl CRow {
    #[inline(always)]
    pub fn nodes(self) -> impl Iterator<Item = Node> {
        let mut next = if self.0.is_null() { &Node::END } else { self.0.cast_const() };
        // SAFETY: by the type's invariant a node follows every node but the last, and `next` never passes that.
        std::iter::from_fn(move || unsafe {
            ((*next).index != Node::END.index).then(|| {
                next = next.add(1);
                *next.sub(1)
            })
        })
    }

    pub fn as_slice(&self) -> Result<&[Node]> {
        if self.0.is_null() {
            return Err(null("a row"));
        }
        // SAFETY: these nodes have just been counted.
        Ok(unsafe { std::slice::from_raw_parts(self.0, self.nodes().count()) })
    }

    /// The first node alone, whatever its index: all that need exist of a precomputed kernel's support vector.
    pub fn first_node(&self) -> &[Node] {
        // SAFETY: a row that is not null has at least one node.
        unsafe { self.0.as_ref() }.map_or(&[], std::slice::from_ref)
    }

    pub fn first_value(self) -> f64 {
        self.first_node().first().map_or(0.0, |node| node.value)
    }
}

/// `x` holds `l` rows. So does `y`, except for one-class training, where it may hold nothing.
#[repr(C)]
pub struct SvmProblem {
    l: i32,
    y: *const f64,
    x: *const CRow,
}

impl SvmProblem {
    pub fn len(&self) -> usize {
        self.l.max(0) as usize
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    pub fn pointers(&self) -> Result<&[CRow]> {
        // SAFETY: the type's invariant.
        unsafe { borrow(self.x, self.len(), "the problem's x") }
    }

    pub fn rows(&self) -> Result<Vec<&[Node]>> {
        let mut rows = Vec::with_capacity(self.len());
        for (number, row) in self.pointers()?.iter().enumerate() {
            rows.push(
                row.as_slice()
                    .map_err(|_| Code::BadRow.error(format!("row {} (counting from 1) is NULL", number + 1)))?,
            );
        }
        Ok(rows)
    }

    pub fn labels(&self, svm_type: SvmType) -> Result<&[f64]> {
        // SAFETY: the type's invariant.
        unsafe { borrow(self.y, if svm_type == SvmType::OneClass { 0 } else { self.len() }, "the problem's y") }
    }
}
