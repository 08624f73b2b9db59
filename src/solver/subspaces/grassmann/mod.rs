//! Descent over subspaces (the Grassmann manifold) on the objective of an envelope, by rounds of L-BFGS.

mod descent;
mod group_lasso;

pub use descent::{Basis, Objective, Options, unpenalised};
pub use group_lasso::penalised;
