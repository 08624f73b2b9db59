//! Parameters that have been checked against a method, with the defaults filled in.

use super::{Parameter, Params, Value};
use crate::error::{Result, fail};

/// Reading a parameter that the method did not declare with a default is a bug, and panics.
#[derive(Debug, Clone)]
pub struct Settings(Params);

/// "; did you mean 'x'?" if some candidate is close to `name`, else nothing.
pub fn nearest_name<'a>(name: &str, candidates: impl Iterator<Item = &'a str>) -> String {
    let name: String = name.chars().take(60).collect::<String>().to_lowercase();
    let closeness = |candidate| (strsim::jaro_winkler(&name, candidate), candidate);
    let best = candidates.map(closeness).reduce(|best, next| if next.0 > best.0 { next } else { best });
    best.filter(|best| best.0 >= 0.7).map_or_else(String::new, |best| format!("; did you mean '{}'?", best.1))
}

impl Settings {
    pub fn resolve<'a>(
        method: &str,
        declared: impl Iterator<Item = &'a Parameter> + Clone,
        given: &Params,
    ) -> Result<Self> {
        let names = declared.clone().map(Parameter::name).chain(["method"]);
        if let Some((name, _)) = given.iter().find(|(name, _)| !names.clone().any(|known| known == *name)) {
            fail!(Parameter, "{method} has no parameter '{name}'{}", nearest_name(name, names));
        }
        let mut resolved = Params::new(method);
        for parameter in declared {
            let default = parameter.default().map(Value::from);
            let is_auto = |value: &&Value| matches!(value, Value::Text(text) if text == "auto");
            if let Some(value) = given.get(parameter.name()).filter(|value| !is_auto(value)).or(default.as_ref()) {
                resolved.set(parameter.name(), parameter.accept(value)?);
            }
        }
        Ok(Self(resolved))
    }

    pub fn params(&self) -> &Params {
        &self.0
    }

    /// Sets a value that the library itself chose, unchecked.
    #[must_use]
    pub fn with(self, name: &str, value: impl Into<Value>) -> Self {
        Self(self.0.with(name, value))
    }

    /// Without those that describe the machine: the same fit must give the same file on any.
    pub fn portable_params(&self) -> Params {
        let mut params = self.0.clone();
        params.remove("threads");
        params.remove("cache-mb");
        params
    }

    pub fn optional_real(&self, name: &str) -> Option<f64> {
        match self.0.get(name)? {
            Value::Number(number) => Some(*number),
            _ => None,
        }
    }

    pub fn optional_count(&self, name: &str) -> Option<usize> {
        self.optional_real(name).map(|number| number as usize)
    }

    pub fn optional_text(&self, name: &str) -> Option<&str> {
        match self.0.get(name)? {
            Value::Text(text) => Some(text),
            _ => None,
        }
    }

    pub fn array(&self, name: &str) -> Option<&[f64]> {
        match self.0.get(name)? {
            Value::Array(numbers) => Some(numbers),
            _ => None,
        }
    }

    pub fn real(&self, name: &str) -> f64 {
        self.optional_real(name).unwrap_or_else(|| panic!("the method declares no number '{name}'"))
    }

    pub fn count(&self, name: &str) -> usize {
        self.real(name) as usize
    }

    pub fn flag(&self, name: &str) -> bool {
        self.real(name) != 0.0
    }

    pub fn choice(&self, name: &str) -> &str {
        self.optional_text(name).unwrap_or_else(|| panic!("the method declares no choice '{name}'"))
    }
}
