//! Regression and novelty detection that use what is known beforehand: constraints, or that some rows are wrong.

mod budget;
mod capped;
mod constrained;
mod ends;
mod relaxed_one_class;
mod relaxed_svr;

use super::frame::Method;

pub const METHODS: &[&Method] = &[&constrained::METHOD, &relaxed_svr::METHOD, &relaxed_one_class::METHOD];
