//! LIBSVM's model files: their contents, their text, and the way to and from our own models.

mod export;
mod general;
mod import;
mod machine;
mod nodes;
mod ranges;
mod read;
mod write;

pub use general::General;
pub use machine::{KernelParameters, KernelType, Machine, SvmType, coefficient_row};
pub use nodes::{Node, NodeRows, first_index, to_rows};
pub use read::{read, read_file};
pub use write::write;
