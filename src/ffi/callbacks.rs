//! C's callbacks, as the core's.

use std::ffi::{c_char, c_int, c_void};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use super::c_string::c_string;
use crate::runtime::FloatMode;
use crate::{Callbacks, Progress};

/// Is told how far the work is (an estimate from 0 to 1, which never falls) and the seconds since it began, at most 20
/// times a second. It returns 0 to go on, and anything else to cancel.
pub type ProgressCallback = Option<unsafe extern "C" fn(user: *mut c_void, fraction: f64, seconds: f64) -> c_int>;

/// Is lent one line of the log, without a line end. The lines are for people to read, and any release may change them.
/// It returns 0 to go on. Anything else ends the log, and cancels the work when progress is next reported.
pub type LogCallback = Option<unsafe extern "C" fn(user: *mut c_void, line: *const c_char) -> c_int>;

/// Writes the kernel value of rows[i] and columns[j] to values[i * column_count + j]. Both count from 0. It returns 0 to
/// go on; anything else fails the call with SVMO_ERROR_CANCELLED. It runs on the thread that called the library, and
/// must return: no longjmp, and no exception.
pub type KernelCallback = Option<
    unsafe extern "C" fn(
        user: *mut c_void,
        rows: *const usize,
        row_count: usize,
        columns: *const usize,
        column_count: usize,
        values: *mut f64,
    ) -> c_int,
>;

/// A callback, and the pointer that the host wants passed to it.
#[derive(Default)]
pub(super) struct Hook<Callback> {
    pub callback: Callback,
    pub user: *mut c_void,
}

// SAFETY: a context calls its callbacks only on the thread that made it, which is the caller's.
unsafe impl<Callback: Sync> Sync for Hook<Callback> {}

// SAFETY: as above. Work on data with a kernel callback has only that one thread.
unsafe impl<Callback: Send> Send for Hook<Callback> {}

impl Hook<KernelCallback> {
    pub fn fill(&self, rows: &[usize], columns: &[usize], values: &mut [f64]) -> crate::Result<()> {
        let callback = self.callback.expect("it was checked when the data was made");
        // SAFETY: the caller gave this function and this pointer to be used together; the arrays have these lengths.
        let call = || unsafe {
            callback(self.user, rows.as_ptr(), rows.len(), columns.as_ptr(), columns.len(), values.as_mut_ptr())
        };
        if FloatMode::host(call) == 0 { Ok(()) } else { Err(crate::Error::Cancelled) }
    }
}

#[derive(Default)]
pub(super) struct Hooks {
    pub progress: Hook<ProgressCallback>,
    pub log: Hook<LogCallback>,
}

impl Hooks {
    /// The callbacks for one call of the library.
    pub fn callbacks(&self) -> Callbacks<'_> {
        if self.progress.callback.is_none() && self.log.callback.is_none() {
            return Callbacks::default();
        }
        let log_cancelled = Arc::new(AtomicBool::new(false));
        let seen_by_progress = Arc::clone(&log_cancelled);
        let callbacks = Callbacks::default()
            .on_progress(move |progress| !seen_by_progress.load(Relaxed) && self.report_progress(progress));
        if self.log.callback.is_none() {
            return callbacks;
        }
        callbacks.on_log(move |line| {
            if !log_cancelled.load(Relaxed) && !self.log_line(line) {
                log_cancelled.store(true, Relaxed);
            }
        })
    }

    /// Returns whether to go on.
    fn report_progress(&self, Progress { fraction, seconds }: Progress) -> bool {
        let Some(callback) = self.progress.callback else { return true };
        // SAFETY: the caller gave this function and this pointer to be used together.
        FloatMode::host(|| unsafe { callback(self.progress.user, fraction, seconds) }) == 0
    }

    /// Returns whether to go on.
    fn log_line(&self, line: &str) -> bool {
        let Some(callback) = self.log.callback else { return true };
        let line = c_string(line);
        // SAFETY: the caller gave this function and this pointer to be used together; the line outlives the call.
        FloatMode::host(|| unsafe { callback(self.log.user, line.as_ptr()) }) == 0
    }
}
