//! A dense row whose values do not lie side by side: a row of a column-major matrix, or of LIBSVM's nodes.

/// LIBSVM's `svm_node`.
#[repr(C)]
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Node {
    pub index: i32,
    pub value: f64,
}

impl Node {
    /// In C, this follows a row's last node.
    pub const END: Self = Self { index: -1, value: 0.0 };
}

#[derive(Debug, Clone, Copy)]
pub enum Strided<'a> {
    /// Column `j` is `values[j * step]`, and the last value is the last column. The step is not 0.
    Double {
        values: &'a [f64],
        step: usize,
    },
    Single {
        values: &'a [f32],
        step: usize,
    },
    /// Column `j` is the value of node `j`, whatever its index.
    Nodes(&'a [Node]),
}

impl Strided<'_> {
    pub fn width(self) -> usize {
        match self {
            Self::Double { values, step } => values.len().div_ceil(step),
            Self::Single { values, step } => values.len().div_ceil(step),
            Self::Nodes(nodes) => nodes.len(),
        }
    }

    /// Zero past the last column.
    #[inline(always)]
    pub fn get(self, column: usize) -> f64 {
        match self {
            Self::Double { values, step } => values.get(column.saturating_mul(step)).copied().unwrap_or(0.0),
            Self::Single { values, step } => values.get(column.saturating_mul(step)).map_or(0.0, |&value| value.into()),
            Self::Nodes(nodes) => nodes.get(column).map_or(0.0, |node| node.value),
        }
    }
}
