//! What the parameters ask for, as far as it bears on reading the data.

use svmo::internal::frame::common::{KERNEL_NAME, KernelName};
use svmo::internal::frame::resolve;
use svmo::{Params, Result, Task};

pub struct Request {
    pub task: Task,
    pub has_precomputed_kernel: bool,
}

impl Request {
    /// Fails if any parameter is wrong.
    pub fn of(params: &Params) -> Result<Self> {
        let (method, settings) = resolve(params)?;
        let has_precomputed_kernel = settings.find(KERNEL_NAME) == Some(KernelName::Precomputed);
        Ok(Self { task: method.task(), has_precomputed_kernel })
    }
}
