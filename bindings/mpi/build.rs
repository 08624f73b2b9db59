//! Gives the shared library the name under which CMake installs it, as `bindings/c/build.rs` does for `libsvmo`.

fn main() {
    if std::env::var("CARGO_CFG_TARGET_VENDOR").is_ok_and(|vendor| vendor == "apple") {
        println!("cargo::rustc-link-arg-cdylib=-Wl,-install_name,@rpath/libsvmo_mpi.1.dylib");
    } else if std::env::var_os("CARGO_CFG_UNIX").is_some() {
        println!("cargo::rustc-link-arg-cdylib=-Wl,-soname,libsvmo_mpi.so.1,-z,nodelete");
    }
    println!("cargo::rerun-if-changed=build.rs");
}
