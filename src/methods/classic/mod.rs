//! The five classic machines. Each states its dual problem and reads the answer.

pub mod c_svc;
pub mod epsilon_svr;
pub mod nu_svc;
pub mod nu_svr;
pub mod one_class;

use super::frame::Method;

pub const METHODS: &[&Method] =
    &[&c_svc::METHOD, &nu_svc::METHOD, &one_class::METHOD, &epsilon_svr::METHOD, &nu_svr::METHOD];
