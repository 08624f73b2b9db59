//! Errors and version

use std::cell::{Cell, RefCell};
use std::ffi::{CString, c_char};
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;
use std::thread;

use super::c_string::c_string;
use super::types::Status;
use crate::Error;
use crate::error::Code;
use crate::runtime::FloatMode;

thread_local! {
    static LAST_ERROR: RefCell<CString> = RefCell::default();
    static LAST_CODE: RefCell<CString> = RefCell::default();
static IS_CONTAINED: Cell<bool> = const { Cell::new(false) };
}

/// Why a call from C failed.
pub struct Failure {
    status: Status,
    error: Error,
}

pub type Outcome<T = ()> = Result<T, Failure>;

impl Failure {
    /// A misuse of the interface itself, which Rust's types rule out.
    pub fn argument(message: String) -> Self {
        Self { status: Status::ErrorArgument, error: Code::BadArgument.error(message) }
    }

    /// The nearest of the core's errors.
    pub fn into_error(self) -> Error {
        self.error
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let status = match error {
            Error::Parameter(_) => Status::ErrorParameter,
            Error::Data(_) => Status::ErrorData,
            Error::Format(_) => Status::ErrorFormat,
            Error::Io(_) => Status::ErrorIo,
            Error::Unsupported(_) => Status::ErrorUnsupported,
            Error::OutOfMemory(_) => Status::ErrorOutOfMemory,
            Error::Numerical(_) => Status::ErrorNumerical,
            Error::Cancelled => Status::ErrorCancelled,
        };
        Self { status, error }
    }
}

/// Runs the body of an exported function, and turns its failure or panic into a status and a message.
pub fn boundary(body: impl FnOnce() -> Outcome) -> Status {
    let failure = match FloatMode::standard(|| contain_panic(body)) {
        Ok(Ok(())) => return Status::Ok,
        Ok(Err(failure)) => failure,
        Err(message) => {
            Failure { status: Status::ErrorInternal, error: Code::Internal.error(format!("a bug in svmo: {message}")) }
        }
    };
    // A thread that is being torn down has nowhere to keep a message; it still gets the status.
    let _ = LAST_ERROR.try_with(|last| last.replace(c_string(&failure.error.to_string())));
    let _ = LAST_CODE.try_with(|last| last.replace(c_string(failure.error.code())));
    failure.status
}

/// Runs `body`. If it panics, nothing is printed and the panic's message is returned.
fn contain_panic<R>(body: impl FnOnce() -> R) -> Result<R, String> {
    silence_contained_panics();
    let was_contained = IS_CONTAINED.replace(true);
    let result = panic::catch_unwind(AssertUnwindSafe(body));
    IS_CONTAINED.set(was_contained);
    result.map_err(|payload| match payload.downcast::<String>() {
        Ok(message) => *message,
        Err(payload) => payload.downcast_ref::<&str>().unwrap_or(&"no message").to_string(),
    })
}

/// Other panics still reach the earlier hook, for a host that shares our copy of Rust's standard library.
fn silence_contained_panics() {
    static INSTALLED: Once = Once::new();
    INSTALLED.call_once(|| {
        let earlier = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            // A helper thread hands its panic to the thread that called the library.
            if !IS_CONTAINED.get() && thread::current().name() != Some("svmo") {
                earlier(panic);
            }
        }));
    });
}

/// The message of this thread's latest failed call; empty if there was none. It lasts until the thread's next failure.
#[unsafe(no_mangle)]
pub extern "C" fn svmo_last_error() -> *const c_char {
    LAST_ERROR.try_with(|last| last.borrow().as_ptr()).unwrap_or(c"".as_ptr())
}

/// The cause of that failure, as a name such as "no-labels" that no release changes. The manual lists them. It lasts as
/// long as the message.
#[unsafe(no_mangle)]
pub extern "C" fn svmo_last_error_code() -> *const c_char {
    LAST_CODE.try_with(|last| last.borrow().as_ptr()).unwrap_or(c"".as_ptr())
}

/// The version of the library that is running, such as "1.2.3". SVMO_VERSION is that of the header.
#[unsafe(no_mangle)]
pub extern "C" fn svmo_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_a_status_with_its_message() {
        assert_eq!(boundary(|| panic!("row {} is missing", 7)), Status::ErrorInternal);
        LAST_ERROR.with_borrow(|message| assert_eq!(message.as_c_str(), c"a bug in svmo: row 7 is missing"));
        assert_eq!(boundary(|| Ok(())), Status::Ok);
    }
}
