//! Optimisers that know nothing of support vector machines.

pub mod argmax;
pub mod averaged_sgd;
pub mod branch;
pub mod conjugate_residuals;
pub mod convex;
pub mod lbfgs;
pub mod majorisation;
pub mod mixed;
pub mod momentum;
pub mod simplex;
