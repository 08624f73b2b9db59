//! The threads of one library call.
//!
//! Helpers start when the first large job appears and are joined when the call returns. No thread outlives a call,
//! which is what makes `fork` and `dlclose` safe. The calling thread works too, so callbacks can run on it, and
//! helpers spin between jobs, because a solver posts thousands of jobs that each last well under a millisecond.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use super::memory;

/// How long a thread spins before it sleeps: longer than the serial part of a solver's round.
const SPIN: Duration = Duration::from_micros(1500);
const NAP: Duration = Duration::from_micros(200);
/// The address space that a thread takes soon after it starts: its stack, and glibc's arena for its allocations.
const BYTES_PER_HELPER: usize = 68 << 20;

type Job<'a> = &'a (dyn Fn() + Sync);

#[derive(Default)]
struct Board {
    job: Mutex<Option<Job<'static>>>,
    posted: AtomicUsize,
    inside: AtomicUsize,
    dismissed: AtomicBool,
    panic: Mutex<Option<Box<dyn Any + Send>>>,
}

pub struct Team {
    size: usize,
    busy: AtomicBool,
    board: Arc<Board>,
    helpers: OnceLock<Vec<JoinHandle<()>>>,
}

/// Locks a mutex whose contents stay valid through a panic.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Team {
    pub fn new(size: usize) -> Self {
        Self { size, busy: AtomicBool::new(false), board: Arc::default(), helpers: OnceLock::new() }
    }

    /// The threads that a job posted now would get.
    pub fn available(&self) -> usize {
        if self.busy.load(SeqCst) { 1 } else { self.size }
    }

    /// Runs `job` on this thread and on every helper that turns up in time; inside another job, on this thread alone.
    /// `idle` is called while this thread waits for the others.
    pub fn run(&self, job: Job<'_>, idle: &dyn Fn()) {
        if self.size == 1 || self.busy.swap(true, SeqCst) {
            return job();
        }
        let board = &*self.board;
        // SAFETY: only the lifetime changes. A helper copies the job and joins `inside` under the lock. Below, the job
        // is withdrawn under that lock and this function, even on a panic, waits until nobody is inside.
        *lock(&board.job) = Some(unsafe { std::mem::transmute::<Job<'_>, Job<'static>>(job) });
        board.posted.fetch_add(1, SeqCst);
        for helper in self.helpers.get_or_init(|| self.hire()) {
            helper.thread().unpark();
        }
        board.attempt(job);
        *lock(&board.job) = None;
        let rest = || {
            board.attempt(idle);
            thread::sleep(NAP);
        };
        wait_until(|| board.inside.load(SeqCst) == 0, rest);
        let panic = lock(&board.panic).take();
        self.busy.store(false, SeqCst);
        if let Some(panic) = panic {
            resume_unwind(panic);
        }
    }

    /// Starts as many helpers as the system allows: the work gets done with any number.
    fn hire(&self) -> Vec<JoinHandle<()>> {
        let start = |helpers: usize| {
            memory::require_headroom(helpers.saturating_mul(BYTES_PER_HELPER), "threads").ok()?;
            let board = Arc::clone(&self.board);
            thread::Builder::new().name("svmo".into()).spawn(move || board.serve()).ok()
        };
        (1..self.size).map_while(start).collect()
    }
}

impl Drop for Team {
    fn drop(&mut self) {
        self.board.dismissed.store(true, SeqCst);
        for helper in self.helpers.take().into_iter().flatten() {
            helper.thread().unpark();
            // A helper catches its jobs' panics, so there is nothing to report.
            let _ = helper.join();
        }
    }
}

impl Board {
    fn serve(&self) {
        let mut seen = 0;
        loop {
            wait_until(|| self.posted.load(SeqCst) != seen || self.dismissed.load(SeqCst), thread::park);
            if self.dismissed.load(SeqCst) {
                return;
            }
            seen = self.posted.load(SeqCst);
            let job = lock(&self.job).inspect(|_| _ = self.inside.fetch_add(1, SeqCst));
            if let Some(job) = job {
                self.attempt(job);
                self.inside.fetch_sub(1, SeqCst);
            }
        }
    }

    fn attempt(&self, job: &dyn Fn()) {
        if let Err(panic) = catch_unwind(AssertUnwindSafe(job)) {
            *lock(&self.panic) = Some(panic);
        }
    }
}

fn wait_until(ready: impl Fn() -> bool, rest: impl Fn()) {
    let start = Instant::now();
    loop {
        for _ in 0..128 {
            if ready() {
                return;
            }
            std::hint::spin_loop();
        }
        // Yielding keeps an oversubscribed machine moving.
        if start.elapsed() < SPIN { thread::yield_now() } else { rest() }
    }
}
