//! Data readers and model formats.

mod atomic;
mod format;
pub mod libsvm_model;

pub use atomic::write_atomically;
