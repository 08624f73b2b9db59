//! For problems whose unknown is a subspace or a covariance.

pub mod coupled_subspaces;
pub mod graphical_lasso;
pub mod grassmann;
