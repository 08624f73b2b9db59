//! The methods, a folder for each family, and the frame that they all stand in.

mod arrangement;
pub mod classic;
pub mod compact;
mod constrained_regression;
pub mod distributed;
pub mod frame;
pub mod joint;
mod label_noise;
mod multi_plane;
mod outliers;
pub mod per_class;
mod registry;
mod squared_loss;
pub mod subset;
pub mod subspace;
mod surface;
mod trees;

pub use registry::{method, methods};
