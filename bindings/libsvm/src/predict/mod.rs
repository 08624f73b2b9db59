//! Prediction: by the row from the caller's model, or by the batch from one of our own.

mod batch;
mod decision;
mod kernel_values;
mod row;

pub use batch::BatchPredictor;
pub use decision::{Decider, ProbabilityModel};
pub use row::with_decision_values;
