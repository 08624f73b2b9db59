//! The header's enumerations. Their numbers are part of the ABI. Those that come from C arrive as plain integers.

/// What a call returns. On anything but SVMO_OK, svmo_last_error() says more.
#[repr(C)]
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Status {
    Ok = 0,
    /// A pointer is NULL, a buffer is too short, or a constant is unknown.
    ErrorArgument = 1,
    /// A parameter is unknown, out of range, or impossible for this data.
    ErrorParameter = 2,
    /// The data is malformed, or does not suit the method or the model.
    ErrorData = 3,
    /// Bytes that should hold a model do not.
    ErrorFormat = 4,
    /// A file could not be read or written.
    ErrorIo = 5,
    /// This model, method or build does not offer what was asked.
    ErrorUnsupported = 6,
    /// The work needs more memory than the system gives.
    ErrorOutOfMemory = 7,
    /// The arithmetic overflowed or a factorisation failed.
    ErrorNumerical = 8,
    /// A callback stopped work that has no partial result.
    ErrorCancelled = 9,
    /// A bug in svmo. The handles involved can still be freed.
    ErrorInternal = 10,
}

/// The type of an array's items.
#[repr(C)]
#[derive(Debug, Clone, Copy)]
pub enum Type {
    /// double
    F64 = 1,
    /// float
    F32 = 2,
    /// int32_t
    I32 = 3,
    /// int64_t
    I64 = 4,
}

/// How a sparse matrix is compressed.
#[repr(C)]
#[derive(Debug, Clone, Copy)]
pub enum Layout {
    /// Row by row.
    Csr = 1,
    /// Column by column.
    Csc = 2,
}

/// What a table's column holds.
#[repr(C)]
#[derive(Debug, Clone, Copy)]
pub enum Column {
    /// Numbers, as doubles. NaN is a gap.
    Numbers = 1,
    /// Days since 1970, as doubles, with the time of day as the fraction. NaN is a gap.
    Dates = 2,
    /// Strings that are read as a file's cells are: as numbers, amounts, dates or categories. NULL is a gap.
    Strings = 3,
    /// Strings that are categories, whatever they look like. NULL is a gap.
    Categories = 4,
    /// Only for svmo_data_name_columns(): categories of which the first has no feature.
    Contrasts = 5,
}

/// What a method's models predict.
#[repr(C)]
#[derive(Debug, Clone, Copy)]
pub enum Task {
    /// One of the training labels.
    Classification = 0,
    /// A number.
    Regression = 1,
    /// +1 for a normal row, -1 for an outlier.
    OneClass = 2,
}

/// How a fit ended. Each of these leaves a usable model.
#[repr(C)]
#[derive(Debug, Clone, Copy)]
pub enum Ending {
    /// The optimality gap is within the parameter "tolerance".
    Converged = 0,
    /// Rounding errors prevent further progress.
    Stalled = 1,
    /// It reached "max-iterations", or the method's own limit.
    IterationLimit = 2,
    /// It reached "time-limit".
    TimeLimit = 3,
    /// The progress callback asked to stop.
    Cancelled = 4,
}

/// What sort of value a parameter takes. Text that reads as such a value is always accepted too.
#[repr(C)]
#[derive(Debug, Clone, Copy)]
pub enum Kind {
    /// A number.
    Real = 0,
    /// A whole number.
    Integer = 1,
    /// 0 or 1.
    Flag = 2,
    /// One of svmo_parameter_choices().
    Choice = 3,
    /// A list of numbers.
    Array = 4,
    /// Free text.
    Text = 5,
}

macro_rules! mirror {
    ($($name:ident: $($variant:ident)+;)+) => {$(
        impl From<crate::$name> for $name {
            fn from(value: crate::$name) -> Self {
                match value {
                    $(crate::$name::$variant => Self::$variant,)+
                }
            }
        }
    )+};
}

mirror! {
    Task: Classification Regression OneClass;
    Ending: Converged Stalled IterationLimit TimeLimit Cancelled;
    Kind: Real Integer Flag Choice Array Text;
}
