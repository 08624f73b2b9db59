//! A parameter with the type of its value, so that a misspelt name or a wrong type does not compile.
//!
//! ```text
//! const DEPTH: Declaration<usize> = Declaration::integer("depth", "The levels of the tree.").at_least(1.0).or("2");
//! let depth = job.settings.get(DEPTH);
//! ```
//!
//! A parameter without a default is optional, and is read as an `Option`.

use std::fmt::Debug;
use std::marker::PhantomData;

use super::parameter::{Kind, Parameter, Units};
use super::value::Value;

#[derive(Debug)]
pub struct Declaration<T> {
    parameter: Parameter,
    value_type: PhantomData<fn() -> T>,
}

impl<T> Clone for Declaration<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Declaration<T> {}

/// A declaration of any type, as a method lists it.
pub trait Declared: Debug + Sync {
    fn parameter(&self) -> &Parameter;
}

/// Parameters that are listed together.
pub type Group = &'static [&'static dyn Declared];

impl<T: Debug> Declared for Declaration<T> {
    fn parameter(&self) -> &Parameter {
        &self.parameter
    }
}

impl<T> Declaration<T> {
    const fn of(parameter: Parameter) -> Self {
        Self { parameter, value_type: PhantomData }
    }

    pub const fn name(&self) -> &'static str {
        self.parameter.name
    }

    pub const fn above(self, least: f64) -> Self {
        Self::of(Parameter { least, excludes_least: true, ..self.parameter })
    }

    pub const fn at_least(self, least: f64) -> Self {
        Self::of(Parameter { least, excludes_least: false, ..self.parameter })
    }

    pub const fn at_most(self, greatest: f64) -> Self {
        Self::of(Parameter { greatest, ..self.parameter })
    }

    /// The same parameter, with what it means in one method.
    pub const fn with_help(self, help: &'static str) -> Self {
        Self::of(Parameter { help, ..self.parameter })
    }

    /// For a cost, of which infinity means a hard margin.
    pub const fn or_infinite(self) -> Self {
        Self::of(Parameter { admits_infinity: true, ..self.parameter })
    }

    /// For a parameter that reads the word `auto` itself. To any other it means the default.
    pub const fn keeping_auto(self) -> Self {
        Self::of(Parameter { keeps_auto: true, ..self.parameter })
    }

    pub const fn in_units(self, units: Units) -> Self {
        Self::of(Parameter { units, ..self.parameter })
    }

    /// Marks an array of pairs of a row and a class, both by their numbers, which a fold of the data must renumber.
    pub const fn numbering_rows(self) -> Self {
        Self::of(Parameter { numbers_rows: true, ..self.parameter })
    }
}

impl<T: Readable> Declaration<T> {
    /// Sets the default, as it would be typed. The parameter is then no longer optional.
    pub const fn or(self, default: &'static str) -> Declaration<T::Present> {
        Declaration::of(Parameter { default: Some(default), ..self.parameter })
    }
}

impl Declaration<Option<f64>> {
    pub const fn real(name: &'static str, help: &'static str) -> Self {
        Self::of(Parameter::new(name, Kind::Real, help))
    }
}

impl Declaration<Option<usize>> {
    /// From 0 up, unless narrowed.
    pub const fn integer(name: &'static str, help: &'static str) -> Self {
        Self::of(Parameter::new(name, Kind::Integer, help))
    }
}

impl Declaration<Option<Vec<f64>>> {
    pub const fn array(name: &'static str, help: &'static str) -> Self {
        Self::of(Parameter::new(name, Kind::Array, help))
    }
}

impl Declaration<Option<String>> {
    pub const fn text(name: &'static str, help: &'static str) -> Self {
        Self::of(Parameter::new(name, Kind::Text, help))
    }
}

impl Declaration<bool> {
    /// False by default.
    pub const fn flag(name: &'static str, help: &'static str) -> Self {
        Self::of(Parameter::new(name, Kind::Flag, help)).or("false")
    }
}

impl<C: Choice> Declaration<C> {
    /// The first choice is the default. `.or(Loss::Hinge.name())` sets another.
    pub const fn choice(name: &'static str, help: &'static str) -> Self {
        Self::of(Parameter {
            choices: C::NAMES,
            default: Some(C::NAMES[0]),
            ..Parameter::new(name, Kind::Choice, help)
        })
    }

    /// The same choice without a default.
    pub const fn optional(self) -> Declaration<Option<C>> {
        Declaration::of(Parameter { default: None, ..self.parameter })
    }
}

/// A type that a checked value can be read as.
pub trait Readable: Sized {
    /// The type without its `Option`.
    type Present: Readable;

    /// `None` if the value is missing or of another kind.
    fn read(value: Option<&Value>) -> Option<Self>;
}

impl<T: Readable> Readable for Option<T> {
    type Present = T;

    fn read(value: Option<&Value>) -> Option<Self> {
        Some(T::read(value))
    }
}

macro_rules! readable {
    ($($type:ty: $variant:ident($content:ident) => $convert:expr,)+) => {$(
        impl Readable for $type {
            type Present = Self;

            fn read(value: Option<&Value>) -> Option<Self> {
                if let Value::$variant($content) = value? { Some($convert) } else { None }
            }
        }
    )+};
}

readable! {
    f64: Number(number) => *number,
    usize: Number(number) => *number as usize,
    bool: Number(number) => *number != 0.0,
    String: Text(text) => text.clone(),
    Vec<f64>: Array(numbers) => numbers.clone(),
}

/// An enum whose variants a parameter takes by name. [`choices`] declares one.
pub trait Choice {
    const NAMES: &'static [&'static str];
}

/// Declares an enum for a parameter, with the name that each variant is typed as.
macro_rules! choices {
    (
        $(#[$attribute:meta])*
        $visibility:vis enum $type:ident { $($(#[$variant_attribute:meta])* $variant:ident = $name:literal,)+ }
    ) => {
        $(#[$attribute])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        $visibility enum $type {
            $($(#[$variant_attribute])* $variant,)+
        }

        impl $type {
            pub const fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)+
                }
            }
        }

        impl From<$type> for $crate::params::Value {
            fn from(choice: $type) -> Self {
                choice.name().into()
            }
        }

        impl $crate::params::Choice for $type {
            const NAMES: &'static [&'static str] = &[$($name),+];
        }

        impl $crate::params::Readable for $type {
            type Present = Self;

            fn read(value: Option<&$crate::params::Value>) -> Option<Self> {
                match value? {
                    $($crate::params::Value::Text(text) if text == $name => Some(Self::$variant),)+
                    _ => None,
                }
            }
        }
    };
}

pub(crate) use choices;
