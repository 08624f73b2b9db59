//! The one scheduler of a library call.
//!
//! A thread that reaches a parallel loop opens it to the others and starts on its tasks. A thread with nothing to do
//! steals tasks from any open loop, the outermost first: so cells, folds and pairs run side by side while there are
//! enough of them, and the last few get every thread for the loops inside them.
//!
//! The owner of a loop waits only for tasks that have begun, never for a worker that has no core to run on.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Arc, Mutex, OnceLock};
use std::thread;
use std::time::{Duration, Instant};

use super::lock::lock;
use super::tasks::Tasks;
use super::workers::Workers;

/// Work, in rough processor cycles, below which one more thread costs more than it saves.
pub const WORK_PER_THREAD: usize = 20_000;
/// A loop of less work is over before a thread that is busy now, or has no core, could join it.
const WORK_OF_A_LONG_LOOP: usize = 20_000_000;
/// How long a thread looks for work before it sleeps. A solver's loops are so short that waking it for each would show.
const SPIN: Duration = Duration::from_micros(1500);
/// How long the owner of a loop sleeps between looks at tasks that are still running.
const NAP: Duration = Duration::from_micros(200);
/// A task of a short loop that runs this much longer than the rest of it has lost its core.
const LATE: Duration = Duration::from_micros(1000);
/// After waiting for such a task, short loops run alone for this many times as long, which bounds the loss.
const ALONE_PER_WAIT: u32 = 10;

/// What a loop's tasks are. Inner loops compare greater.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    /// Whole fits, inside so many other loops of fits.
    Fits(usize),
    /// Pieces of one step of a fit.
    Pieces,
}

pub struct Scheduler {
    /// Counting the calling thread.
    threads: usize,
    board: Arc<Board>,
    /// `None` inside if the system gave no thread.
    workers: OnceLock<Option<Workers>>,
    alone_until: Mutex<Option<Instant>>,
}

/// What the threads know of each other.
struct Board {
    open: Mutex<Open>,
    /// Counts the loops that have been opened, so that a thread can watch for one without the lock.
    openings: AtomicUsize,
    /// The threads that have work.
    busy: AtomicUsize,
    is_over: AtomicBool,
}

#[derive(Default)]
struct Open {
    loops: Vec<(Level, Arc<Tasks>)>,
    /// The workers that have been woken and have not gone back to sleep.
    awake: usize,
}

/// The cores that this process may use.
pub fn cores() -> usize {
    static CORES: OnceLock<usize> = OnceLock::new();
    *CORES.get_or_init(|| thread::available_parallelism().map_or(1, usize::from))
}

impl Scheduler {
    pub fn new(threads: usize) -> Self {
        let board = Board { open: Mutex::default(), openings: 0.into(), busy: 1.into(), is_over: false.into() };
        Self { threads, board: Arc::new(board), workers: OnceLock::new(), alone_until: Mutex::new(None) }
    }

    pub fn threads(&self) -> usize {
        self.threads
    }

    /// The threads that have nothing to do.
    pub fn idle(&self) -> usize {
        self.threads.saturating_sub(self.board.busy.load(Relaxed))
    }

    /// How many other threads a loop of this much work, in rough processor cycles, repays.
    pub fn helpers_repaid_by(&self, work: usize) -> usize {
        (work / WORK_PER_THREAD).saturating_sub(1).min(self.threads - 1)
    }

    /// How many of those could join it in time.
    pub fn helpers_for(&self, work: usize) -> usize {
        let by_work = self.helpers_repaid_by(work);
        if by_work == 0 || work >= WORK_OF_A_LONG_LOOP {
            return by_work;
        }
        let is_crowded = lock(&self.alone_until).is_some_and(|until| Instant::now() < until);
        let free_cores = if is_crowded { 0 } else { cores().max(2).saturating_sub(self.board.busy.load(Relaxed)) };
        by_work.min(free_cores).min(self.idle())
    }

    /// Runs `body(0)` to `body(count - 1)`, with up to so many `helpers`. `waiting` is called while this thread waits.
    pub fn run(&self, level: Level, count: usize, helpers: usize, body: &(dyn Fn(usize) + Sync), waiting: &dyn Fn()) {
        let Some(workers) = self.workers.get_or_init(|| Workers::start_up_to(self.threads - 1)) else {
            return (0..count).for_each(body);
        };
        Tasks::scope(count, body, |tasks| {
            let start = Instant::now();
            self.open(level, tasks, helpers, workers);
            tasks.work();
            lock(&self.board.open).loops.retain(|(_, open)| !Arc::ptr_eq(open, tasks));
            match level {
                Level::Fits(_) => self.help_until_finished(level, tasks, waiting),
                Level::Pieces => self.wait_for_pieces(tasks, start.elapsed(), waiting),
            }
        });
    }

    fn open(&self, level: Level, tasks: &Arc<Tasks>, helpers: usize, workers: &Workers) {
        let mut open = lock(&self.board.open);
        open.loops.push((level, Arc::clone(tasks)));
        let looking = (open.awake + 1).saturating_sub(self.board.busy.load(Relaxed));
        let to_wake = helpers.saturating_sub(looking).min(workers.count() - open.awake);
        open.awake += to_wake;
        drop(open);
        self.board.openings.fetch_add(1, Relaxed);
        for _ in 0..to_wake {
            let board = Arc::clone(&self.board);
            workers.wake(move || board.serve());
        }
    }

    /// Steals only from inner loops, which are short beside the fits that it waits for, and bound the stack's depth.
    fn help_until_finished(&self, level: Level, fits: &Tasks, waiting: &dyn Fn()) {
        let board = &*self.board;
        board.busy.fetch_sub(1, Relaxed);
        while !fits.are_finished() {
            let seen = board.openings.load(Relaxed);
            let stolen = lock(&board.open).outermost_within(Some(level));
            match stolen {
                Some(tasks) => board.work_on(&tasks),
                None => wait_until(|| fits.are_finished() || board.openings.load(Relaxed) != seen, waiting),
            }
            waiting();
        }
        board.busy.fetch_add(1, Relaxed);
    }

    /// Steals nothing, because the owner may hold a lock.
    fn wait_for_pieces(&self, pieces: &Tasks, worked: Duration, waiting: &dyn Fn()) {
        let start = Instant::now();
        wait_until(|| pieces.are_finished(), waiting);
        let waited = start.elapsed();
        if waited > worked + LATE {
            *lock(&self.alone_until) = Some(Instant::now() + ALONE_PER_WAIT * waited);
        }
    }
}

impl Drop for Scheduler {
    fn drop(&mut self) {
        self.board.is_over.store(true, Relaxed);
    }
}

impl Board {
    /// A worker's time awake: it steals tasks until none has turned up for a while.
    fn serve(&self) {
        let mut last_work = Instant::now();
        loop {
            let seen = self.openings.load(Relaxed);
            let mut open = lock(&self.open);
            if let Some(tasks) = open.outermost_within(None) {
                drop(open);
                self.work_on(&tasks);
                last_work = Instant::now();
                continue;
            }
            let is_done = || last_work.elapsed() > SPIN || self.is_over.load(Relaxed);
            // Going to sleep under the lock means that a loop which opens later wakes it again.
            if is_done() || open.awake >= cores().max(2) {
                open.awake -= 1;
                return;
            }
            drop(open);
            while !spin_briefly(|| self.openings.load(Relaxed) != seen) && !is_done() {}
        }
    }

    fn work_on(&self, tasks: &Tasks) {
        self.busy.fetch_add(1, Relaxed);
        tasks.work();
        self.busy.fetch_sub(1, Relaxed);
    }
}

impl Open {
    /// The outermost loop that has a task left, among those inside `level`.
    fn outermost_within(&self, level: Option<Level>) -> Option<Arc<Tasks>> {
        let candidates = self.loops.iter().filter(|(own, tasks)| Some(*own) > level && tasks.has_untaken());
        candidates.min_by_key(|(own, _)| *own).map(|(_, tasks)| Arc::clone(tasks))
    }
}

/// Whether `is_ready` came true within a few microseconds. If not, other threads have been offered the core.
fn spin_briefly(is_ready: impl Fn() -> bool) -> bool {
    const TRIES: usize = 64;
    for _ in 0..TRIES {
        if is_ready() {
            return true;
        }
        std::hint::spin_loop();
    }
    thread::yield_now();
    false
}

fn wait_until(is_ready: impl Fn() -> bool, waiting: &dyn Fn()) {
    let start = Instant::now();
    while !spin_briefly(&is_ready) {
        if start.elapsed() > SPIN {
            waiting();
            thread::sleep(NAP);
        }
    }
}
