//! Standard output, messages, the progress bar and Ctrl-C.

use std::fmt::Display;
use std::io::{self, ErrorKind, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use svmo::internal::Code;
use svmo::{Callbacks, Result};

/// The positions of the bar, which are finer than it can show.
const BAR_POSITIONS: u64 = 1000;
/// Work shorter than this shows no bar.
const QUIET_SECONDS: f64 = 0.3;
/// With less than this share of the work done, an estimate of the time left would be noise.
const LEAST_TO_EXTRAPOLATE: f64 = 0.005;
/// The exit status that shells give to a program ended by Ctrl-C: 128 + SIGINT.
const INTERRUPTED: i32 = 130;

static BAR: Mutex<Option<ProgressBar>> = Mutex::new(None);
/// Held while a file is written, since Ctrl-C must leave behind neither a draft nor half a file.
static WRITING: Mutex<()> = Mutex::new(());

/// Ctrl-C must work even after another thread's panic.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Makes Ctrl-C wait until the result is dropped.
pub fn hold_interrupt() -> MutexGuard<'static, ()> {
    lock(&WRITING)
}

/// Ends the process at once on Ctrl-C. Nothing needs undoing, because it waits for a file that is being written.
pub fn stop_on_interrupt() {
    // If this fails, the signal's default action does nearly the same.
    _ = ctrlc::set_handler(|| {
        let _no_draft = lock(&WRITING);
        let mut bar = lock(&BAR);
        bar.take().inspect(|bar| bar.finish_and_clear());
        say("interrupted");
        std::process::exit(INTERRUPTED);
    });
}

/// Writes to standard output. If its reader has gone, the program ends quietly.
pub fn print(text: &str) -> Result<()> {
    let mut out = io::stdout().lock();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => std::process::exit(0),
        result => result.map_err(|error| Code::CannotWrite.error(format!("cannot write to standard output: {error}"))),
    }
}

pub fn print_json(value: &serde_json::Value) -> Result<()> {
    print(&format!("{value:#}\n"))
}

/// Writes a message to standard error, whose failure nobody could be told of.
pub fn say(message: impl Display) {
    _ = writeln!(io::stderr(), "{}", message.to_string().trim_end());
}

/// Runs `work` with callbacks that show the log, and a progress bar if standard error is a terminal.
///
/// `on_tick` is told now and then how many seconds have passed.
pub fn watch<R>(
    title: &'static str,
    mut on_tick: impl FnMut(f64) + Send,
    work: impl FnOnce(Callbacks) -> Result<R>,
) -> Result<R> {
    let callbacks = Callbacks::default().on_log(show_line).on_progress(|progress| {
        on_tick(progress.seconds);
        show_progress(title, progress.fraction, progress.seconds);
        true
    });
    let result = work(callbacks);
    hide_progress();
    result
}

/// The bar is lifted while the line is written, and drawn again below it.
pub fn show_line(line: &str) {
    match &*lock(&BAR) {
        Some(bar) => bar.suspend(|| say(line)),
        None => say(line),
    }
}

/// Follow it with [`hide_progress`].
pub fn show_progress(title: &'static str, fraction: f64, seconds: f64) {
    if seconds >= QUIET_SECONDS {
        let mut slot = lock(&BAR);
        let bar = slot.get_or_insert_with(|| new_bar(title));
        bar.set_position((fraction * BAR_POSITIONS as f64) as u64);
        bar.set_message(time_left(fraction, seconds));
    }
}

pub fn hide_progress() {
    lock(&BAR).take().inspect(|bar| bar.finish_and_clear());
}

fn new_bar(title: &'static str) -> ProgressBar {
    let style = ProgressStyle::with_template("{prefix} [{bar:30}] {percent:>3}% {msg}").expect("the template is valid");
    ProgressBar::new(BAR_POSITIONS).with_style(style.progress_chars("=> ")).with_prefix(title)
}

fn time_left(fraction: f64, seconds: f64) -> String {
    match Duration::try_from_secs_f64(seconds * (1.0 - fraction) / fraction) {
        Ok(left) if fraction >= LEAST_TO_EXTRAPOLATE => format!("about {} left", indicatif::HumanDuration(left)),
        _ => format!("{seconds:.0} s so far"),
    }
}
