//! Hands a mixed-integer programme to HiGHS, which is kept silent and on the calling thread.

use std::ffi::{c_char, c_int, c_void};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::ptr::null_mut;

use highs_sys as sys;

use super::{MixedProgramme, Outcome};
use crate::error::{Result, ensure};
use crate::runtime::Context;

/// `kHighsCallbackMipInterrupt`.
const MIP_INTERRUPT: sys::HighsInt = 6;

struct Instance(*mut c_void);

impl Drop for Instance {
    fn drop(&mut self) {
        // SAFETY: the pointer came from `Highs_create`, and this is its last use.
        unsafe { sys::Highs_destroy(self.0) }
    }
}

/// What the callback is given. A panic must not unwind through C++, so it waits here.
struct Watch<'a> {
    context: &'a Context<'a>,
    panic: Option<Box<dyn std::any::Any + Send>>,
}

unsafe extern "C" fn interrupt(
    _: c_int,
    _: *const c_char,
    _: *const sys::HighsCallbackDataOut,
    reply: *mut sys::HighsCallbackDataIn,
    watch: *mut c_void,
) {
    // SAFETY: `watch` is the one that `solve` registered and does not touch during the run; `reply` is HiGHS's own.
    let (watch, reply) = unsafe { (&mut *watch.cast::<Watch>(), reply.as_mut()) };
    let stops = catch_unwind(AssertUnwindSafe(|| watch.context.interruption().is_some()));
    let stops = stops.unwrap_or_else(|panic| {
        watch.panic = Some(panic);
        true
    });
    if let Some(reply) = reply {
        reply.user_interrupt = (stops || watch.panic.is_some()).into();
    }
}

pub fn solve(programme: &MixedProgramme, gap: f64, context: &Context) -> Result<Outcome> {
    let mut watch = Watch { context, panic: None };
    let instance = load(programme)?;
    let highs = instance.0;
    let mut values = vec![0.0; programme.linear.costs().len()];
    let mut bound = 0.0;
    let mut nodes = 0;
    let mut found = 0;
    // SAFETY: the instance and `watch` outlive the run, the names end in zero, and `values` has a place for each column.
    let status = unsafe {
        sys::Highs_setIntOptionValue(highs, c"threads".as_ptr(), 1);
        sys::Highs_setDoubleOptionValue(highs, c"time_limit".as_ptr(), context.seconds_left());
        sys::Highs_setDoubleOptionValue(highs, c"mip_rel_gap".as_ptr(), gap);
        sys::Highs_setDoubleOptionValue(highs, c"mip_abs_gap".as_ptr(), 0.0);
        // A binary that is off by this, times a big M, loosens its row.
        sys::Highs_setDoubleOptionValue(highs, c"mip_feasibility_tolerance".as_ptr(), 1e-8);
        sys::Highs_setCallback(highs, Some(interrupt), (&raw mut watch).cast());
        sys::Highs_startCallback(highs, MIP_INTERRUPT);
        let status = sys::Highs_run(highs);
        sys::Highs_getDoubleInfoValue(highs, c"mip_dual_bound".as_ptr(), &mut bound);
        sys::Highs_getInt64InfoValue(highs, c"mip_node_count".as_ptr(), &mut nodes);
        sys::Highs_getIntInfoValue(highs, c"primal_solution_status".as_ptr(), &mut found);
        sys::Highs_getSolution(highs, values.as_mut_ptr(), null_mut(), null_mut(), null_mut());
        status
    };
    if let Some(panic) = watch.panic {
        std::panic::resume_unwind(panic);
    }
    ensure!(status != sys::STATUS_ERROR && bound < f64::INFINITY, SolverFailed, "HiGHS gave up; scale the data");
    Ok(Outcome {
        values: (found == sys::SOLUTION_STATUS_FEASIBLE).then_some(values),
        bound,
        nodes: nodes.max(0) as u64,
    })
}

fn load(programme: &MixedProgramme) -> Result<Instance> {
    let costs = programme.linear.costs();
    let (matrix, least, most) = programme.linear.linear_rows()?;
    let largest = costs.len().max(most.len()).max(matrix.nzval.len());
    ensure!(sys::HighsInt::try_from(largest).is_ok(), TooLarge, "the programme is too large for HiGHS");
    let narrow = |numbers: &[usize]| numbers.iter().map(|&number| number as sys::HighsInt).collect::<Vec<_>>();
    let starts = narrow(&matrix.colptr);
    let rows = narrow(&matrix.rowval);
    let mut low = vec![f64::NEG_INFINITY; costs.len()];
    let mut high = vec![f64::INFINITY; costs.len()];
    let mut kinds = vec![sys::VAR_TYPE_CONTINUOUS; costs.len()];
    for &binary in &programme.binaries {
        low[binary] = 0.0;
        high[binary] = 1.0;
        kinds[binary] = sys::VAR_TYPE_INTEGER;
    }
    // SAFETY: it takes no arguments.
    let instance = Instance(unsafe { sys::Highs_create() });
    // SAFETY: each array is as long as the counts say, and HiGHS copies them all.
    let status = unsafe {
        sys::Highs_setBoolOptionValue(instance.0, c"output_flag".as_ptr(), 0);
        sys::Highs_passMip(
            instance.0,
            costs.len() as _,
            most.len() as _,
            rows.len() as _,
            sys::MATRIX_FORMAT_COLUMN_WISE,
            sys::OBJECTIVE_SENSE_MINIMIZE,
            0.0,
            costs.as_ptr(),
            low.as_ptr(),
            high.as_ptr(),
            least.as_ptr(),
            most.as_ptr(),
            starts.as_ptr(),
            rows.as_ptr(),
            matrix.nzval.as_ptr(),
            kinds.as_ptr(),
        )
    };
    ensure!(status != sys::STATUS_ERROR, SolverFailed, "HiGHS refused a programme; scale the data");
    Ok(instance)
}
