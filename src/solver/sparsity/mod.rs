//! For penalties that make weights or codes sparse.

pub mod admm;
pub mod code_objective;
pub mod dictionary_learning;
pub mod matching_pursuit;
pub mod proximal_newton;
