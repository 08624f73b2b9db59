//! The library's one error type.

/// Why a call failed. Every message names the cause and, where there is one, the place.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A parameter is unknown, out of range, or impossible for this data.
    #[error("{0}")]
    Parameter(String),
    /// The data is malformed or does not suit the method or the model.
    #[error("{0}")]
    Data(String),
    /// Bytes that should hold a model do not.
    #[error("{0}")]
    Format(String),
    /// A file could not be read or written.
    #[error("{0}")]
    Io(String),
    /// This model, method or build does not offer what was asked.
    #[error("{0}")]
    Unsupported(String),
    /// The work needs more memory than the system gives.
    #[error("{0}")]
    OutOfMemory(String),
    /// The arithmetic overflowed or a factorisation failed.
    #[error("{0}")]
    Numerical(String),
    /// The caller stopped work that has no partial result.
    #[error("cancelled")]
    Cancelled,
}

/// A result whose error is [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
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

/// Returns an error of the given kind, with a formatted message.
macro_rules! fail {
    ($kind:ident, $($message:tt)+) => {
        return Err($crate::Error::$kind(format!($($message)+)))
    };
}

/// Returns an error of the given kind unless the condition holds. A comparison with NaN does not hold.
macro_rules! ensure {
    ($condition:expr, $kind:ident, $($message:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            $crate::error::fail!($kind, $($message)+);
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
