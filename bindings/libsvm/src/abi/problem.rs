//! `svm_problem`, and what the shim adds to it.

use std::ffi::c_void;

use svmo::Result;
use svmo::internal::io::libsvm_model::SvmType;

use super::memory::borrow;
use super::row_list::{RowForm, RowList};
use crate::print::Relay;
use crate::version::Version;

/// `x` holds `l` rows. So does `y`, except for one-class training, where it may hold nothing.
#[repr(C)]
pub struct SvmProblem {
    l: i32,
    y: *const f64,
    x: *const c_void,
}

impl SvmProblem {
    pub fn len(&self) -> usize {
        self.l.max(0) as usize
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    pub fn labels(&self, svm_type: SvmType) -> Result<&[f64]> {
        // SAFETY: the type's invariant.
        unsafe { borrow(self.y, if svm_type == SvmType::OneClass { 0 } else { self.len() }, "the problem's y") }
    }
}

/// What sets one copy of LIBSVM apart when it trains. It describes the problem that comes with it in a call.
#[repr(C)]
pub struct Caller {
    pub version: Version,
    form: RowForm,
    /// Null, or a weight for each row.
    row_weights: *const f64,
    pub relay: Relay,
}

impl Caller {
    /// LIBSVM as it was released.
    pub fn plain(version: Version) -> Self {
        Self { version, form: RowForm::Nodes, row_weights: std::ptr::null(), relay: Relay::NONE }
    }

    pub fn rows<'a>(&self, problem: &'a SvmProblem) -> Result<RowList<'a>> {
        // SAFETY: the invariants of the two types.
        unsafe { RowList::new(problem.x, problem.len(), self.form, "the problem's x") }
    }

    pub fn row_weights<'a>(&self, problem: &'a SvmProblem) -> Option<&'a [f64]> {
        // SAFETY: the type's invariant.
        unsafe { borrow(self.row_weights, problem.len(), "the problem's W") }.ok()
    }
}
