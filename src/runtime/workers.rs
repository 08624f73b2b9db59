//! The rayon pool of one library call.
//!
//! Its threads start when the first large loop appears, and are joined when the call returns. No thread outlives a
//! call, which is what makes `fork` and `dlclose` safe.

use std::thread::{self, JoinHandle};

use rayon::{ThreadPool, ThreadPoolBuilder};

use super::memory;

/// The address space that a thread takes soon after it starts: its stack, and glibc's arena for its allocations.
const BYTES_PER_WORKER: usize = 68 << 20;

/// Fields are dropped in order: rayon lets its workers go, and they are joined.
pub struct Workers {
    rayon: ThreadPool,
    _threads: Joined,
}

impl Workers {
    /// Starts as many workers as the system allows: the work gets done with any number.
    pub fn start_up_to(most: usize) -> Option<Self> {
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
        Some(Self { rayon, _threads: threads })
    }

    pub fn count(&self) -> usize {
        self.rayon.current_num_threads()
    }

    /// Wakes one worker for `job`, and does not wait. A thread of the host's own rayon pool that waited in rayon would
    /// run the host's other jobs meanwhile.
    pub fn wake(&self, job: impl FnOnce() + Send + 'static) {
        self.rayon.spawn(job);
    }
}

struct Joined(Vec<JoinHandle<()>>);

impl Drop for Joined {
    fn drop(&mut self) {
        // A task's panic goes to the thread that owns its loop, so there is nothing to report here.
        self.0.drain(..).for_each(|thread| _ = thread.join());
        // Rayon's queues keep a record of each thread in a global list. Until those of ended threads are unlinked, leak
        // checkers in the host report them.
        crossbeam_epoch::default_collector().register().pin().flush();
    }
}
