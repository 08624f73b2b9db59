//! Standard output, messages, the progress bar and Ctrl-C.

use std::fmt::Display;
use std::io::{self, ErrorKind, Write};
use std::sync::Mutex;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use svmo::internal::runtime::{Context, lock};
use svmo::{Error, Params, Progress, Result};

const STEPS: u64 = 1000;
/// Work shorter than this shows no bar.
const QUIET_SECONDS: f64 = 0.3;
const INTERRUPTED: i32 = 130;

static BAR: Mutex<Option<ProgressBar>> = Mutex::new(None);
/// Held while a draft of a file exists, which Ctrl-C must not leave behind.
pub static WRITING: Mutex<()> = Mutex::new(());

/// Ends the process at once on Ctrl-C. Nothing needs undoing, because files are only ever replaced whole.
pub fn stop_on_interrupt() {
    // If this fails, the signal's default action does nearly the same.
    _ = ctrlc::set_handler(|| {
        let (_no_draft, mut bar) = (lock(&WRITING), lock(&BAR));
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
        result => result.map_err(|error| Error::Io(format!("cannot write to standard output: {error}"))),
    }
}

pub fn print_json(value: &serde_json::Value) -> Result<()> {
    print(&format!("{value:#}\n"))
}

/// Writes a message to standard error, whose failure nobody could be told of.
pub fn say(message: impl Display) {
    _ = writeln!(io::stderr(), "{}", message.to_string().trim_end());
}

/// Runs `work` on the threads that `params` asks for, with a progress bar if standard error is a terminal.
pub fn with_progress<R>(title: &'static str, params: &Params, work: impl FnOnce(&Context) -> Result<R>) -> Result<R> {
    let watcher = |progress| show_progress(title, progress);
    let result = svmo::internal::frame::with_context(params, Some(&watcher), work);
    hide_progress();
    result
}

/// A progress callback that never cancels. Follow it with [`hide_progress`].
pub fn show_progress(title: &'static str, progress: Progress) -> bool {
    if progress.seconds >= QUIET_SECONDS {
        let mut slot = lock(&BAR);
        let bar = slot.get_or_insert_with(|| new_bar(title));
        bar.set_position((progress.fraction * STEPS as f64) as u64);
        bar.set_message(time_left(progress));
    }
    true
}

pub fn hide_progress() {
    lock(&BAR).take().inspect(|bar| bar.finish_and_clear());
}

fn new_bar(title: &'static str) -> ProgressBar {
    let style = ProgressStyle::with_template("{prefix} [{bar:30}] {percent:>3}% {msg}").expect("the template is valid");
    ProgressBar::new(STEPS).with_style(style.progress_chars("=> ")).with_prefix(title)
}

fn time_left(Progress { fraction, seconds, .. }: Progress) -> String {
    match Duration::try_from_secs_f64(seconds * (1.0 - fraction) / fraction) {
        Ok(left) if fraction >= 0.005 => format!("about {} left", indicatif::HumanDuration(left)),
        _ => format!("{seconds:.0} s so far"),
    }
}
