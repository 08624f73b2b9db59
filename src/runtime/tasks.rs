//! A parallel loop: numbered tasks that any thread may take, one at a time.

use std::any::Any;
use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::{Arc, Mutex};

use super::lock::lock;

type Body<'a> = dyn Fn(usize) + Sync + 'a;

pub struct Tasks {
    /// Lives until every task has finished, which [`Tasks::scope`] sees to.
    body: *const Body<'static>,
    count: usize,
    taken: AtomicUsize,
    finished: AtomicUsize,
    panic: Mutex<Option<Box<dyn Any + Send>>>,
}

// SAFETY: the body is `Sync`, and is only ever read through a shared reference.
unsafe impl Send for Tasks {}
// SAFETY: as above.
unsafe impl Sync for Tasks {}

impl Tasks {
    /// Hands `share` the tasks `body(0)` to `body(count - 1)`, and returns when all have run. A task's panic resumes here.
    pub fn scope(count: usize, body: &Body, share: impl FnOnce(&Arc<Self>)) {
        // SAFETY: only the lifetime changes. The body is called for tasks that have not finished, and whether `share`
        // returns or panics, this function is not left while there is one.
        let body = unsafe { std::mem::transmute::<*const Body, *const Body<'static>>(body) };
        let tasks = Arc::new(Self { body, count, taken: 0.into(), finished: 0.into(), panic: Mutex::new(None) });
        let shared = panic::catch_unwind(AssertUnwindSafe(|| share(&tasks)));
        tasks.work();
        while !tasks.are_finished() {
            std::thread::yield_now();
        }
        let of_task = lock(&tasks.panic).take();
        if let Some(payload) = of_task.or(shared.err()) {
            panic::resume_unwind(payload);
        }
    }

    pub fn has_untaken(&self) -> bool {
        self.taken.load(Relaxed) < self.count
    }

    pub fn are_finished(&self) -> bool {
        self.finished.load(Acquire) == self.count
    }

    /// Runs tasks on this thread until all have been taken.
    pub fn work(&self) {
        loop {
            let task = self.taken.fetch_add(1, Relaxed);
            if task >= self.count {
                return;
            }
            // SAFETY: this task has not finished, so `scope` has not returned and the body is alive.
            let body = unsafe { &*self.body };
            if let Err(payload) = panic::catch_unwind(AssertUnwindSafe(|| body(task))) {
                lock(&self.panic).get_or_insert(payload);
            }
            self.finished.fetch_add(1, Release);
        }
    }
}
