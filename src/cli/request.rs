//! What the parameters ask for, as far as it bears on reading the data.

use svmo::internal::frame::common::{KERNEL_NAME, KernelName};
use svmo::internal::frame::resolve;
use svmo::internal::model::NormalLabel;
use svmo::{Params, Result, Task};

pub struct Request {
    pub task: Task,
    pub has_precomputed_kernel: bool,
    /// For one class.
    pub normal: Option<NormalLabel>,
}

impl Request {
    /// Fails if any parameter is wrong.
    pub fn of(params: &Params) -> Result<Self> {
        let (method, settings) = resolve(params)?;
        let has_precomputed_kernel = settings.find(KERNEL_NAME) == Some(KernelName::Precomputed);
        let normal = (method.task() == Task::OneClass).then(|| NormalLabel::of(settings.params()));
        Ok(Self { task: method.task(), has_precomputed_kernel, normal })
    }
}
