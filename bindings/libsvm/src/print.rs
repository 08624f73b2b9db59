//! The process-wide print callback, and messages on standard error.

use std::ffi::{CString, c_char};
use std::fmt::Display;
use std::io::Write;
use std::sync::Mutex;

use svmo::internal::runtime::{FloatMode, lock};

pub type Callback = unsafe extern "C" fn(*const c_char);

static CALLBACK: Mutex<Option<Callback>> = Mutex::new(None);

unsafe extern "C" {
    fn svmo_write_to_stdout(text: *const c_char);
}

/// `None` restores the default, which writes to C's `stdout`.
///
/// # Safety
/// The callback must accept any C string for as long as it is set.
pub unsafe fn set_callback(callback: Option<Callback>) {
    *lock(&CALLBACK) = callback;
}

pub fn silence() {
    extern "C" fn ignore(_: *const c_char) {}
    *lock(&CALLBACK) = Some(ignore);
}

/// Hands `text` to the callback. Hosts rely on this happening on the thread that called the library.
pub fn info(text: impl Into<Vec<u8>>) {
    let text = CString::new(text).unwrap_or_default();
    let callback = lock(&CALLBACK).unwrap_or(svmo_write_to_stdout);
    // SAFETY: `text` is a C string, which `set_callback` requires callbacks to accept.
    FloatMode::host(|| unsafe { callback(text.as_ptr()) });
}

/// Writes a line to standard error. Unlike `eprintln!`, this survives a closed stream.
pub fn complain(line: impl Display) {
    _ = std::io::stderr().write_all(format!("{line}\n").as_bytes());
}

/// What fits on other threads have to say, kept for the calling thread to print in order.
#[derive(Default)]
pub struct Log(Vec<Entry>);

enum Entry {
    Info(String),
    Warning(&'static str),
}

impl Log {
    pub fn info(&mut self, text: impl Into<String>) {
        self.0.push(Entry::Info(text.into()));
    }

    pub fn warn(&mut self, line: &'static str) {
        self.0.push(Entry::Warning(line));
    }

    pub fn append(&mut self, later: Self) {
        self.0.extend(later.0);
    }

    pub fn print(self) {
        for entry in self.0 {
            match entry {
                Entry::Info(text) => info(text),
                Entry::Warning(line) => complain(line),
            }
        }
    }
}

/// What a regression's probability model means, up to the value of its scale.
pub const LAPLACE_NOTE: &str = "Prob. model for test data: target value = predicted value + z,\n\
                                z: Laplace distribution e^(-|z|/sigma)/(2sigma),sigma=";
