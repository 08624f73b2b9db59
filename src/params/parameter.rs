//! A method's declaration of one parameter.

use super::spelling::nearest_name;
use super::value::{Params, Value};
use crate::error::{Code, Result};

/// What sort of value a parameter takes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// A number within a range.
    Real,
    /// A whole number within a range.
    Integer,
    /// True or false.
    Flag,
    /// One of [`Parameter::choices`].
    Choice,
    /// A list of finite numbers.
    Array,
    /// Free text.
    Text,
}

/// A parameter's name, kind, range, default and help.
#[derive(Debug, Clone, Copy)]
pub struct Parameter {
    pub(super) name: &'static str,
    pub(super) help: &'static str,
    pub(super) kind: Kind,
    pub(super) default: Option<&'static str>,
    pub(super) choices: &'static [&'static str],
    pub(super) least: f64,
    pub(super) excludes_least: bool,
    pub(super) greatest: f64,
    pub(super) admits_infinity: bool,
    /// Whether `auto` is a value, and does not stand for the default.
    pub(super) keeps_auto: bool,
    pub(super) units: Units,
    /// Whether it holds pairs of a row and a class by their numbers, which differ in a fold of the data.
    pub(crate) numbers_rows: bool,
}

/// What a parameter is measured in when its method is a regression.
#[derive(Debug, Clone, Copy)]
pub enum Units {
    None,
    Labels,
    /// Those of the labels if a parameter of this name has this choice.
    LabelsWith(&'static str, &'static str),
}

/// What an infinite cost becomes. No coefficient that `f64` can still resolve comes near it.
pub const HARD_MARGIN: f64 = 1e30;

/// Whole numbers beyond this are not exact in an `f64`.
const LARGEST_INTEGER: f64 = (1u64 << 53) as f64;

impl Parameter {
    pub(super) const fn new(name: &'static str, kind: Kind, help: &'static str) -> Self {
        let (least, greatest) =
            if matches!(kind, Kind::Integer) { (0.0, LARGEST_INTEGER) } else { (f64::MIN, f64::MAX) };
        Self {
            name,
            help,
            kind,
            default: None,
            choices: &[],
            least,
            excludes_least: false,
            greatest,
            admits_infinity: false,
            keeps_auto: false,
            units: Units::None,
            numbers_rows: false,
        }
    }

    /// The name.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// One or two sentences on what it does.
    pub fn help(&self) -> &'static str {
        self.help
    }

    /// The sort of value that it takes.
    pub fn kind(&self) -> Kind {
        self.kind
    }

    /// The default as it would be typed; `None` if the parameter is optional or chosen from the data.
    pub fn default(&self) -> Option<&'static str> {
        self.default
    }

    /// The values of a [`Kind::Choice`]; otherwise empty.
    pub fn choices(&self) -> &'static [&'static str] {
        self.choices
    }

    /// The values that it accepts, in words.
    pub fn range(&self) -> String {
        let noun = match self.kind {
            Kind::Flag => return "true or false".into(),
            Kind::Choice => return format!("one of {}", self.choices.join(", ")),
            Kind::Array => return "a list of finite numbers".into(),
            Kind::Text => return "text".into(),
            Kind::Real => "a number",
            Kind::Integer => "a whole number",
        };
        let least = Value::Number(self.least);
        let greatest = Value::Number(self.greatest);
        let low = (self.least > f64::MIN).then(|| format!(" {} {least}", if self.excludes_least { ">" } else { ">=" }));
        let high = (self.greatest < LARGEST_INTEGER).then(|| format!(" <= {greatest}"));
        let infinity = if self.admits_infinity { ", or inf" } else { "" };
        format!("{noun}{}{infinity}", [low, high].into_iter().flatten().collect::<Vec<_>>().join(" and"))
    }

    pub(crate) fn is_in_label_units(&self, params: &Params) -> bool {
        match self.units {
            Units::None => false,
            Units::Labels => true,
            Units::LabelsWith(name, choice) => params.get(name) == Some(&choice.into()),
        }
    }

    /// The value in this parameter's own form, if it is acceptable.
    pub(crate) fn accept(&self, given: &Value) -> Result<Value> {
        self.convert(given).ok_or_else(|| {
            let shown: String = given.to_string().chars().take(60).collect();
            let hint = nearest_name(&shown, self.choices.iter().copied());
            Code::BadValue.error(format!("{} must be {}, not '{shown}'{hint}", self.name, self.range()))
        })
    }

    fn convert(&self, given: &Value) -> Option<Value> {
        match (self.kind, given) {
            (_, Value::Text(text)) => self.read(text),
            (Kind::Real | Kind::Integer, &Value::Number(number)) => self.number(number),
            (Kind::Array, &Value::Number(number)) => finite_array(vec![number]),
            (Kind::Array, Value::Array(numbers)) => finite_array(numbers.clone()),
            _ => self.read(&given.to_string()),
        }
    }

    /// The value that text stands for, if it is acceptable.
    pub(super) fn read(&self, text: &str) -> Option<Value> {
        let word = text.trim();
        match self.kind {
            Kind::Real | Kind::Integer => self.number(word.parse().ok()?),
            Kind::Flag => {
                let is_among = |words: [&str; 4]| words.iter().any(|own| own.eq_ignore_ascii_case(word));
                let is_on = is_among(["1", "true", "yes", "on"]);
                (is_on || is_among(["0", "false", "no", "off"])).then(|| is_on.into())
            }
            Kind::Choice => {
                let respelt = word.bytes().map(|byte| if byte == b'_' { b'-' } else { byte.to_ascii_lowercase() });
                self.choices.iter().find(|choice| choice.bytes().eq(respelt.clone())).map(|&choice| choice.into())
            }
            Kind::Array => {
                let words = text.split([',', ';', ' ']).filter(|word| !word.is_empty());
                finite_array(words.map(|word| word.parse().ok()).collect::<Option<_>>()?)
            }
            Kind::Text => Some(text.into()),
        }
    }

    fn number(&self, number: f64) -> Option<Value> {
        if number == f64::INFINITY && self.admits_infinity {
            return Some(Value::Number(HARD_MARGIN));
        }
        self.admits(number).then_some(Value::Number(number))
    }

    fn admits(&self, number: f64) -> bool {
        (self.least..=self.greatest).contains(&number)
            && !(self.excludes_least && number == self.least)
            && (self.kind != Kind::Integer || number.fract() == 0.0)
    }
}

fn finite_array(numbers: Vec<f64>) -> Option<Value> {
    numbers.iter().all(|number| number.is_finite()).then_some(Value::Array(numbers))
}
