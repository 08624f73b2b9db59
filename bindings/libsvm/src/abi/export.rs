//! The list of exported symbols.

/// Defines LIBSVM's symbols in the crate that calls it, for one layout of `svm_model`.
#[macro_export]
macro_rules! export_libsvm {
    (version: $version:literal, density_marks: $has_marks:literal) => {
        use std::ffi::c_char;

        use $crate::abi::{CRow, SvmProblem};
        use $crate::parameters::SvmParameter;

        const MARKS: usize = $has_marks as usize;
        type Model = $crate::abi::SvmModel<MARKS>;

        #[unsafe(no_mangle)]
        #[allow(non_upper_case_globals)]
        static mut libsvm_version: i32 = $version;

        $crate::export_libsvm! {
            svm_train[MARKS](problem: Option<&SvmProblem>, param: Option<&SvmParameter>) -> *mut Model;
            svm_cross_validation[](problem: Option<&SvmProblem>, param: Option<&SvmParameter>, folds: i32, out: *mut f64);
            svm_save_model[MARKS](name: *const c_char, model: Option<&Model>) -> i32;
            svm_load_model[MARKS](name: *const c_char) -> *mut Model;
            svm_get_svm_type[MARKS](model: Option<&Model>) -> i32;
            svm_get_nr_class[MARKS](model: Option<&Model>) -> i32;
            svm_get_labels[MARKS](model: Option<&Model>, out: *mut i32);
            svm_get_svr_probability[MARKS](model: Option<&Model>) -> f64;
            svm_predict_values[MARKS](model: Option<&Model>, row: CRow, out: *mut f64) -> f64;
            svm_predict[MARKS](model: Option<&Model>, row: CRow) -> f64;
            svm_predict_probability[MARKS](model: Option<&Model>, row: CRow, out: *mut f64) -> f64;
            svm_free_model_content[MARKS](model: Option<&mut Model>);
            svm_free_and_destroy_model[MARKS](model: Option<&mut *mut Model>);
            svm_destroy_param[](param: Option<&mut SvmParameter>);
            svm_check_parameter[MARKS](problem: Option<&SvmProblem>, param: Option<&SvmParameter>) -> *const c_char;
            svm_check_probability_model[MARKS](model: Option<&Model>) -> i32;
            svm_set_print_string_function[](callback: Option<$crate::print::Callback>);
            svm_get_sv_indices[MARKS](model: Option<&Model>, out: *mut i32);
            svm_get_nr_sv[MARKS](model: Option<&Model>) -> i32;
        }
    };

    ($($name:ident[$($layout:ident)?]($($argument:ident: $type:ty),+) $(-> $result:ty)?;)+) => {$(
        #[unsafe(no_mangle)]
        #[allow(unused_unsafe)]
        unsafe extern "C" fn $name($($argument: $type),+) $(-> $result)? {
            // SAFETY: the C caller keeps the rules of svm.h, which are all that these functions require.
            unsafe { $crate::abi::functions::$name::<$($layout)?>($($argument),+) }
        }
    )+};
}
