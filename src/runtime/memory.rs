//! Allocation that fails with an error instead of aborting the host.
//!
//! Anything whose size is a product (rows x features, rows x rows) is allocated here, or announced with [`require`].

use crate::error::{Error, Result};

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
    items.try_reserve(more).map_err(|_| {
        let mebibytes = (items.len() as f64 + more as f64) * size_of::<T>() as f64 / f64::from(1 << 20);
        Error::OutOfMemory(format!("out of memory: {mebibytes:.0} MiB for {what}"))
    })
}

/// Checks that `bytes` could be allocated now, ahead of code that cannot report a failed allocation.
pub fn require(bytes: usize, what: &str) -> Result<()> {
    // Without `black_box` the optimiser removes an allocation that is never used.
    with_capacity::<u8>(bytes, what).map(|probe| drop(std::hint::black_box(probe)))
}
