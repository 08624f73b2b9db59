//! The list of exported functions.

/// Defines LIBSVM's symbols in the crate that calls it, as one release has them.
#[macro_export]
macro_rules! export_libsvm {
    (version: $version:literal) => {
        const VERSION: $crate::version::Version = $crate::version::Version($version);

        #[unsafe(no_mangle)]
        #[allow(non_upper_case_globals)]
        static mut libsvm_version: i32 = $version;

        /// The DLL's caller may have another C runtime, whose `free` does not know our blocks.
        #[cfg(windows)]
        #[unsafe(no_mangle)]
        unsafe extern "C" fn svm_free_memory(mut block: *mut std::ffi::c_void) {
            // SAFETY: svm.h allows only null or a block that this library gave away.
            unsafe { $crate::abi::release(&mut block) }
        }

        $crate::export_functions!(prefix: "", layout: VERSION, version_argument: (), version: VERSION);
    };
}

/// Defines each function under its name with a prefix. The three that train or check need a version: a constant, or
/// a last argument. Braces hold that argument, if any, and what the function's body gets after the others.
#[macro_export]
macro_rules! export_functions {
    (prefix: $prefix:literal, layout: $layout:expr, version_argument: ($($extra:ident)?), version: $version:expr) => {
        use std::ffi::c_char;

        use $crate::abi::{CRow, Caller, RowForm, SvmProblem};
        use $crate::parameters::SvmParameter;

        const MARKS: usize = $layout.has_density_marks() as usize;
        type Model = $crate::abi::SvmModel<MARKS>;

        $crate::export_functions! {
            $prefix:
            svm_train[MARKS](problem: Option<&SvmProblem>, param: Option<&SvmParameter>)
                {$($extra)? => &Caller::plain($version)} -> *mut Model;
            svm_cross_validation[](problem: Option<&SvmProblem>, param: Option<&SvmParameter>, folds: i32, out: *mut f64)
                {$($extra)? => &Caller::plain($version)};
            svm_check_parameter[MARKS](problem: Option<&SvmProblem>, param: Option<&SvmParameter>)
                {$($extra)? => &Caller::plain($version)} -> *const c_char;
            svm_save_model[MARKS](name: *const c_char, model: Option<&Model>) {=> RowForm::Nodes} -> i32;
            svm_load_model[MARKS](name: *const c_char) {=> RowForm::Nodes} -> *mut Model;
            svm_save_model_to_memory[MARKS](model: Option<&Model>, length: *mut usize)
                {=> RowForm::Nodes} -> *mut c_char;
            svm_load_model_from_memory[MARKS](text: *const c_char, length: usize) {=> RowForm::Nodes} -> *mut Model;
            svm_get_svm_type[MARKS](model: Option<&Model>) -> i32;
            svm_get_nr_class[MARKS](model: Option<&Model>) -> i32;
            svm_get_labels[MARKS](model: Option<&Model>, out: *mut i32);
            svm_get_svr_probability[MARKS](model: Option<&Model>) -> f64;
            svm_predict_values[MARKS](model: Option<&Model>, row: CRow, out: *mut f64) {=> RowForm::Nodes} -> f64;
            svm_predict[MARKS](model: Option<&Model>, row: CRow) -> f64;
            svm_predict_probability[MARKS](model: Option<&Model>, row: CRow, out: *mut f64) {=> RowForm::Nodes} -> f64;
            svm_free_model_content[MARKS](model: Option<&mut Model>) {=> RowForm::Nodes};
            svm_free_and_destroy_model[MARKS](model: Option<&mut *mut Model>);
            svm_destroy_param[](param: Option<&mut SvmParameter>);
            svm_check_probability_model[MARKS](model: Option<&Model>) -> i32;
            svm_set_print_string_function[](callback: Option<$crate::print::Callback>);
            svm_get_sv_indices[MARKS](model: Option<&Model>, out: *mut i32);
            svm_get_nr_sv[MARKS](model: Option<&Model>) -> i32;
        }
    };

    ($prefix:literal: $(
        $name:ident[$($layout:ident)?]($($argument:ident: $type:ty),+)
            $({$($extra:ident)? => $last:expr})? $(-> $result:ty)?;
    )+) => {$(
        #[unsafe(export_name = concat!($prefix, stringify!($name)))]
        #[allow(unused_unsafe)]
        #[allow(clippy::macro_metavars_in_unsafe, reason = "the last argument is a constant or is made from one")]
        unsafe extern "C" fn $name($($argument: $type),+ $($(, $extra: $crate::version::Version)?)?) $(-> $result)? {
            // SAFETY: the C caller keeps the rules of svm.h, which are all that these functions require.
            unsafe { $crate::abi::functions::$name::<$($layout)?>($($argument),+ $(, $last)?) }
        }
    )+};
}
