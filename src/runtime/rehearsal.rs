//! Measures how far a call could be spread over more threads than the machine has.
//!
//! The tasks are cut as they would be for that many threads, and run one after another. A loop's tasks wait only for the
//! code before the loop, and the code after it waits for them all. So of each loop, only the longest task is on the
//! call's *longest chain*: the time that no number of threads could shorten.

use std::sync::Mutex;
use std::time::{Duration, Instant};

use super::lock::lock;

pub struct Rehearsal {
    pub threads: usize,
    /// The time so far that is off the longest chain.
    overlapped: Mutex<Duration>,
}

impl Rehearsal {
    pub fn new(threads: usize) -> Self {
        Self { threads, overlapped: Mutex::default() }
    }

    /// For the number of threads in `SVMO_REHEARSE`, if that is set.
    pub fn requested() -> Option<Self> {
        std::env::var("SVMO_REHEARSE").ok()?.parse().ok().filter(|threads| (1..=1024).contains(threads)).map(Self::new)
    }

    pub fn overlapped(&self) -> Duration {
        *lock(&self.overlapped)
    }

    /// Runs a loop's tasks in turn, as though so many `helpers` had joined it.
    pub fn run(&self, count: usize, helpers: usize, body: &(dyn Fn(usize) + Sync)) {
        let chain_of_task = |task: usize| {
            let overlapped_before = self.overlapped();
            let start = Instant::now();
            body(task);
            start.elapsed().saturating_sub(self.overlapped() - overlapped_before)
        };
        let chains = Vec::from_iter((0..count).map(chain_of_task));
        self.record(&chains, helpers);
    }

    fn record(&self, chains: &[Duration], helpers: usize) {
        let total: Duration = chains.iter().sum();
        let mut longest = chains.iter().copied().max().unwrap_or_default();
        // A short loop wakes only some of the threads, and its tasks then wait for each other.
        if helpers + 1 < self.threads {
            longest = longest.max(total / (helpers as u32 + 1));
        }
        *lock(&self.overlapped) += total - longest;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_longest_task_stays_on_the_chain_unless_the_loop_is_short_of_helpers() {
        let overlapped = |helpers| {
            let rehearsal = Rehearsal::new(16);
            rehearsal.record(&[1, 2, 3, 2].map(Duration::from_secs), helpers);
            rehearsal.overlapped().as_secs()
        };
        assert_eq!([15, 3, 1, 0].map(overlapped), [5, 5, 4, 0]);
    }
}
