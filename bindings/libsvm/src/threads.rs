//! How many threads a call may use.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use svmo::internal::runtime::{Context, Watcher};

/// The host's own limit; 0 for none.
static LIMIT: AtomicUsize = AtomicUsize::new(0);

pub fn set_limit(limit: usize) {
    LIMIT.store(limit, Relaxed);
}

/// The host's limit can lower the environment's, but not raise it.
pub fn context(watcher: Option<Watcher<'_>>) -> Context<'_> {
    let context = Context::new(0, watcher);
    let limit = LIMIT.load(Relaxed);
    if (1..context.threads()).contains(&limit) { Context::new(limit, watcher) } else { context }
}

pub fn count() -> usize {
    context(None).threads()
}
