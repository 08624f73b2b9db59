//! The order of a sweep: random, yet kind to memory.
//!
//! In a wholly random order nearly every row costs several misses of the page tables. So neighbours stay together in
//! short runs, a window takes runs from all over the data, and only within a window is the order wholly random.

use crate::runtime::{Random, shuffle};

const ROWS_PER_RUN: usize = 16;
/// Enough for data that is sorted by class to be well mixed, and few enough for their pages to stay mapped.
const RUNS_PER_WINDOW: usize = 64;

/// The ascending `active` rows in the order of one sweep.
pub fn shuffled(active: &[u32], random: &mut Random) -> Vec<u32> {
    let mut runs: Vec<&[u32]> = active.chunks(ROWS_PER_RUN).collect();
    shuffle(&mut runs, random);
    let mut order = runs.concat();
    order.chunks_mut(ROWS_PER_RUN * RUNS_PER_WINDOW).for_each(|window| shuffle(window, random));
    order
}
