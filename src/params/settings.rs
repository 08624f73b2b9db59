//! Parameters that have been checked against a method, with the defaults filled in.

use super::declaration::{Declaration, Readable};
use super::parameter::Parameter;
use super::spelling::nearest_name;
use super::value::{Params, Value};
use crate::error::{Result, fail};
use crate::plan::Thresholds;

#[derive(Debug, Clone)]
pub struct Settings {
    params: Params,
    /// Only tests set others than the default.
    pub thresholds: &'static Thresholds,
}

impl Settings {
    pub fn resolve<'a>(
        method: &str,
        declared: impl Iterator<Item = &'a Parameter> + Clone,
        given: &Params,
    ) -> Result<Self> {
        let names = declared.clone().map(Parameter::name).chain(["method"]);
        if let Some((name, _)) = given.iter().find(|(name, _)| !names.clone().any(|known| known == *name)) {
            fail!(UnknownName, "{method} has no parameter '{name}'{}", nearest_name(name, names));
        }
        let mut resolved = Params::new(method);
        for parameter in declared {
            let default = parameter.default().map(Value::from);
            let is_auto = |value: &&Value| matches!(value, Value::Text(text) if text == "auto");
            if let Some(value) = given.get(parameter.name()).filter(|value| !is_auto(value)).or(default.as_ref()) {
                resolved.set(parameter.name(), parameter.accept(value)?);
            }
        }
        Ok(Self { params: resolved, thresholds: &Thresholds::DEFAULT })
    }

    pub fn params(&self) -> &Params {
        &self.params
    }

    /// Sets a value that the library itself chose, unchecked.
    #[must_use]
    pub fn with<T: Readable>(self, declaration: Declaration<T>, value: T::Present) -> Self
    where
        T::Present: Into<Value>,
    {
        Self { params: self.params.with(declaration.name(), value), ..self }
    }

    /// As [`Self::with`], for code that serves any method's parameters.
    #[must_use]
    pub fn with_number(self, name: &str, number: f64) -> Self {
        Self { params: self.params.with(name, number), ..self }
    }

    /// The name of the method.
    pub fn method(&self) -> &str {
        match self.params.get("method") {
            Some(Value::Text(name)) => name,
            _ => unreachable!("resolving sets the method"),
        }
    }

    /// The value of a parameter. One that is not optional must be among those that the method lists.
    pub fn get<T: Readable>(&self, declaration: Declaration<T>) -> T {
        self.find(declaration).unwrap_or_else(|| panic!("{} does not list {}", self.method(), declaration.name()))
    }

    /// The value of a parameter that the method may not have.
    pub fn find<T: Readable>(&self, declaration: Declaration<T>) -> Option<T> {
        T::read(self.params.get(declaration.name()))
    }

    pub fn optional_text(&self, name: &str) -> Option<&str> {
        match self.params.get(name)? {
            Value::Text(text) => Some(text),
            _ => None,
        }
    }
}
