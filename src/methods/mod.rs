//! The methods, a folder for each family, and the frame that they all stand in.

pub mod classic;
pub mod compact;
pub mod distributed;
pub mod frame;
pub mod joint;
mod multi_plane;
pub mod per_class;
mod planes;
mod registry;
mod robust;
mod squared;
pub mod subset;
pub mod subspace;
mod surface;

pub use registry::{method, methods};
