//! A file for each command: its arguments, its help and its work.

mod convert;
mod cv;
mod explain;
mod inspect;
mod methods;
mod plot;
mod predict;
mod train;
mod tune;

pub use convert::Convert;
pub use cv::Cv;
pub use explain::Explain;
pub use inspect::Inspect;
pub use methods::Methods;
pub use plot::Plot;
pub use predict::Predict;
pub use train::Train;
pub use tune::Tune;
