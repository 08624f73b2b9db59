//! Regression and novelty detection that excuse their worst training rows, and name them.

mod free_slack;
mod relaxed_one_class;
mod relaxed_svr;

use super::frame::Method;

pub const METHODS: &[&Method] = &[&relaxed_svr::METHOD, &relaxed_one_class::METHOD];
