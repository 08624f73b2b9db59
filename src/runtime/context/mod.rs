//! The handle that long computations carry: progress, the log, the request to stop, and [parallel loops](loops).

mod items;
mod loops;

use super::rehearsal::Rehearsal;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::time::Instant;

use serde::{Deserialize, Serialize};

use super::scheduler::{Scheduler, cores};
use super::trace::{Phase, Round, Timer, Trace};
use crate::error::{Error, Result};

/// Work, in rough processor cycles, below this takes a few milliseconds, and is better finished than thrown away.
const WORTH_ABANDONING: usize = 10_000_000;
/// The time that a fit has after its limit, in which to make a model of what it has.
const SECONDS_OF_GRACE: f64 = 0.1;
const MILLISECONDS_BETWEEN_REPORTS: u64 = 50;
/// Progress is summed across threads in fixed point.
const WHOLE: f64 = (1u64 << 52) as f64;

/// How a fit ended. Later variants are worse: a fit of several parts reports its worst.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Ending {
    /// The optimality gap is within the tolerance.
    #[default]
    Converged,
    /// Rounding errors prevent further progress.
    Stalled,
    /// The iteration limit was reached.
    IterationLimit,
    /// The time limit was reached.
    TimeLimit,
    /// The progress callback asked to stop.
    Cancelled,
}

impl std::fmt::Display for Ending {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(match self {
            Self::Converged => "converged",
            Self::Stalled => "stalled",
            Self::IterationLimit => "iteration limit",
            Self::TimeLimit => "time limit",
            Self::Cancelled => "cancelled",
        })
    }
}

/// What a progress callback is told.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// An estimate of the share of the work that is done, from 0 to 1. It never falls.
    pub fraction: f64,
    /// Seconds since the call began.
    pub seconds: f64,
}

/// A progress callback, which returns false to cancel. It is only ever called on the thread that made the context.
pub type Watcher<'a> = &'a (dyn Fn(Progress) -> bool + Sync);

/// A log callback, which is given one line at a time. Like a [`Watcher`], it is only called on the calling thread.
pub type Logger<'a> = &'a (dyn Fn(&str) + Sync);

struct Call<'a> {
    scheduler: Scheduler,
    log: Option<(Logger<'a>, Trace)>,
    rehearsal: Option<Rehearsal>,
    caller: usize,
    watcher: Option<Watcher<'a>>,
    start: Instant,
    next_report: AtomicU64,
    cancelled: AtomicBool,
    done: AtomicU64,
    work_seen: AtomicU64,
    shares_every_loop: AtomicBool,
}

/// One part of one library call.
pub struct Context<'a> {
    call: Arc<Call<'a>>,
    /// Seconds after the call's start.
    deadline: f64,
    cancels_when_overdue: bool,
    share: f64,
    done: AtomicU64,
    /// Its share of the call's memory budget, which fits that run side by side divide.
    memory_share: f64,
    /// The loops of fits that it is inside.
    depth: usize,
    is_among_parallel_fits: bool,
    stays_on_this_thread: bool,
}

/// A number that no other live thread has. `thread::current` would leave an allocation in the host's thread.
fn this_thread() -> usize {
    thread_local!(static MARK: u8 = const { 0 });
    MARK.with(|mark| std::ptr::from_ref(mark).addr())
}

/// `SVMO_NUM_THREADS`, else `OMP_NUM_THREADS`, else the cores that this process may use.
fn default_threads() -> usize {
    let setting = |name| std::env::var(name).ok()?.split(',').next()?.trim().parse().ok().filter(|&count| count > 0);
    setting("SVMO_NUM_THREADS").or_else(|| setting("OMP_NUM_THREADS")).map_or(cores(), |cap: usize| cap.min(cores()))
}

impl<'a> Context<'a> {
    /// Begins a call on `threads` threads; 0 chooses the default.
    pub fn new(threads: usize, watcher: Option<Watcher<'a>>) -> Self {
        Self::with_log(threads, watcher, None)
    }

    /// As [`Self::new`], sending the table of rounds to `logger`. [`Self::conclude_log`] ends the table.
    pub fn with_log(threads: usize, watcher: Option<Watcher<'a>>, logger: Option<Logger<'a>>) -> Self {
        let rehearsal = logger.and_then(|_| Rehearsal::requested());
        let threads = rehearsal.as_ref().map_or(threads, |rehearsal| rehearsal.threads);
        let call = Call {
            scheduler: Scheduler::new(if threads == 0 { default_threads() } else { threads }),
            rehearsal,
            log: logger.map(|logger| (logger, Trace::default())),
            caller: this_thread(),
            watcher,
            start: Instant::now(),
            next_report: AtomicU64::new(0),
            cancelled: AtomicBool::new(false),
            done: AtomicU64::new(0),
            work_seen: AtomicU64::new(0),
            shares_every_loop: AtomicBool::new(false),
        };
        Self {
            call: Arc::new(call),
            deadline: f64::INFINITY,
            cancels_when_overdue: false,
            share: 1.0,
            done: AtomicU64::new(0),
            memory_share: 1.0,
            depth: 0,
            is_among_parallel_fits: false,
            stays_on_this_thread: false,
        }
    }

    /// Sends the last round and the times to the log, if there is one.
    pub fn conclude_log(&self) {
        self.tracer().inspect(|trace| trace.conclude(self.seconds(), self.call.rehearsal.as_ref()));
        self.flush_log();
    }

    fn tracer(&self) -> Option<&Trace> {
        self.call.log.as_ref().map(|(_, trace)| trace)
    }

    pub fn trace(&self, round: Round) {
        self.tracer().inspect(|trace| trace.record(self.seconds(), round));
    }

    pub fn log_route(&self, route: &dyn std::fmt::Display) {
        self.tracer().inspect(|trace| trace.record_route(route));
    }

    /// Counts the time towards `phase` until the result is dropped.
    pub fn time(&self, phase: Phase) -> Timer<'_> {
        Timer::start(self.tracer(), phase)
    }

    fn flush_log(&self) {
        if let Some((logger, trace)) = self.call.log.as_ref().filter(|_| this_thread() == self.call.caller) {
            trace.take_lines().iter().for_each(|line| logger(line));
        }
    }

    /// A context for a step that is `share` of this one's work. It counts as done when dropped.
    pub fn part(&self, share: f64) -> Self {
        // What the part will count is marked done here, so that it is never counted twice or beyond this share.
        let handed_over = self.done.fetch_add((share.clamp(0.0, 1.0) * self.share * WHOLE) as u64, Relaxed);
        let share = (self.share * share).min(self.share - handed_over as f64 / WHOLE).max(0.0);
        self.done.fetch_min(WHOLE as u64, Relaxed);
        Self { call: Arc::clone(&self.call), share, done: AtomicU64::new(0), ..*self }
    }

    /// For work that must not reach another thread.
    pub fn on_this_thread(mut self) -> Self {
        self.stays_on_this_thread = true;
        self
    }

    /// Brings the deadline forward to `seconds` from now.
    pub fn limited_to(mut self, seconds: f64) -> Self {
        self.deadline = self.deadline.min(self.seconds() + seconds);
        self
    }

    /// With a little time beyond the limit, in which to make a better model of what the fit has.
    pub fn with_grace(mut self) -> Self {
        self.deadline += SECONDS_OF_GRACE;
        self
    }

    /// For the steps without which a fit that has stopped in time would be lost.
    pub fn without_time_limit(mut self) -> Self {
        self.deadline = f64::INFINITY;
        self
    }

    /// Counts as cancelled soon after the time limit: for work that stops for nothing else, and can be made good.
    pub fn cancelled_when_overdue(mut self) -> Self {
        self.cancels_when_overdue = true;
        self
    }

    fn is_overdue(&self) -> bool {
        self.deadline.is_finite() && self.seconds() > self.deadline + SECONDS_OF_GRACE
    }

    /// Seconds since the call began.
    pub fn seconds(&self) -> f64 {
        self.call.start.elapsed().as_secs_f64()
    }

    /// Seconds until the deadline; infinite without one.
    pub fn seconds_left(&self) -> f64 {
        (self.deadline - self.seconds()).max(0.0)
    }

    /// Records that `fraction` of this context's work is done, and says whether to stop.
    pub fn advance(&self, fraction: f64) -> Option<Ending> {
        self.record(fraction);
        self.interruption()
    }

    /// Records that `fraction` of this context's work is done.
    pub fn record(&self, fraction: f64) {
        let done = (fraction.clamp(0.0, 1.0) * self.share * WHOLE) as u64;
        let before = self.done.fetch_max(done, Relaxed);
        self.call.done.fetch_add(done.saturating_sub(before), Relaxed);
    }

    /// Why work should stop now, if it should.
    pub fn interruption(&self) -> Option<Ending> {
        if self.cancelled() {
            return Some(Ending::Cancelled);
        }
        (self.deadline.is_finite() && self.seconds() >= self.deadline).then_some(Ending::TimeLimit)
    }

    /// Whether the caller has asked to stop. On the calling thread this also gives the callbacks their turn.
    pub fn cancelled(&self) -> bool {
        self.flush_log();
        let call = &*self.call;
        if let Some(watcher) = call.watcher
            && !call.cancelled.load(Relaxed)
            && call.start.elapsed().as_millis() as u64 >= call.next_report.load(Relaxed)
            && this_thread() == call.caller
        {
            let fraction = (call.done.load(Relaxed) as f64 / WHOLE).min(1.0);
            call.cancelled.fetch_or(!watcher(Progress { fraction, seconds: self.seconds() }), Relaxed);
            call.next_report.store(call.start.elapsed().as_millis() as u64 + MILLISECONDS_BETWEEN_REPORTS, Relaxed);
        }
        call.cancelled.load(Relaxed) || (self.cancels_when_overdue && self.is_overdue())
    }

    /// Fails if the caller has asked to stop: for work that has no partial result.
    pub fn check(&self) -> Result<()> {
        if self.cancelled() { Err(Error::Cancelled) } else { Ok(()) }
    }

    /// As [`Self::check`], and also fails soon after the time limit; but never within `work` that is short anyway.
    pub fn check_during(&self, work: usize) -> Result<()> {
        if work >= WORTH_ABANDONING && (self.cancelled() || self.is_overdue()) { Err(Error::Cancelled) } else { Ok(()) }
    }

    /// This context's portion of a memory budget that the whole call shares.
    pub fn portion(&self, bytes: usize) -> usize {
        (bytes as f64 * self.memory_share) as usize
    }
}

impl Drop for Context<'_> {
    fn drop(&mut self) {
        self.record(1.0);
    }
}
