//! The rayon pool of one library call.
//!
//! Its workers start when the first large loop appears, and are joined when the call returns. No thread outlives a
//! call, which is what makes `fork` and `dlclose` safe. The calling thread works too, so callbacks can run on it.

use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Arc, Mutex, OnceLock};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use rayon::{ThreadPool, ThreadPoolBuilder, Yield};

use super::lock::lock;
use super::memory;

/// How long a thread spins before it sleeps: longer than the serial part of a solver's round.
///
/// Rayon's own workers sleep within microseconds, and a solver's loops are so short that waking them each time shows.
/// docs/solver.md has the measurement.
const SPIN: Duration = Duration::from_micros(1500);
/// How long the calling thread sleeps between looks at workers that are still busy.
const NAP: Duration = Duration::from_micros(200);
/// Workers that take longer than this to turn up have no core to run on. Waking one takes a fraction of it.
const LATE: Duration = Duration::from_micros(500);
/// After waiting for late workers, the caller works alone for this many times as long, which bounds the loss.
const ALONE_PER_WAIT: u32 = 10;
/// The address space that a thread takes soon after it starts: its stack, and glibc's arena for its allocations.
const BYTES_PER_WORKER: usize = 68 << 20;

pub struct Pool {
    threads: usize,
    is_busy: AtomicBool,
    /// `None` inside if the system gave no thread.
    workers: OnceLock<Option<Workers>>,
    alone_until: Mutex<Option<Instant>>,
}

impl Pool {
    /// A pool of `threads`, counting the calling thread.
    pub fn new(threads: usize) -> Self {
        Self { threads, is_busy: AtomicBool::new(false), workers: OnceLock::new(), alone_until: Mutex::new(None) }
    }

    /// The threads that a job started now would get.
    pub fn available(&self) -> usize {
        if self.is_busy.load(Acquire) { 1 } else { self.threads }
    }

    /// Runs `job` once on every thread; inside another job, on this thread alone. Returns whether it was shared.
    ///
    /// `is_short` lets it run alone while the workers lack cores. `idle` is called while waiting for them.
    pub fn run(&self, job: &(dyn Fn() + Sync), is_short: bool, idle: &dyn Fn()) -> bool {
        if self.threads == 1 || self.is_busy.swap(true, Acquire) {
            job();
            return false;
        }
        let _free_again = OnDrop(|| self.is_busy.store(false, Release));
        let lacks_cores = lock(&self.alone_until).is_some_and(|until| Instant::now() < until);
        let workers = self.workers.get_or_init(|| Workers::start_up_to(self.threads - 1));
        let Some(workers) = workers.as_ref().filter(|_| !(is_short && lacks_cores)) else {
            job();
            return false;
        };
        let waited = workers.share(job, idle);
        if waited > LATE {
            *lock(&self.alone_until) = Some(Instant::now() + ALONE_PER_WAIT * waited);
        }
        true
    }
}

/// Fields are dropped in order: the spinning ends, rayon lets its workers go, and they are joined.
struct Workers {
    spinning: Spinning,
    rayon: ThreadPool,
    _threads: Joined,
}

impl Workers {
    /// Starts as many workers as the system allows: the work gets done with any number.
    fn start_up_to(most: usize) -> Option<Self> {
        let counts = std::iter::successors(Some(most), |&count| (count > 1).then_some(count / 2));
        counts.into_iter().find_map(Self::start)
    }

    fn start(count: usize) -> Option<Self> {
        memory::require_headroom(count.saturating_mul(BYTES_PER_WORKER), "threads").ok()?;
        let mut threads = Joined(Vec::new());
        let builder = ThreadPoolBuilder::new().num_threads(count).spawn_handler(|worker| {
            threads.0.push(thread::Builder::new().name("svmo".into()).spawn(|| worker.run())?);
            Ok(())
        });
        let rayon = builder.build().ok()?;
        Some(Self { spinning: Spinning::new(count), rayon, _threads: threads })
    }

    /// Runs `job` here and on each worker. Returns how long this thread, its part done, waited for them to begin.
    fn share(&self, job: &(dyn Fn() + Sync), idle: &dyn Fn()) -> Duration {
        let count = self.rayon.current_num_threads();
        let begun = AtomicUsize::new(0);
        let finished = AtomicUsize::new(0);
        self.spinning.resume(&self.rayon);
        self.rayon.in_place_scope(|scope| {
            for _ in 0..count {
                scope.spawn(|_| {
                    begun.fetch_add(1, Relaxed);
                    let _even_on_a_panic = OnDrop(|| _ = finished.fetch_add(1, Release));
                    job();
                });
            }
            job();
            // The scope would wait too, but asleep, and with no turn for the host's callback.
            let start = Instant::now();
            wait_until(|| begun.load(Relaxed) == count, idle);
            let waited = start.elapsed();
            wait_until(|| finished.load(Acquire) == count, idle);
            waited
        })
    }
}

/// Keeps the workers awake between loops, by a task on each that looks for rayon's work for a while.
struct Spinning(Arc<Spinners>);

struct Spinners {
    /// For each worker, whether its task has been asked for and has not ended.
    is_awake: Vec<AtomicBool>,
    /// For each worker, whether it is inside its task.
    is_spinning: Vec<AtomicBool>,
    is_over: AtomicBool,
}

impl Spinning {
    fn new(workers: usize) -> Self {
        let flags = || (0..workers).map(|_| AtomicBool::new(false)).collect();
        Self(Arc::new(Spinners { is_awake: flags(), is_spinning: flags(), is_over: AtomicBool::new(false) }))
    }

    fn resume(&self, rayon: &ThreadPool) {
        if self.0.is_awake.iter().all(|is_awake| is_awake.load(Relaxed)) {
            return;
        }
        self.0.is_awake.iter().for_each(|is_awake| is_awake.store(true, Relaxed));
        let spinners = Arc::clone(&self.0);
        rayon.spawn_broadcast(move |worker| spinners.spin(worker.index()));
    }
}

impl Spinners {
    fn spin(&self, worker: usize) {
        if self.is_spinning[worker].swap(true, Relaxed) {
            return;
        }
        let mut last_work = Instant::now();
        while last_work.elapsed() < SPIN && !self.is_over.load(Relaxed) {
            if spin_briefly(|| rayon::yield_now() == Some(Yield::Executed)) {
                last_work = Instant::now();
            }
        }
        self.is_spinning[worker].store(false, Relaxed);
        self.is_awake[worker].store(false, Relaxed);
    }
}

impl Drop for Spinning {
    fn drop(&mut self) {
        self.0.is_over.store(true, Relaxed);
    }
}

struct Joined(Vec<JoinHandle<()>>);

impl Drop for Joined {
    fn drop(&mut self) {
        // Rayon hands a job's panic to the thread that started the job, so there is nothing to report here.
        self.0.drain(..).for_each(|thread| _ = thread.join());
        // Rayon's queues keep a record of each thread in a global list. Until those of ended threads are unlinked, leak
        // checkers in the host report them.
        crossbeam_epoch::default_collector().register().pin().flush();
    }
}

struct OnDrop<F: Fn()>(F);

impl<F: Fn()> Drop for OnDrop<F> {
    fn drop(&mut self) {
        self.0();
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

fn wait_until(is_ready: impl Fn() -> bool, idle: &dyn Fn()) {
    let start = Instant::now();
    while !spin_briefly(&is_ready) {
        if start.elapsed() > SPIN {
            idle();
            thread::sleep(NAP);
        }
    }
}
