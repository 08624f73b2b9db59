//! The facts about a problem from which its route is chosen. Across ranks, they are of all ranks together.

#[derive(Debug, Clone, Copy)]
pub struct Shape {
    pub matrix: MatrixShape,
    pub dual: DualShape,
    pub ranks: usize,
}

/// How a kernel's values come about.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum KernelKind {
    /// A sum of them is a product with one weight vector.
    Linear,
    /// A function of a dot product or of a squared distance.
    OfProduct,
    /// A function of a sum of overlaps.
    OfOverlap,
    /// The caller's, stored or computed on request.
    Precomputed,
}

/// Values that are at hand before the solve begins.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Table {
    None,
    /// In `f64`: the caller's matrix, or the whole matrix that all pairs of classes share.
    Exact {
        /// Whether the problem has only a few values from each of its rows.
        is_scattered: bool,
    },
    /// In `f32`, from the blocks of two classes.
    ClassBlocks,
}

#[derive(Debug, Clone, Copy)]
pub struct MatrixShape {
    pub kind: KernelKind,
    pub rows: usize,
    pub width: usize,
    /// The entries that the rows store.
    pub entries: usize,
    pub is_sparse: bool,
    /// Whether all ranks number the columns alike. One with more columns than entries keeps only those that it uses.
    pub has_common_columns: bool,
    /// The vector operations in one value's product.
    pub terms: usize,
    /// The error of a value in `f32`; `None` if `f32` cannot carry the values.
    pub error_in_f32: Option<f64>,
    /// Whether the last bits of the coefficients show in the linear kernel's decision values.
    pub has_large_entries: bool,
    pub table: Table,
    /// Whether it is a pair of classes whose blocks repay storing, even if the budget had no room for them.
    pub is_small_pair: bool,
}

#[derive(Debug, Clone, Copy)]
pub struct DualShape {
    pub variables: usize,
    /// Whether the variables are one group, in which each may be zero.
    pub has_one_sum: bool,
    pub starts_at_zero: bool,
    pub has_two_groups: bool,
    /// Whether it has a squared loss: every row's variables have a shift and no bound but zero, and they sum to zero.
    pub is_smooth: bool,
    /// Whether every variable has a shift or two finite bounds.
    pub is_bounded: bool,
    /// The largest size of a gradient at the start.
    pub gradient_size: f64,
    /// The furthest that a variable may move.
    pub range: f64,
    /// By how many gradients' sizes a variable's own can change over its range. Single steps crawl where it is large.
    pub stiffness: f64,
    pub largest_shift: f64,
}
