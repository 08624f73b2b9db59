//! The methods, a folder for each family, and the frame that they all stand in.

mod arrangement;
pub mod classic;
mod constrained_regression;
mod dictionary;
pub mod distributed;
mod exclusivity;
mod feature_selection;
pub mod frame;
mod label_noise;
mod matrix;
mod multi_plane;
pub mod multiclass;
mod outliers;
mod quadric;
mod quantile_svr;
mod registry;
mod squared_loss;
pub mod structured;
pub mod subset;
mod subspace;
mod trees;
mod twin_elm;

pub use registry::{method, methods, states_one_dual};
