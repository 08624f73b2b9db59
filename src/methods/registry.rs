//! The list of methods.

use super::frame::Method;
use crate::error::{Code, Result};
use crate::params::nearest_name;

/// Each family lists its own methods. The first of all is the default.
#[rustfmt::skip]
const FAMILIES: &[&[&Method]] = &[
    super::classic::METHODS,
    super::squared_loss::METHODS,
    super::subset::METHODS,
    super::constrained_regression::METHODS,
    super::quantile_svr::METHODS,
    super::outliers::METHODS,
    super::multiclass::METHODS,
    super::feature_selection::METHODS,
    super::structured::METHODS,
    super::dictionary::METHODS,
    super::label_noise::METHODS,
    super::arrangement::METHODS,
    super::trees::METHODS,
    super::multi_plane::METHODS,
    super::subspace::METHODS,
    super::matrix::METHODS,
    super::quadric::METHODS,
    super::twin_elm::METHODS,
    super::exclusivity::METHODS,
    super::distributed::METHODS,
];

/// Every method, the default first.
pub fn methods() -> impl Iterator<Item = &'static Method> + Clone {
    FAMILIES.iter().copied().flatten().copied()
}

/// The method of this name.
pub fn method(name: &str) -> Result<&'static Method> {
    let wanted = name.trim().to_ascii_lowercase().replace('_', "-");
    methods().find(|method| method.name == wanted).ok_or_else(|| {
        Code::UnknownName
            .error(format!("there is no method '{name}'{}", nearest_name(name, methods().map(Method::name))))
    })
}

/// Whether the method of this name states one dual problem, and so can run across ranks or on a streamed map.
pub fn states_one_dual(name: &str) -> bool {
    method(name).is_ok_and(|method| method.one_dual().is_some())
}
