//! The methods, a folder for each family, and the frame that they all stand in.

pub mod classic;
pub mod compact;
pub mod frame;
pub mod joint;
pub mod per_class;
mod registry;
mod robust;
mod squared;
pub mod subset;

pub use registry::{method, methods};
