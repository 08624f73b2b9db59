//! Problems that choose something for each row while they place hyperplanes: its label, its leaf, or its cell.
//!
//! Once every row has chosen, what is left is convex. A method states its [`Choices`]. [`local_optimum`] alternates
//! between choosing and fitting, [`multi_start`] does so from many starts, and [`exact`] branches on the choices.

mod choices;
pub mod exact;
mod features;
mod fitter;
pub mod local_optimum;
pub mod multi_start;
mod planes;
mod seeds;

pub use choices::{Candidate, Choice, Choices, numbered};
pub use features::Features;
pub use fitter::{FeatureSpace, PlaneFitter};
pub use planes::{Penalty, Planes, Term, Values, hinge, sign};
pub use seeds::{Cluster, HEAVIEST_DRAW, Seeds, mean_over};
