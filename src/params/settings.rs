//! Parameters that have been checked against a method, with the defaults filled in.

use std::sync::OnceLock;

use super::declaration::{Declaration, Readable};
use super::parameter::Parameter;
use super::spelling::nearest_name;
use super::value::{Params, Value};
use crate::error::{Result, fail};
use crate::plan::Thresholds;

#[derive(Debug, Clone)]
pub struct Settings {
    /// A short list, since making and searching a map by name would be a quarter of a tiny fit.
    values: Vec<(&'static str, Value)>,
    params: OnceLock<Params>,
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
        let given = Vec::from_iter(given.iter());
        let mut values = Vec::with_capacity(names.count());
        values.push(("method", method.into()));
        for parameter in declared {
            let is_auto =
                |value: &&Value| !parameter.keeps_auto && matches!(value, Value::Text(text) if text == "auto");
            let stated = given.iter().find(|(name, _)| *name == parameter.name()).map(|&(_, value)| value);
            let value = match (stated.filter(|value| !is_auto(value)), parameter.default()) {
                (Some(value), _) => parameter.accept(value)?,
                (None, Some(default)) => parameter.read(default).expect("a default is acceptable"),
                (None, None) => continue,
            };
            values.push((parameter.name(), value));
        }
        Ok(Self { values, params: OnceLock::new(), thresholds: &Thresholds::DEFAULT })
    }

    pub fn params(&self) -> &Params {
        self.params.get_or_init(|| self.params_without(&[]))
    }

    pub fn params_without(&self, left_out: &[&str]) -> Params {
        Params::of_declared(self.values.iter().filter(|(name, _)| !left_out.contains(name)).cloned())
    }

    pub fn value(&self, name: &str) -> Option<&Value> {
        self.values.iter().find(|own| own.0 == name).map(|own| &own.1)
    }

    fn with_value(mut self, name: &'static str, value: Value) -> Self {
        self.values.retain(|own| own.0 != name);
        self.values.push((name, value));
        Self { params: OnceLock::new(), ..self }
    }

    /// Sets a value that the library itself chose, unchecked.
    #[must_use]
    pub fn with<T: Readable>(self, declaration: Declaration<T>, value: T::Present) -> Self
    where
        T::Present: Into<Value>,
    {
        self.with_value(declaration.name(), value.into())
    }

    /// As [`Self::with`], for code that serves any method's parameters.
    #[must_use]
    pub fn with_number(self, name: &'static str, number: f64) -> Self {
        self.with_value(name, number.into())
    }

    /// The name of the method.
    pub fn method(&self) -> &str {
        match self.value("method") {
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
        T::read(self.value(declaration.name()))
    }

    pub fn optional_text(&self, name: &str) -> Option<&str> {
        match self.value(name)? {
            Value::Text(text) => Some(text),
            _ => None,
        }
    }
}
