//! The library's one error type.

mod code;

pub use code::{Code, tagged, untagged};

/// Why a call failed. Every message names the cause and, where there is one, the place.
///
/// Show it with `Display`, and branch on [`Error::code`]. The string in a variant holds both.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A parameter is unknown, out of range, or impossible for this data.
    #[error("{}", parts(.0).0)]
    Parameter(String),
    /// The data is malformed or does not suit the method or the model.
    #[error("{}", parts(.0).0)]
    Data(String),
    /// Bytes that should hold a model do not.
    #[error("{}", parts(.0).0)]
    Format(String),
    /// A file could not be read or written.
    #[error("{}", parts(.0).0)]
    Io(String),
    /// This model, method or build does not offer what was asked.
    #[error("{}", parts(.0).0)]
    Unsupported(String),
    /// The work needs more memory than the system gives.
    #[error("{}", parts(.0).0)]
    OutOfMemory(String),
    /// The arithmetic overflowed or a factorisation failed.
    #[error("{}", parts(.0).0)]
    Numerical(String),
    /// The caller stopped work that has no partial result.
    #[error("cancelled")]
    Cancelled,
}

/// A result whose error is [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

fn parts(message: &str) -> (&str, Option<&'static str>) {
    untagged(message, Code::ALL.iter().map(|code| code.name()))
}

impl Error {
    /// A name for the cause, such as `no-labels`, that no release changes. The manual lists them.
    pub fn code(&self) -> &'static str {
        match self {
            Self::Parameter(message)
            | Self::Data(message)
            | Self::Format(message)
            | Self::Io(message)
            | Self::Unsupported(message)
            | Self::OutOfMemory(message)
            | Self::Numerical(message) => parts(message).1.unwrap_or("unknown"),
            Self::Cancelled => "cancelled",
        }
    }

    /// Puts `place` (a file, a fold, a pair of classes) in front of the message.
    #[doc(hidden)]
    pub fn at(mut self, place: impl std::fmt::Display) -> Self {
        match &mut self {
            Self::Parameter(message)
            | Self::Data(message)
            | Self::Format(message)
            | Self::Io(message)
            | Self::Unsupported(message)
            | Self::OutOfMemory(message)
            | Self::Numerical(message) => *message = format!("{place}: {message}"),
            Self::Cancelled => {}
        }
        self
    }
}

/// Returns an error with the given [`Code`], with a formatted message.
macro_rules! fail {
    ($code:ident, $($message:tt)+) => {
        return Err($crate::error::Code::$code.error(format!($($message)+)))
    };
}

/// Returns an error with the given [`Code`] unless the condition holds. A comparison with NaN does not hold.
macro_rules! ensure {
    ($condition:expr, $code:ident, $($message:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            $crate::error::fail!($code, $($message)+);
        }
    };
}

pub(crate) use {ensure, fail};

/// For a step that may be given up when the steps before it already make an answer.
pub fn unless_cancelled<T>(result: Result<T>) -> Result<Option<T>> {
    match result {
        Err(Error::Cancelled) => Ok(None),
        result => result.map(Some),
    }
}
