//! The library's warnings, in the program's words.

use svmo::Data;
use svmo::internal::model::{NormalCensus, NormalLabel};

use crate::console::say;
use crate::show;

pub fn warn(warnings: &[String]) {
    warnings.iter().for_each(|warning| say(format!("warning: {}", with_flags(warning))));
}

/// Says which label the scores of one class take as normal, unless a warning does.
pub fn note_normal_label(normal: Option<NormalLabel>, data: &Data) {
    if let Some(normal) = normal.filter(|_| data.labels().is_some()) {
        note_census(&normal.census_of(data));
    }
}

pub fn note_census(census: &NormalCensus) {
    if census.doubt().is_none() {
        say(format!("note: {}", census.description()));
    }
}

/// The library writes a parameter as 'name', and the program takes it as --name.
pub fn with_flags(warning: &str) -> String {
    let names = svmo::methods().flat_map(svmo::Method::parameters).map(svmo::Parameter::name).chain(["method"]);
    names.fold(show::printable(warning), |text, name| text.replace(&format!("'{name}'"), &format!("--{name}")))
}
