//! Dense and sparse rows, labels and weights.

mod builder;
mod classes;
mod dataset;
mod duplicates;
mod gather;
mod import;
mod row;
mod rows;
mod schema;
mod statistics;

pub use builder::RowsBuilder;
pub use classes::{Classes, MAX_CLASSES};
pub use dataset::Data;
pub use duplicates::first_equal_rows;
pub use import::{Compressed, Major};
pub use row::{Row, dot};
pub use rows::{MAX_COUNT, Rows};
pub use schema::{Coding, Column, Heading, Layout, Schema, Table};
pub use statistics::{ColumnSummary, column_summaries, overall_variance};
