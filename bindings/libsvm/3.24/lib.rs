//! LIBSVM 3.13 to 3.25, with the two functions that Julia's build adds.

svmo_libsvm::export_libsvm!(version: 324);

#[unsafe(no_mangle)]
extern "C" fn svm_set_num_threads(count: i32) {
    svmo_libsvm::threads::set_limit(count.max(0) as usize);
}

#[unsafe(no_mangle)]
extern "C" fn svm_get_max_threads() -> i32 {
    svmo_libsvm::threads::count() as i32
}
