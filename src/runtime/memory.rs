//! Allocation that fails with an error instead of aborting the host.
//!
//! Anything whose size is a product (rows x features, rows x rows) is allocated here, or announced with [`require`].
//! Smaller things use ordinary allocation, which cannot report failure, so headroom is kept for them.

use std::alloc::Layout;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use crate::error::{Code, Error, Result, ensure};

const HEADROOM: usize = 64 << 20;
/// The headroom of work that is known to be small.
pub const LITTLE: usize = 8 << 20;
/// Beside the headroom, this much needs no look of its own.
const SURELY_AVAILABLE: usize = 1 << 20;
/// Looking at the headroom takes two system calls, which is nothing beside first touching this much memory.
const BYTES_BETWEEN_LOOKS: usize = 8 << 20;

/// `count` copies of `value`; `what` names them in the error.
pub fn filled<T: Clone>(value: T, count: usize, what: &str) -> Result<Vec<T>> {
    let mut items = with_capacity(count, what)?;
    items.resize(count, value);
    Ok(items)
}

/// A number whose bits are all zero when it is 0.
pub trait Number: Copy + sealed::Sealed {}

mod sealed {
    pub trait Sealed {}
}

macro_rules! numbers {
    ($($type:ty),+) => {$(
        impl sealed::Sealed for $type {}
        impl Number for $type {}
    )+};
}

numbers!(f32, f64, u32);

/// As [`filled`] with zeros, but fresh pages are left untouched, so the threads that fill them share the faults.
pub fn zeroed<T: Number>(count: usize, what: &str) -> Result<Vec<T>> {
    let Some(layout) = Layout::array::<T>(count).ok().filter(|layout| layout.size() > 0) else {
        return with_capacity(count, what);
    };
    // SAFETY: the layout's size is not zero.
    let start = unsafe { std::alloc::alloc_zeroed(layout) }.cast::<T>();
    if start.is_null() {
        return Err(out_of_memory(layout.size() as f64, what));
    }
    // SAFETY: the global allocator gave this block with the layout of `count` items, and zero bits are a `T`.
    let items = unsafe { Vec::from_raw_parts(start, count, count) };
    ask_for_huge_pages(&items);
    if leaves_headroom(layout.size()) { Ok(items) } else { Err(out_of_memory(layout.size() as f64, what)) }
}

fn out_of_memory(bytes: f64, what: &str) -> Error {
    Code::OutOfMemory.error(format!("out of memory: {:.0} MiB for {what}", bytes / f64::from(1 << 20)))
}

/// One fault then brings in 2 MiB instead of 4 KiB, and random access misses the TLB far less.
#[cfg(target_os = "linux")]
fn ask_for_huge_pages<T>(items: &[T]) {
    const HUGE_PAGE: usize = 2 << 20;
    let start = items.as_ptr().cast::<u8>();
    let lead = start.align_offset(HUGE_PAGE);
    let len = size_of_val(items).saturating_sub(lead) / HUGE_PAGE * HUGE_PAGE;
    if len > 0 {
        // SAFETY: the range is whole pages within `items`, and the advice changes no content. It may be refused.
        unsafe { libc::madvise(start.add(lead).cast_mut().cast(), len, libc::MADV_HUGEPAGE) };
    }
}

#[cfg(not(target_os = "linux"))]
fn ask_for_huge_pages<T>(_: &[T]) {}

/// An empty vector with room for `count` items.
pub fn with_capacity<T>(count: usize, what: &str) -> Result<Vec<T>> {
    let mut items = Vec::new();
    reserve(&mut items, count, what)?;
    Ok(items)
}

/// The items, as a vector.
pub fn collected<T>(items: impl ExactSizeIterator<Item = T>, what: &str) -> Result<Vec<T>> {
    let mut collected = with_capacity(items.len(), what)?;
    collected.extend(items);
    Ok(collected)
}

/// Makes room for `more` items.
pub fn reserve<T>(items: &mut Vec<T>, more: usize, what: &str) -> Result<()> {
    let before = items.capacity();
    let reserved = items.try_reserve(more).is_ok() && leaves_headroom((items.capacity() - before) * size_of::<T>());
    reserved
        .then_some(())
        .ok_or_else(|| out_of_memory((items.len() as f64 + more as f64) * size_of::<T>() as f64, what))
}

/// Checks that `bytes` could be allocated now, ahead of code that cannot report a failed allocation.
pub fn require(bytes: usize, what: &str) -> Result<()> {
    if bytes < SURELY_AVAILABLE {
        return account_for(bytes, what);
    }
    // Without `black_box` the optimiser removes an allocation that is never used.
    with_capacity::<u8>(bytes, what).map(|probe| drop(std::hint::black_box(probe)))
}

/// Checks that `bytes` of small allocations would still leave the headroom.
pub fn require_headroom(bytes: usize, what: &str) -> Result<()> {
    let needed = bytes.saturating_add(HEADROOM);
    ensure!(can_map(needed), OutOfMemory, "out of memory: {} MiB for {what}", needed >> 20);
    Ok(())
}

/// Checks that [`LITTLE`] could be allocated. Unlike a look at the headroom, that seldom takes a system call, which
/// would be a tenth of a tiny fit.
pub fn require_little(what: &str) -> Result<()> {
    let mut probe = Vec::<u8>::new();
    probe.try_reserve(LITTLE).map_err(|_| out_of_memory(LITTLE as f64, what))?;
    std::hint::black_box(probe);
    Ok(())
}

/// Counts `bytes` of small allocations, for a loop that makes very many. Fails once they have eaten into the headroom.
pub fn account_for(bytes: usize, what: &str) -> Result<()> {
    ensure!(leaves_headroom(bytes), OutOfMemory, "out of memory for {what}");
    Ok(())
}

/// Whether `bytes` could go to something that the work can do without, such as a cache, and leave enough for the rest.
pub fn can_spare(bytes: usize) -> bool {
    bytes < BYTES_BETWEEN_LOOKS || can_map(bytes.saturating_add(2 * HEADROOM))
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
    let access = PROT_READ | PROT_WRITE;
    let flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE;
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
