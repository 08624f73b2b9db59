//! What `shim/svm.cpp` calls: the same functions, on the structs of 3.37, under names that no project has.
//!
//! Projects keep their copy of that file, so these names, arguments and structs never change.

use crate::version::Version;

crate::export_functions!(prefix: "svmo_shim_", layout: Version::LATEST, version_argument: (version), version: version);

/// The functions that touch rows, for any form of them.
mod variant {
    use std::ffi::c_char;

    use super::{MARKS, Model};
    use crate::abi::{CRow, Caller, RowForm, SvmProblem};
    use crate::parameters::SvmParameter;

    crate::export_functions! {
        "svmo_shim_variant_":
        svm_train[MARKS](problem: Option<&SvmProblem>, param: Option<&SvmParameter>, caller: &Caller) -> *mut Model;
        svm_cross_validation[](
            problem: Option<&SvmProblem>, param: Option<&SvmParameter>, folds: i32, out: *mut f64, caller: &Caller
        );
        svm_check_parameter[MARKS](problem: Option<&SvmProblem>, param: Option<&SvmParameter>, caller: &Caller)
            -> *const c_char;
        svm_save_model[MARKS](name: *const c_char, model: Option<&Model>, form: RowForm) -> i32;
        svm_load_model[MARKS](name: *const c_char, form: RowForm) -> *mut Model;
        svm_save_model_to_memory[MARKS](model: Option<&Model>, length: *mut usize, form: RowForm) -> *mut c_char;
        svm_load_model_from_memory[MARKS](text: *const c_char, length: usize, form: RowForm) -> *mut Model;
        svm_predict_values[MARKS](model: Option<&Model>, row: CRow, out: *mut f64, form: RowForm) -> f64;
        svm_predict_probability[MARKS](model: Option<&Model>, row: CRow, out: *mut f64, form: RowForm) -> f64;
        svm_free_model_content[MARKS](model: Option<&mut Model>, form: RowForm);
    }
}

#[unsafe(no_mangle)]
extern "C" fn svmo_shim_svm_set_num_threads(count: i32) {
    crate::threads::set_limit(count.max(0) as usize);
}

#[unsafe(no_mangle)]
extern "C" fn svmo_shim_svm_get_max_threads() -> i32 {
    crate::threads::count() as i32
}
