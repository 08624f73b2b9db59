//! Dense and sparse rows, labels and weights.

mod builder;
mod callback;
mod classes;
mod dataset;
mod dense_import;
mod duplicates;
mod far_columns;
mod gaps;
mod gather;
mod matrix;
mod ordinal;
mod origin;
mod reader;
mod row;
mod rows;
mod schema;
mod sparse_import;
mod statistics;
mod storage;
mod strided;
mod transposed;

pub use builder::RowsBuilder;
pub use classes::{Classes, MAX_CLASSES, are_measurements};
pub use dataset::{Data, FoldRule, Gap};
pub use dense_import::MOST_STRIDED_TO_COPY;
pub use duplicates::{distinct, first_equal_rows};
pub use far_columns::{FarColumns, LEAST_FAR, median};
pub use matrix::{Float, Matrix};
pub use ordinal::ordinal;
pub use reader::LOOK_AHEAD;
pub use row::{Row, dot};
pub use rows::Rows;
pub use schema::{
    Coding, Column, DateOrder, Heading, Layout, Notation, Omission, Punctuation, Rules, Schema, Table, negative_feature,
};
pub use sparse_import::{Compressed, Major};
pub use statistics::{ColumnSummary, column_summaries, overall_variance, summaries_across};
pub use storage::{Form, Lender, MAX_COUNT};
pub use strided::{Node, Strided};
