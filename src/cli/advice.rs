//! The library's warnings, in the program's words.

use crate::console::say;
use crate::show;

pub fn warn(warnings: &[String]) {
    warnings.iter().for_each(|warning| say(format!("warning: {}", with_flags(warning))));
}

/// The library writes a parameter as 'name', and the program takes it as --name.
pub fn with_flags(warning: &str) -> String {
    let names = svmo::methods().flat_map(svmo::Method::parameters).map(svmo::Parameter::name).chain(["method"]);
    names.fold(show::printable(warning), |text, name| text.replace(&format!("'{name}'"), &format!("--{name}")))
}
