//! Classifiers for data in which some labels are wrong. They name the rows that they suspect.

mod cluster_svc;
mod relabel_svc;

use super::frame::Method;

pub const METHODS: &[&Method] = &[&relabel_svc::METHOD, &cluster_svc::METHOD];
