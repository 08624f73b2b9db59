//! Classifiers that choose something for each row while they place hyperplanes: its label, its leaf, or its cell.
//!
//! Once every row has chosen, what is left is convex. A method states its [`choices`]; [`search`] alternates between
//! choosing and fitting, and [`exact`] branches on the choices. The models are those of Japón Sáez, "New Advances in
//! Data Science Problems through Hyperplanes Location".

mod arrangement;
mod cells;
pub(super) mod centres;
mod choices;
mod cluster_svc;
mod descent;
mod exact;
pub(super) mod features;
pub(super) mod parameters;
mod relabel_svc;
mod relabel_tree;
mod search;
mod seeds;
mod space;
mod svm_tree;
mod tree;

use super::frame::Method;

pub const METHODS: &[&Method] =
    &[&relabel_svc::METHOD, &cluster_svc::METHOD, &arrangement::METHOD, &svm_tree::METHOD, &relabel_tree::METHOD];
