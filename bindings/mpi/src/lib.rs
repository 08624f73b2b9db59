//! `libsvmo_mpi`: all of `libsvmo`, and the collective calls that `include/svmo_mpi.h` documents.

mod link;

use mpi::ffi;
use mpi::raw::FromRaw;
use mpi::topology::SimpleCommunicator;
use svmo::internal::distributed::{fit_across, predict_across};
use svmo::internal::ffi::{
    DataHandle, Failure, ModelHandle, Outcome, ParamsHandle, Status, boundary, buffer, given, new_handle,
};
use svmo::internal::runtime::Ranks;

use self::link::Link;

/// A copy of the caller's communicator, so that our messages never meet theirs.
fn duplicate(communicator: ffi::RSMPI_Fint) -> Outcome<Link> {
    let refuse = |cause: &str| Err(Failure::argument(cause.into()));
    if !mpi::environment::is_initialized() || mpi::environment::is_finalized() {
        return refuse("MPI is not running: call this between MPI_Init and MPI_Finalize");
    }
    // SAFETY: MPI is running, the header asks for a live communicator, and the copy is ours to free.
    unsafe {
        let original = ffi::RSMPI_Comm_f2c(communicator);
        let mut copy = ffi::RSMPI_COMM_NULL;
        let mut joins_two = 0;
        if original == ffi::RSMPI_COMM_NULL || ffi::MPI_Comm_test_inter(original, &mut joins_two) != 0 || joins_two != 0
        {
            return refuse("communicator must be an intracommunicator");
        }
        if ffi::MPI_Comm_dup(original, &mut copy) != 0 {
            return refuse("communicator cannot be duplicated");
        }
        Ok(Link(SimpleCommunicator::from_raw(copy)))
    }
}

/// Runs an exported function's body on all ranks, so that even a bad argument on one is an error on all.
fn collectively<R>(communicator: ffi::RSMPI_Fint, body: impl FnOnce(&Ranks) -> Outcome<R>) -> Outcome<R> {
    Ok(Ranks::together(&duplicate(communicator)?, |ranks| body(ranks).map_err(Failure::into_error))?)
}

#[unsafe(no_mangle)]
pub extern "C" fn svmo_mpi_fit(
    communicator: ffi::RSMPI_Fint,
    data: Option<&DataHandle>,
    params: Option<&ParamsHandle>,
    model: Option<&mut *mut ModelHandle>,
) -> Status {
    boundary(|| {
        let (fitted, model) = collectively(communicator, |ranks| {
            let data = &given(data, "data")?.data;
            let params = given(params, "params")?;
            let model = given(model, "model")?;
            Ok((params.run(|params, context| fit_across(data, params, ranks, context))?, model))
        })?;
        *model = new_handle(fitted);
        Ok(())
    })
}

/// # Safety
/// `predictions` is NULL or points to `capacity` numbers.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn svmo_mpi_predict(
    communicator: ffi::RSMPI_Fint,
    piece: Option<&ModelHandle>,
    data: Option<&DataHandle>,
    predictions: *mut f64,
    capacity: usize,
) -> Status {
    boundary(|| {
        collectively(communicator, |ranks| {
            let piece = &given(piece, "piece")?.model;
            let data = &given(data, "data")?.data;
            // SAFETY: the caller promises it.
            let predictions = unsafe { buffer(predictions, capacity, data.rows(), "predictions") }?;
            predictions.fill(f64::NAN);
            predictions.copy_from_slice(&predict_across(piece, data, ranks)?);
            Ok(())
        })
    })
}
