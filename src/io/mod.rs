//! Data readers and model formats.

mod atomic;
mod buffer;
mod foreign;
mod format;
mod liblinear_model;
pub mod libsvm_model;
mod onnx;
#[cfg(feature = "opencv")]
mod opencv_model;
mod read;
mod words;

pub use atomic::write_atomically;
#[cfg(feature = "testing")]
pub use read::parse_libsvm_text;
pub use read::{Cells, Meaning, Pieces, ReadOptions, UNSEEN_LABELS, note_code, outline, read_shard};
pub use words::take_params;
