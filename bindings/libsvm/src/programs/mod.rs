//! What `svm-train`, `svm-predict` and `svm-scale` share.

mod arguments;
mod data;
mod scores;

use std::fmt::Display;
use std::io::Write;
use std::process::ExitCode;

pub use arguments::Arguments;
pub use data::{DataFile, Examples};
pub use scores::Scores;

use crate::print::complain;

/// Why a program ends with status 1.
pub enum Failure {
    /// The usage goes to standard output, after any message.
    Usage(Option<String>),
    Message(String),
}

pub type Outcome<T = ()> = Result<T, Failure>;

impl Failure {
    pub fn message(message: impl Display) -> Self {
        Self::Message(message.to_string())
    }
}

impl From<svmo::Error> for Failure {
    fn from(error: svmo::Error) -> Self {
        Self::Message(format!("ERROR: {error}"))
    }
}

/// For failures to write results; failures to open or read say which file.
impl From<std::io::Error> for Failure {
    fn from(error: std::io::Error) -> Self {
        Self::Message(format!("ERROR: cannot write the output: {error}"))
    }
}

pub fn run(usage: &str, program: fn(Arguments) -> Outcome) -> ExitCode {
    // SAFETY: no other thread exists yet. Like a C program, this one ends quietly when its reader has gone.
    #[cfg(unix)]
    unsafe {
        libc::signal(libc::SIGPIPE, libc::SIG_DFL);
    }
    match program(Arguments::from_environment()) {
        Ok(()) => return ExitCode::SUCCESS,
        Err(Failure::Message(message)) => complain(message),
        Err(Failure::Usage(message)) => {
            message.into_iter().for_each(complain);
            _ = std::io::stdout().write_all(usage.as_bytes());
        }
    }
    ExitCode::FAILURE
}
