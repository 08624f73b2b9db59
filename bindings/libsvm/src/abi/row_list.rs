//! A problem's `x` or a model's `SV`, whose type depends on the caller's header.

use std::borrow::Cow;
use std::ffi::c_void;

use svmo::Result;
use svmo::internal::Code;
use svmo::internal::io::libsvm_model::{KernelType, Node, NodeRows};

use super::memory::{borrow, null};
use super::row::{CRow, CallerRow, DenseRow, FloatRow};

/// What the caller's `svm_node` is. The shim knows these by their numbers.
#[repr(C)]
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum RowForm {
    /// LIBSVM's own: an index and a `double`.
    Nodes = 0,
    FloatNodes = 1,
    Dense = 2,
    FloatDense = 3,
}

impl RowForm {
    pub fn is_dense(self) -> bool {
        matches!(self, Self::Dense | Self::FloatDense)
    }

    /// The row that a prediction is asked for.
    ///
    /// # Safety
    /// `row` is null, or points to an `svm_node` of this form that stays unchanged while `row` is borrowed.
    #[inline]
    pub unsafe fn read(self, row: &CRow) -> Result<Cow<'_, [Node]>> {
        if self == Self::Nodes {
            return row.as_slice().map(Cow::Borrowed);
        }
        // A list of dense rows holds the nodes themselves, and any other holds pointers to them.
        let list = if self.is_dense() { row.0.cast_const().cast() } else { std::ptr::from_ref(row).cast() };
        // SAFETY: the caller's promise.
        each_form!(unsafe { RowList::new(list, 1, self, "a row") }?, rows => match rows[0].is_null() {
            true => Err(null("a row")),
            false => Ok(rows[0].nodes().collect()),
        })
    }
}

#[derive(Clone, Copy)]
pub enum RowList<'a> {
    Nodes(&'a [CRow]),
    FloatNodes(&'a [FloatRow]),
    Dense(&'a [DenseRow<f64>]),
    FloatDense(&'a [DenseRow<f32>]),
}

/// Evaluates `$body` with `$rows` as a slice of the list's own type.
macro_rules! each_form {
    ($list:expr, $rows:ident => $body:expr) => {
        match $list {
            $crate::abi::RowList::Nodes($rows) => $body,
            $crate::abi::RowList::FloatNodes($rows) => $body,
            $crate::abi::RowList::Dense($rows) => $body,
            $crate::abi::RowList::FloatDense($rows) => $body,
        }
    };
}
pub(crate) use each_form;

impl RowList<'_> {
    /// `name` is for the error.
    ///
    /// # Safety
    /// Unless null, `rows` points to `count` rows of this form, which stay unchanged while the result lives.
    #[inline]
    pub unsafe fn new(rows: *const c_void, count: usize, form: RowForm, name: &str) -> Result<Self> {
        // SAFETY: the caller's promise.
        unsafe {
            match form {
                RowForm::Nodes => borrow(rows.cast(), count, name).map(Self::Nodes),
                RowForm::FloatNodes => borrow(rows.cast(), count, name).map(Self::FloatNodes),
                RowForm::Dense => borrow(rows.cast(), count, name).map(Self::Dense),
                RowForm::FloatDense => borrow(rows.cast(), count, name).map(Self::FloatDense),
            }
        }
    }

    pub fn check_for_null(self) -> Result<()> {
        let Some(row) = each_form!(self, rows => rows.iter().position(|row| row.is_null())) else { return Ok(()) };
        Err(Code::BadRow.error(format!("row {} (counting from 1) is NULL", row + 1)))
    }

    /// Runs `work` on the rows as LIBSVM's own nodes: in place if they are such, and otherwise on a copy.
    pub fn with_nodes<R>(self, work: impl FnOnce(&[&[Node]]) -> Result<R>) -> Result<R> {
        self.check_for_null()?;
        let copy;
        let rows = if let Self::Nodes(rows) = self {
            rows.iter().map(CRow::as_slice).collect::<Result<_>>()?
        } else {
            copy = each_form!(self, rows => copy_of(rows.iter().map(|row| row.nodes())))?;
            copy.rows()
        };
        work(&rows)
    }

    /// As [`Self::with_nodes`], with only what a model file keeps of support vectors.
    pub fn with_saved_nodes<R>(self, kernel: KernelType, work: impl FnOnce(&[&[Node]]) -> Result<R>) -> Result<R> {
        let is_stored = |node: &Node| node.value != 0.0;
        let copy = match self {
            _ if kernel == KernelType::Precomputed => {
                each_form!(self, rows => copy_of(rows.iter().map(|row| [Node { index: 0, value: row.first_value() }])))
            }
            Self::Dense(rows) => copy_of(rows.iter().map(|row| row.nodes().filter(is_stored))),
            Self::FloatDense(rows) => copy_of(rows.iter().map(|row| row.nodes().filter(is_stored))),
            Self::Nodes(_) | Self::FloatNodes(_) => return self.with_nodes(work),
        };
        work(&copy?.rows())
    }
}

fn copy_of(rows: impl Iterator<Item: IntoIterator<Item = Node>>) -> Result<NodeRows> {
    let mut copy = NodeRows::default();
    for row in rows {
        row.into_iter().try_for_each(|node| copy.push(node))?;
        copy.end_row();
    }
    Ok(copy)
}
