//! Data readers and model formats.

mod atomic;
mod buffer;
mod format;
pub mod libsvm_model;
mod read;
mod words;

pub use atomic::write_atomically;
pub use read::{Entries, ReadOptions, parse_libsvm_text, quoted, read_shard};
pub use words::take_params;
