//! The few shapes that every method's result takes.
//!
//! A [`Model`] is optional scaling, a [`Scorer`] (which may begin with a [`Transform`]), a [`Rule`] and optional
//! [`Calibration`]. Field and variant names here are part of the model format.

mod arrays;
mod calibration;
mod coded;
mod coded_parts;
mod composite;
mod estimator;
mod expansion;
mod fitted;
mod gated;
mod intervals;
mod layer;
mod linear;
mod low_rank;
mod matrix_expansion;
mod names;
mod normal_label;
mod part_layout;
mod positive;
mod predict;
mod prepare;
mod projection;
mod regions;
mod rule;
mod scaling;
mod shapes;
mod threshold;
mod warning;

pub use crate::solver::stop::Report;
pub use calibration::{
    Calibration, Coupling, DENSITY_PROBABILITIES, LEAST_PROBABILITY, Platt, couple, density_probability, softmax,
};
pub use coded::{CodedBank, Lines};
pub use coded_parts::{CodedParts, CodedTemplate, CodedTree, Responses};
pub use composite::{Mapped, Stack};
pub(crate) use estimator::rows_at_once;
pub use expansion::Expansion;
pub use fitted::Model;
pub(crate) use fitted::Parts;
pub use gated::Gated;
pub use intervals::ranked_residuals;
pub use layer::{Activation, Layer};
pub use linear::LinearBank;
pub use matrix_expansion::{MatrixExpansion, MatrixFunction};
pub use normal_label::{NormalCensus, NormalLabel};
pub use part_layout::{PartLayout, State};
pub use positive::{POSITIVE_PARAMETER, check_positive, class_text, common_positive, named_positive};
pub use projection::Projection;
pub use regions::{Depth, Region, Regions};
pub use rule::{Rule, Task, class_pairs, first_greatest};
pub use scaling::{Centred, Scaling};
pub use shapes::{Mapping, Scorer, Scoring, Transform};
pub use threshold::{Threshold, margin};
pub use warning::{Concern, Warning, Warnings};
