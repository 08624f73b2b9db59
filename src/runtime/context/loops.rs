//! Parallel loops. Their callers cut the work by the data alone, so no result depends on the number of threads.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, OnceLock};
use std::time::Instant;

use super::Context;
use crate::error::Result;
use crate::runtime::lock::lock;
use crate::runtime::memory;
use crate::runtime::scheduler::Level;

/// Work, in rough processor cycles, that a call does alone before it pays for starting threads.
const WORTH_STARTING: u64 = 8_000_000;
/// About what a small fit leaves behind in small allocations, which cannot report failure themselves.
const BYTES_PER_FIT: usize = 16 << 10;

impl<'a> Context<'a> {
    /// The threads that a parallel loop started now could use.
    pub fn threads(&self) -> usize {
        if self.stays_on_this_thread { 1 } else { 1 + self.call.scheduler.idle() }
    }

    /// Makes even the shortest loop share its tasks, so that tests on small data use their threads.
    #[cfg(feature = "testing")]
    pub fn sharing_every_loop(self) -> Self {
        self.call.shares_every_loop.store(true, Relaxed);
        self
    }

    /// How many other threads a loop of this much work could use.
    fn helpers_for(&self, work: usize) -> usize {
        let call = &*self.call;
        if self.stays_on_this_thread {
            return 0;
        }
        if call.shares_every_loop.load(Relaxed) {
            return call.scheduler.threads() - 1;
        }
        // The count is only read once it is enough, so that threads do not contend for it.
        let has_started = call.work_seen.load(Relaxed) >= WORTH_STARTING;
        let counted = work.min(WORTH_STARTING as usize) as u64;
        let is_worth_starting = has_started || call.work_seen.fetch_add(counted, Relaxed) + counted >= WORTH_STARTING;
        match call.rehearsal {
            _ if !is_worth_starting => 0,
            Some(_) => call.scheduler.helpers_repaid_by(work),
            None => call.scheduler.helpers_for(work),
        }
    }

    fn run(&self, level: Level, count: usize, helpers: usize, body: &(dyn Fn(usize) + Sync)) {
        if helpers == 0 || count <= 1 {
            return (0..count).for_each(body);
        }
        if let Some(rehearsal) = &self.call.rehearsal {
            return rehearsal.run(count, helpers, body);
        }
        let helpers = helpers.min(count - 1);
        let start = self.tracer().filter(|_| !self.is_among_parallel_fits).map(|trace| (trace, Instant::now()));
        self.call.scheduler.run(level, count, helpers, body, &|| _ = self.cancelled());
        if let Some((trace, start)) = start {
            trace.add_parallel_time(start.elapsed());
        }
    }

    /// Hands each item to `body`, on as many threads as `work` (rough processor cycles, in total) repays.
    pub fn for_each<I: IntoIterator<Item: Send>>(&self, items: I, work: usize, body: impl Fn(I::Item) + Sync) {
        self.share_out(&mut items.into_iter(), work, &body);
    }

    /// Compiled once for each type of item, and not for each loop.
    #[inline(never)]
    fn share_out<I: Send>(&self, items: &mut dyn Iterator<Item = I>, work: usize, body: &(dyn Fn(I) + Sync)) {
        let helpers = self.helpers_for(work);
        if helpers == 0 {
            return items.for_each(body);
        }
        let items = Vec::from_iter(items.map(|item| Mutex::new(Some(item))));
        self.run(Level::Pieces, items.len(), helpers, &|task| {
            let item = lock(&items[task]).take();
            body(item.expect("each task runs once"));
        });
    }

    /// As [`Self::for_each`], for a `body` that may fail, as by [`Self::check_during`]. The later items are then skipped.
    pub fn try_for_each<I: IntoIterator<Item: Send>>(
        &self,
        items: I,
        work: usize,
        body: impl Fn(I::Item) -> Result<()> + Sync,
    ) -> Result<()> {
        let failure = OnceLock::new();
        self.for_each(items, work, |item| {
            if failure.get().is_none() {
                _ = body(item).map_err(|error| failure.set(error));
            }
        });
        failure.into_inner().map_or(Ok(()), Err)
    }

    /// `body(0)` to `body(count - 1)` in order, computed as [`Self::for_each`] would.
    pub fn map<R: Send>(&self, count: usize, work: usize, body: impl Fn(usize) -> R + Sync) -> Vec<R> {
        let mut results: Vec<Option<R>> = (0..count).map(|_| None).collect();
        self.for_each(results.iter_mut().enumerate(), work, |(index, result)| *result = Some(body(index)));
        results.into_iter().flatten().collect()
    }

    /// Runs independent fits, given a rough cycle count for each, and returns their results in order.
    ///
    /// They run side by side, the largest first. Threads that find no fit left join the loops inside the last ones.
    pub fn fit_each<R: Send>(
        &self,
        work: &[f64],
        fit: impl Fn(usize, &Context<'a>) -> Result<R> + Sync,
    ) -> Result<Vec<R>> {
        let what = "the results of the fits";
        let mut order = memory::collected(0..work.len(), what)?;
        order.sort_unstable_by(|&a, &b| work[b].total_cmp(&work[a]).then(a.cmp(&b)));
        let total = work.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        let helpers = self.helpers_for(total as usize);
        // Whichever fits run at once, their work is at most this, so their shares of the memory stay within the whole.
        let at_once = if helpers == 0 { 1 } else { self.call.scheduler.threads() };
        let work_at_once = order.iter().take(at_once).map(|&index| work[index]).sum::<f64>().max(f64::MIN_POSITIVE);
        let results = memory::collected(work.iter().map(|_| Mutex::new(None)), what)?;
        let first_failure = AtomicUsize::new(usize::MAX);
        self.run(Level::Fits(self.depth), work.len(), helpers, &|task| {
            let index = order[task];
            // Only fits after a failure are skipped, so the error reported does not depend on timing.
            if index < first_failure.load(Relaxed) {
                let mut part = self.part(work[index] / total);
                part.depth += 1;
                if at_once > 1 && work.len() > 1 {
                    part.memory_share *= work[index] / work_at_once;
                    part.is_among_parallel_fits = true;
                }
                let result = memory::account_for(BYTES_PER_FIT, what).and_then(|()| fit(index, &part));
                *lock(&results[index]) = Some(result.inspect_err(|_| _ = first_failure.fetch_min(index, Relaxed)));
            }
        });
        if let Some(Err(error)) = results.get(first_failure.into_inner()).and_then(|result| lock(result).take()) {
            return Err(error);
        }
        let unwrapped = |result: &Mutex<Option<Result<R>>>| lock(result).take()?.ok();
        let mut fits = memory::with_capacity(results.len(), what)?;
        fits.extend(results.iter().filter_map(unwrapped));
        Ok(fits)
    }
}
