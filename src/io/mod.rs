//! Data readers and model formats.

mod atomic;
mod format;

pub use atomic::write_atomically;
