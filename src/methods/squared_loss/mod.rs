//! Methods that pay for the square of each error.

mod kozinec_svc;
pub mod l2_svc;
mod l2_svr;
mod lasso_svc;
mod least_squares;

use super::frame::Method;

pub const METHODS: &[&Method] = &[
    &l2_svc::METHOD,
    &l2_svr::METHOD,
    &lasso_svc::METHOD,
    &least_squares::LS_SVC,
    &least_squares::PROXIMAL_SVC,
    &kozinec_svc::METHOD,
];
