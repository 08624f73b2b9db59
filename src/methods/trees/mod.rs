//! Shallow decision trees whose splits are wide-margin planes.

mod relabel_tree;
mod svm_tree;
mod tree;

use super::frame::Method;

pub const METHODS: &[&Method] = &[&svm_tree::METHOD, &relabel_tree::METHOD];
