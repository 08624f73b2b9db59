//! Gives the shared library the name under which CMake installs it.

fn main() {
    // The number is SVMO_ABI_VERSION in CMakeLists.txt.
    if std::env::var("CARGO_CFG_TARGET_VENDOR").is_ok_and(|vendor| vendor == "apple") {
        println!("cargo::rustc-link-arg-cdylib=-Wl,-install_name,@rpath/libsvmo.1.dylib");
    } else if std::env::var_os("CARGO_CFG_UNIX").is_some() {
        // Never unloaded, because threads of the host may still have to run destructors of its thread-local storage.
        println!("cargo::rustc-link-arg-cdylib=-Wl,-soname,libsvmo.so.1,-z,nodelete");
    }
    println!("cargo::rerun-if-changed=build.rs");
}
