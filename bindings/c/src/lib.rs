//! Links the functions of `src/ffi` into `libsvmo`. It is a package of its own so that Rust users do not build it.

extern crate svmo;
