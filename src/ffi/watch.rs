//! Watching the work
//!
//! Callbacks belong to parameters, and serve every fit, cross-validation and search that uses those. They run on the
//! thread that called the library, and must return: no longjmp, and no exception.

use std::ffi::c_void;

use super::arguments::given;
use super::boundary::boundary;
use super::callbacks::{Hook, LogCallback, ProgressCallback};
use super::params::ParamsHandle;
use super::types::Status;

/// Sets the progress callback. NULL removes it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn svmo_params_set_progress(
    params: Option<&mut ParamsHandle>,
    callback: ProgressCallback,
    user: *mut c_void,
) -> Status {
    boundary(|| {
        given(params, "params")?.hooks.progress = Hook { callback, user };
        Ok(())
    })
}

/// Sets the callback that receives the log, if the parameter "verbose" asks for one. NULL removes it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn svmo_params_set_log(
    params: Option<&mut ParamsHandle>,
    callback: LogCallback,
    user: *mut c_void,
) -> Status {
    boundary(|| {
        given(params, "params")?.hooks.log = Hook { callback, user };
        Ok(())
    })
}
