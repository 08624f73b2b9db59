//! The scheduler: who runs which task. Tasks wait for each other, so a wrong schedule fails and nothing is timed.

use std::cell::Cell;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::SeqCst;
use std::time::{Duration, Instant};

use rayon::prelude::*;
use svmo::Params;
use svmo::testing::runtime::Context;

use crate::common::clouds;

const LONG: usize = 1 << 40;

/// Waits until so many tasks are here at once.
fn meet(arrived: &AtomicUsize, count: usize) {
    let start = Instant::now();
    arrived.fetch_add(1, SeqCst);
    while arrived.load(SeqCst) < count {
        assert!(start.elapsed() < Duration::from_secs(60), "only {arrived:?} of {count} tasks ran at once");
        std::thread::yield_now();
    }
}

#[test]
fn fewer_fits_than_threads_still_run_side_by_side_and_divide_the_memory() {
    let arrived = AtomicUsize::new(0);
    let portions = Context::new(8, None).fit_each(&[1e12, 1e12, 2e12], |_, context| {
        meet(&arrived, 3);
        Ok(context.portion(400))
    });
    assert_eq!(portions.unwrap(), [100, 100, 200]);
}

#[test]
fn an_idle_thread_joins_the_loops_of_the_fit_that_is_left() {
    // The calling thread nearly always takes the first fit, so it is tried as the idle one and as the busy one.
    for long_fit in 0..2 {
        let (fits, pieces) = (AtomicUsize::new(0), AtomicUsize::new(0));
        let outcome = Context::new(2, None).fit_each(&[1e12; 2], |fit, context| {
            meet(&fits, 2);
            if fit == long_fit {
                context.for_each(0..2, LONG, |_| meet(&pieces, 2));
            }
            Ok(fit)
        });
        assert_eq!(outcome.unwrap(), [0, 1]);
    }
}

#[test]
fn a_panic_in_a_task_reaches_the_caller_after_the_other_tasks() {
    let finished = AtomicUsize::new(0);
    let outcome = std::panic::catch_unwind(|| {
        Context::new(3, None).for_each(0..50, LONG, |task| {
            assert_ne!(task, 7);
            finished.fetch_add(1, SeqCst);
        });
    });
    assert!(outcome.is_err());
    assert_eq!(finished.into_inner(), 49);
}

#[test]
fn a_call_from_the_hosts_own_pool_never_runs_the_hosts_other_jobs() {
    thread_local!(static IS_FITTING: Cell<bool> = const { Cell::new(false) });
    let data = clouds(1500, 8, 3, 1.0, 1).data();
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    pool.install(|| {
        (0..16).into_par_iter().for_each(|_| {
            assert!(!IS_FITTING.replace(true), "one fit began inside another");
            svmo::fit(&data, &Params::default().with("threads", 3)).unwrap();
            IS_FITTING.set(false);
        });
    });
}
