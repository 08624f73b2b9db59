#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| svmo_fuzz::opencv_model(bytes));
