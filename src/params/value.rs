//! Parameters as the caller gives them.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};

/// A parameter's value. Text is accepted for every kind of parameter, and read as that kind.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Value {
    /// A real or whole number; a flag is 0 or 1.
    Number(f64),
    /// One of a parameter's choices, or anything as it would be typed.
    Text(String),
    /// A list; a matrix goes row by row.
    Array(Vec<f64>),
}

macro_rules! value_from {
    ($($type:ty => $convert:expr,)+) => {$(
        impl From<$type> for Value {
            fn from(value: $type) -> Self {
                $convert(value)
            }
        }
    )+};
}

value_from! {
    f64 => Self::Number,
    i32 => |number| Self::Number(f64::from(number)),
    usize => |number| Self::Number(number as f64),
    bool => |flag| Self::Number(f64::from(flag)),
    &str => |text: &str| Self::Text(text.into()),
    String => Self::Text,
    &[f64] => |numbers: &[f64]| Self::Array(numbers.into()),
    Vec<f64> => Self::Array,
}

fn write_number(formatter: &mut fmt::Formatter<'_>, number: f64) -> fmt::Result {
    let plain = number == 0.0 || (1e-5..1e16).contains(&number.abs());
    if plain { write!(formatter, "{number}") } else { write!(formatter, "{number:e}") }
}

/// The nearest number of so many significant digits.
pub fn to_digits(number: f64, digits: usize) -> f64 {
    format!("{number:.*e}", digits - 1).parse().unwrap_or(number)
}

/// A number as a message shows it.
pub fn shown(number: f64) -> String {
    let rounded = to_digits(number, 3) + 0.0;
    if rounded.abs() < 1e7 { Value::Number(rounded).to_string() } else { format!("{rounded:e}") }
}

/// The text that reads back as the same value.
impl fmt::Display for Value {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => write_number(formatter, *number),
            Self::Text(text) => formatter.write_str(text),
            Self::Array(numbers) => numbers.iter().enumerate().try_for_each(|(index, &number)| {
                formatter.write_str(if index == 0 { "" } else { "," })?;
                write_number(formatter, number)
            }),
        }
    }
}

/// A method and its parameters, by name. They are checked together, when they are used.
///
/// In a name, `_` and `.` may stand for `-`. The method is the parameter `method`, and is `c-svc` unless set.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Params(BTreeMap<Cow<'static, str>, Value>);

pub fn canonical(name: &str) -> String {
    if is_canonical(name) { name.into() } else { name.replace(['_', '.'], "-") }
}

fn is_canonical(name: &str) -> bool {
    !name.bytes().fold(false, |any, byte| any | (byte == b'_') | (byte == b'.'))
}

impl Params {
    /// The given method with all its defaults.
    pub fn new(method: &str) -> Self {
        Self::default().with("method", method)
    }

    /// Sets a parameter, in a chain.
    #[must_use]
    pub fn with(mut self, name: &str, value: impl Into<Value>) -> Self {
        self.set(name, value);
        self
    }

    /// Sets a parameter.
    pub fn set(&mut self, name: &str, value: impl Into<Value>) {
        self.0.insert(canonical(name).into(), value.into());
    }

    /// A parameter's value, if it is set.
    pub fn get(&self, name: &str) -> Option<&Value> {
        // Respelling a name allocates.
        if is_canonical(name) { self.0.get(name) } else { self.0.get(canonical(name).as_str()) }
    }

    pub(super) fn of_declared(values: impl Iterator<Item = (&'static str, Value)>) -> Self {
        Self(values.map(|(name, value)| (name.into(), value)).collect())
    }

    /// The parameters that are set, by name.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &Value)> {
        self.0.iter().map(|(name, value)| (name.as_ref(), value))
    }

    pub(crate) fn keep(&mut self, is_kept: impl Fn(&str) -> bool) {
        self.0.retain(|name, _| is_kept(name));
    }
}
