//! One row of the caller's, in each form that copies of LIBSVM give it.

use std::borrow::Cow;
use std::fmt::Debug;

use svmo::Result;
use svmo::internal::data::{Form, Row};
use svmo::internal::io::libsvm_model::Node;

use super::memory::{borrow, null};

pub trait CallerRow: Copy {
    /// The entries in the caller's order; none if the row is null.
    fn nodes(self) -> impl Iterator<Item = Node>;

    /// The first value, whatever its index: all that need exist of a precomputed kernel's support vector.
    fn first_value(self) -> f64;

    fn is_null(self) -> bool;

    fn to_nodes(&self) -> Cow<'_, [Node]> {
        self.nodes().collect()
    }
}

/// Null, or the first of some nodes that end with the index -1.
#[repr(transparent)]
#[derive(Debug, Clone, Copy)]
pub struct CRow(pub(super) *mut Node);

// SAFETY: the nodes are only read, and as with LIBSVM the caller may not change them during a call.
unsafe impl Send for CRow {}
// SAFETY: as above.
unsafe impl Sync for CRow {}

impl CRow {
    pub fn as_slice(&self) -> Result<&[Node]> {
        if self.0.is_null() {
            return Err(null("a row"));
        }
        // SAFETY: these nodes have just been counted.
        Ok(unsafe { std::slice::from_raw_parts(self.0, self.nodes().count()) })
    }
}

impl CallerRow for CRow {
    #[inline(always)]
    fn nodes(self) -> impl Iterator<Item = Node> {
        let mut next = if self.0.is_null() { &Node::END } else { self.0.cast_const() };
        // SAFETY: by the type's invariant a node follows every node but the last, and `next` never passes that.
        std::iter::from_fn(move || unsafe {
            ((*next).index != Node::END.index).then(|| {
                next = next.add(1);
                *next.sub(1)
            })
        })
    }

    fn first_value(self) -> f64 {
        // SAFETY: a row that is not null has at least one node.
        unsafe { self.0.as_ref() }.map_or(0.0, |node| node.value)
    }

    fn is_null(self) -> bool {
        self.0.is_null()
    }

    fn to_nodes(&self) -> Cow<'_, [Node]> {
        Cow::Borrowed(self.as_slice().unwrap_or_default())
    }
}

#[repr(C)]
pub struct FloatNode {
    pub index: i32,
    pub value: f32,
}

/// As [`CRow`], with values in single precision.
#[repr(transparent)]
#[derive(Clone, Copy)]
pub struct FloatRow(pub(super) *mut FloatNode);

impl CallerRow for FloatRow {
    #[inline(always)]
    fn nodes(self) -> impl Iterator<Item = Node> {
        const END: &FloatNode = &FloatNode { index: Node::END.index, value: 0.0 };
        let mut next = if self.0.is_null() { END } else { self.0.cast_const() };
        // SAFETY: by the type's invariant a node follows every node but the last, and `next` never passes that.
        std::iter::from_fn(move || unsafe {
            ((*next).index != END.index).then(|| {
                let node = Node { index: (*next).index, value: (*next).value.into() };
                next = next.add(1);
                node
            })
        })
    }

    fn first_value(self) -> f64 {
        // SAFETY: a row that is not null has at least one node.
        unsafe { self.0.as_ref() }.map_or(0.0, |node| node.value.into())
    }

    fn is_null(self) -> bool {
        self.0.is_null()
    }
}

/// What a dense row's values can be.
pub trait Value: Copy + Into<f64> + Debug + std::panic::RefUnwindSafe + 'static {
    const FORM: Form;

    fn row(values: &[Self]) -> Row<'_>;

    fn nearest(value: f64) -> Self;
}

impl Value for f64 {
    const FORM: Form = Form::Double;

    fn row(values: &[Self]) -> Row<'_> {
        Row::Dense(values)
    }

    fn nearest(value: f64) -> Self {
        value
    }
}

impl Value for f32 {
    const FORM: Form = Form::Single;

    fn row(values: &[Self]) -> Row<'_> {
        Row::Single(values)
    }

    fn nearest(value: f64) -> Self {
        value as Self
    }
}

/// The `svm_node` of `_DENSE_REP`: `values` is null or holds `dim` numbers, and a number's position is its index.
#[repr(C)]
#[derive(Debug, Clone, Copy)]
pub struct DenseRow<V> {
    pub(super) dim: i32,
    pub(super) values: *mut V,
}

// SAFETY: the values are only read, and as with LIBSVM the caller may not change them during a call.
unsafe impl<V: Value> Send for DenseRow<V> {}
// SAFETY: as above.
unsafe impl<V: Value> Sync for DenseRow<V> {}

impl<V: Value> DenseRow<V> {
    /// Empty if the row is null.
    #[inline(always)]
    pub fn values(&self) -> &[V] {
        // SAFETY: the type's invariant.
        unsafe { borrow(self.values, self.dim.max(0) as usize, "a row") }.unwrap_or_default()
    }
}

impl<V: Value> CallerRow for DenseRow<V> {
    fn nodes(self) -> impl Iterator<Item = Node> {
        let count = self.values().len();
        (0..count).map(move |position| Node { index: position as i32, value: self.values()[position].into() })
    }

    fn first_value(self) -> f64 {
        self.values().first().map_or(0.0, |&value| value.into())
    }

    fn is_null(self) -> bool {
        self.dim > 0 && self.values.is_null()
    }
}
