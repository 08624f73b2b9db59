//! One kernel matrix for problems on the same rows, with the kernel values that each leaves to the next.

use std::sync::Mutex;

use crate::kernel::Gram;
use crate::runtime::lock;
use crate::solver::dual::Cache;

pub struct SharedKernel {
    pub gram: Gram,
    /// Those that no solve is using. There are never more than solves have run at once.
    caches: Mutex<Vec<Cache>>,
}

impl SharedKernel {
    pub fn new(gram: Gram) -> Self {
        Self { gram, caches: Mutex::default() }
    }

    pub fn with_cache<R>(&self, solve: impl FnOnce(&mut Cache) -> R) -> R {
        let mut cache = lock(&self.caches).pop().unwrap_or_default();
        let result = solve(&mut cache);
        lock(&self.caches).push(cache);
        result
    }
}
