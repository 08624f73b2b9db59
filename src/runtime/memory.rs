//! Allocation that fails with an error instead of aborting the host.
//!
//! Anything whose size is a product (rows x features, rows x rows) is allocated here, or announced with [`require`].
//! Smaller things use ordinary allocation, which cannot report failure, so headroom is kept for them.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use crate::error::{Error, Result, ensure};

const HEADROOM: usize = 64 << 20;
/// Looking at the headroom takes two system calls, which is nothing beside first touching this much memory.
const BYTES_BETWEEN_LOOKS: usize = 8 << 20;

/// `count` copies of `value`; `what` names them in the error.
pub fn filled<T: Clone>(value: T, count: usize, what: &str) -> Result<Vec<T>> {
    let mut items = with_capacity(count, what)?;
    items.resize(count, value);
    Ok(items)
}

/// An empty vector with room for `count` items.
pub fn with_capacity<T>(count: usize, what: &str) -> Result<Vec<T>> {
    let mut items = Vec::new();
    reserve(&mut items, count, what)?;
    Ok(items)
}

/// Makes room for `more` items.
pub fn reserve<T>(items: &mut Vec<T>, more: usize, what: &str) -> Result<()> {
    let before = items.capacity();
    let reserved = items.try_reserve(more).is_ok() && leaves_headroom((items.capacity() - before) * size_of::<T>());
    reserved.then_some(()).ok_or_else(|| {
        let mebibytes = (items.len() as f64 + more as f64) * size_of::<T>() as f64 / f64::from(1 << 20);
        Error::OutOfMemory(format!("out of memory: {mebibytes:.0} MiB for {what}"))
    })
}

/// Checks that `bytes` could be allocated now, ahead of code that cannot report a failed allocation.
pub fn require(bytes: usize, what: &str) -> Result<()> {
    // Without `black_box` the optimiser removes an allocation that is never used.
    with_capacity::<u8>(bytes, what).map(|probe| drop(std::hint::black_box(probe)))
}

/// Checks that `bytes` of small allocations would still leave the headroom.
pub fn require_headroom(bytes: usize, what: &str) -> Result<()> {
    let needed = bytes.saturating_add(HEADROOM);
    ensure!(can_map(needed), OutOfMemory, "out of memory: {} MiB for {what}", needed >> 20);
    Ok(())
}

fn leaves_headroom(taken: usize) -> bool {
    static TOTAL: AtomicUsize = AtomicUsize::new(0);
    let look_is_due = || TOTAL.fetch_add(taken, Relaxed) % BYTES_BETWEEN_LOOKS + taken >= BYTES_BETWEEN_LOOKS;
    taken == 0 || !look_is_due() || can_map(HEADROOM)
}

/// Whether the process's limits allow this much more. No page is touched.
#[cfg(target_os = "linux")]
fn can_map(bytes: usize) -> bool {
    use libc::{MAP_ANONYMOUS, MAP_FAILED, MAP_NORESERVE, MAP_PRIVATE, PROT_READ, PROT_WRITE};
    let (access, flags) = (PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE);
    // SAFETY: the kernel chooses a place that nothing uses, and exactly that mapping is removed.
    unsafe {
        let place = libc::mmap(std::ptr::null_mut(), bytes, access, flags, -1, 0);
        place != MAP_FAILED && libc::munmap(place, bytes) == 0
    }
}

#[cfg(not(target_os = "linux"))]
fn can_map(bytes: usize) -> bool {
    std::hint::black_box(Vec::<u8>::new()).try_reserve(bytes).is_ok()
}
