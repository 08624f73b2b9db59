//! The five classic machines. Each states its dual problem and reads the answer.

pub mod c_svc;
pub mod epsilon_svr;
pub mod nu_svc;
pub mod nu_svr;
pub mod one_class;

use super::frame::Method;
use crate::solver::dual::Variable;

pub const METHODS: &[&Method] =
    &[&c_svc::METHOD, &nu_svc::METHOD, &one_class::METHOD, &epsilon_svr::METHOD, &nu_svr::METHOD];

/// Starts one variable after another at the bound that is not zero, until their sizes add up to `total`.
pub fn fill_in_turn<'a>(variables: impl IntoIterator<Item = &'a mut Variable>, mut total: f64) {
    for variable in variables {
        let size = total.min(variable.high - variable.low);
        variable.value = if variable.high > 0.0 { size } else { -size };
        total -= size;
    }
}
