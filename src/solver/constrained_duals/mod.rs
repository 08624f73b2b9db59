//! For duals with more constraints or unknowns than [`dual`](super::dual) takes.

pub mod constrained_smo;
pub mod matrix_dual;
pub mod slack_budget;
