//! Parallel loops over many items that each take a few nanoseconds, such as a problem's variables.

use std::ops::Range;

use super::Context;

/// The items in one task. It is fixed, so that no sum depends on the number of threads.
const ITEMS_PER_TASK: usize = 2048;
/// Rough processor cycles for an item, most of which is waiting for memory.
const WORK_PER_ITEM: usize = 12;

impl Context<'_> {
    /// What `body` makes of each run of the numbers below `count`, in order.
    pub fn map_runs<R: Send>(&self, count: usize, body: impl Fn(Range<usize>) -> R + Sync) -> Vec<R> {
        let run = |task: usize| task * ITEMS_PER_TASK..count.min((task + 1) * ITEMS_PER_TASK);
        self.map(count.div_ceil(ITEMS_PER_TASK), WORK_PER_ITEM * count, |task| body(run(task)))
    }

    /// As [`Self::map_runs`], for a `body` that changes its run of the `items`.
    pub fn update_runs<I: Send, R: Send>(
        &self,
        items: &mut [I],
        body: impl Fn(Range<usize>, &mut [I]) -> R + Sync,
    ) -> Vec<R> {
        let work = WORK_PER_ITEM * items.len();
        let mut results = Vec::from_iter(items.chunks(ITEMS_PER_TASK).map(|_| None));
        self.for_each(
            items.chunks_mut(ITEMS_PER_TASK).zip(&mut results).enumerate(),
            work,
            |(task, (items, result))| {
                let first = task * ITEMS_PER_TASK;
                *result = Some(body(first..first + items.len(), items));
            },
        );
        results.into_iter().flatten().collect()
    }

    /// `item(0)` to `item(count - 1)`. Each thread is the first to touch the memory that it fills.
    pub fn tabulate<I: Copy + Send>(&self, count: usize, item: impl Fn(usize) -> I + Sync) -> Vec<I> {
        let mut items = Vec::with_capacity(count);
        let tasks = items.spare_capacity_mut()[..count].chunks_mut(ITEMS_PER_TASK).enumerate();
        self.for_each(tasks, (WORK_PER_ITEM + size_of::<I>()) * count, |(task, places)| {
            for (place, index) in places.iter_mut().zip(task * ITEMS_PER_TASK..) {
                place.write(item(index));
            }
        });
        // SAFETY: `for_each` returns only when every task has run to its end, so all `count` items are written.
        unsafe { items.set_len(count) };
        items
    }

    /// The numbers below `count` that are `wanted`, ascending.
    pub fn filter(&self, count: usize, wanted: impl Fn(usize) -> bool + Sync) -> Vec<usize> {
        let of_run = |run: Range<usize>| {
            // Writing every number and counting only the wanted ones avoids a branch that could not be predicted.
            let mut found = vec![0; run.len()];
            let mut kept = 0;
            for index in run {
                found[kept] = index;
                kept += usize::from(wanted(index));
            }
            found.truncate(kept);
            found
        };
        if count <= ITEMS_PER_TASK { of_run(0..count) } else { self.map_runs(count, of_run).concat() }
    }
}
