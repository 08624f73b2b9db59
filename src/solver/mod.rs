//! The dual solver, and the few other optimisers that several methods share.

pub mod alternation;
pub mod blocks;
pub mod branch;
pub mod constrained_smo;
pub mod convex;
pub mod dual;
pub mod geometric_median;
pub mod kozinec;
pub mod lbfgs;
pub mod mixed;
pub mod nearest;
pub mod plane_location;
pub mod primal_start;
pub mod qr_ascent;
pub mod ridge;
pub mod simplex;
pub mod slack_budget;
pub mod stop;
