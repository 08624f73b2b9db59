//! The build script of both shared libraries: gives each LIBSVM's name, and hides the core's own C functions.

use std::path::Path;
use std::process::Command;

fn main() {
    let abi = if env!("CARGO_PKG_NAME").ends_with("324") { 3 } else { 4 };
    if std::env::var("CARGO_CFG_TARGET_VENDOR").is_ok_and(|vendor| vendor == "apple") {
        println!("cargo::rustc-link-arg-cdylib=-Wl,-install_name,@rpath/libsvm.{abi}.dylib");
    } else if std::env::var_os("CARGO_CFG_UNIX").is_some() {
        // Never unloaded, because threads of the host may still have to run destructors of its thread-local storage.
        println!("cargo::rustc-link-arg-cdylib=-Wl,-soname,libsvm.so.{abi},-z,nodelete,--exclude-libs,ALL");
        load_cpp_runtime();
    }
    // For the tests, which compile C.
    println!("cargo::rustc-env=TARGET={}", std::env::var("TARGET").unwrap_or_default());
    println!("cargo::rerun-if-changed=../link.rs");
}

/// LIBSVM brings the C++ runtime with it, and clients such as Perl's `Algorithm::SVM` fail to load without that.
fn load_cpp_runtime() {
    let linker = std::env::var("RUSTC_LINKER").unwrap_or_else(|_| "cc".into());
    let Ok(answer) = Command::new(linker).arg("-print-file-name=libstdc++.so.6").output() else { return };
    let runtime = String::from_utf8_lossy(answer.stdout.trim_ascii());
    if Path::new(&*runtime).is_absolute() {
        println!("cargo::rustc-link-arg-cdylib=-Wl,--push-state,--no-as-needed,{runtime},--pop-state");
    }
}
