//! The build script of both shared libraries: gives each LIBSVM's name, and hides the core's own C functions.

fn main() {
    let abi = if env!("CARGO_PKG_NAME").ends_with("324") { 3 } else { 4 };
    if std::env::var("CARGO_CFG_TARGET_VENDOR").is_ok_and(|vendor| vendor == "apple") {
        println!("cargo::rustc-link-arg-cdylib=-Wl,-install_name,@rpath/libsvm.{abi}.dylib");
    } else {
        // Never unloaded, because threads of the host may still have to run destructors of its thread-local storage.
        println!("cargo::rustc-link-arg-cdylib=-Wl,-soname,libsvm.so.{abi},-z,nodelete,--exclude-libs,ALL");
    }
    println!("cargo::rerun-if-changed=../link.rs");
}
