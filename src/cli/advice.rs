//! The library's warnings, in the program's words.

use svmo::Data;
use svmo::internal::model::NormalLabel;

use crate::console::say;
use crate::show;

pub fn warn(warnings: &[String]) {
    warnings.iter().for_each(|warning| say(format!("warning: {}", with_flags(warning))));
}

/// Says which label the scores of one class take as normal, unless a warning does.
pub fn note_normal_label(normal: Option<NormalLabel>, data: &Data) {
    if let Some(normal) = normal.filter(|normal| data.labels().is_some() && normal.doubt(data).is_none()) {
        say(format!("note: {}", normal.description(data)));
    }
}

/// The library writes a parameter as 'name', and the program takes it as --name.
pub fn with_flags(warning: &str) -> String {
    let names = svmo::methods().flat_map(svmo::Method::parameters).map(svmo::Parameter::name).chain(["method"]);
    names.fold(show::printable(warning), |text, name| text.replace(&format!("'{name}'"), &format!("--{name}")))
}
