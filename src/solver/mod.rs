//! The optimisers. Two modules matter to nearly every fit: [`dual`] solves the problem that most methods state, and
//! [`stop`] ends every loop. The other folders each serve a few of the papers' methods.

pub mod dual;
pub mod intercept;
pub mod stop;

pub mod constrained_duals;
pub mod general;
pub mod hyperplanes;
pub mod multiclass;
pub mod sparsity;
pub mod squared_loss;
pub mod subspaces;
