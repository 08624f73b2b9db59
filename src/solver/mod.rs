//! The dual solver, and the few other optimisers that several methods share.

pub mod blocks;
pub mod branch;
pub mod convex;
pub mod dual;
pub mod lbfgs;
pub mod mixed;
pub mod primal_start;
pub mod simplex;
pub mod stop;
