//! Progress text, for the process-wide callback or one call's own, and messages on standard error.

use std::ffi::{CString, c_char, c_void};
use std::fmt::Display;
use std::io::Write;
use std::sync::Mutex;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use svmo::internal::runtime::{FloatMode, lock};
use svmo::{Error, Result};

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

/// One call's own print function, which accepts `user` with any C string and returns 0 to go on.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Relay {
    function: Option<unsafe extern "C" fn(user: *mut c_void, text: *const c_char) -> i32>,
    user: *mut c_void,
}

// SAFETY: other threads hold a reference to it, but they keep their text in a `Log` and never call it.
unsafe impl Sync for Relay {}

impl Relay {
    /// Leaves the text to the process-wide callback.
    pub const NONE: Self = Self { function: None, user: std::ptr::null_mut() };
}

/// Where one call's progress text goes. Once the host has asked to stop, it gets no more.
pub struct Printer {
    relay: Relay,
    is_cancelled: AtomicBool,
}

impl Printer {
    pub fn new(relay: Relay) -> Self {
        Self { relay, is_cancelled: AtomicBool::new(false) }
    }

    pub fn info(&self, text: impl Into<Vec<u8>>) {
        let Some(function) = self.relay.function else { return info(text) };
        let text = CString::new(text).unwrap_or_default();
        // SAFETY: the invariant of `Relay`.
        if self.check().is_ok() && FloatMode::host(|| unsafe { function(self.relay.user, text.as_ptr()) }) != 0 {
            self.is_cancelled.store(true, Relaxed);
        }
    }

    /// Fails if the host has asked to stop.
    pub fn check(&self) -> Result<()> {
        if self.is_cancelled.load(Relaxed) { Err(Error::Cancelled) } else { Ok(()) }
    }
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

    /// Fails if the host asks to stop.
    pub fn print(self, printer: &Printer) -> Result<()> {
        for entry in self.0 {
            printer.check()?;
            match entry {
                Entry::Info(text) => printer.info(text),
                Entry::Warning(line) => complain(line),
            }
        }
        printer.check()
    }
}

/// What a regression's probability model means, up to the value of its scale.
pub const LAPLACE_NOTE: &str = "Prob. model for test data: target value = predicted value + z,\n\
                                z: Laplace distribution e^(-|z|/sigma)/(2sigma),sigma=";
