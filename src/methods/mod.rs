//! The methods, a folder for each family, and the frame that they all stand in.

pub mod classic;
pub mod frame;
pub mod joint;
mod registry;
mod robust;
mod squared;
pub mod subset;

pub use registry::{method, methods};
