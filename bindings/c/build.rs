//! Gives the shared library the name under which CMake installs it, and keeps it small.

fn main() {
    // The number is SVMO_ABI_VERSION in CMakeLists.txt.
    if std::env::var("CARGO_CFG_TARGET_VENDOR").is_ok_and(|vendor| vendor == "apple") {
        println!("cargo::rustc-link-arg-cdylib=-Wl,-install_name,@rpath/libsvmo.1.dylib");
    } else if std::env::var_os("CARGO_CFG_UNIX").is_some() {
        // Never unloaded, because threads of the host may still have to run destructors of its thread-local storage.
        println!("cargo::rustc-link-arg-cdylib=-Wl,-soname,libsvmo.so.1,-z,nodelete");
    }
    if can_fold_functions() {
        println!("cargo::rustc-link-arg-cdylib={FOLD_FUNCTIONS}");
    }
    println!("cargo::rerun-if-changed=build.rs");
}

/// Asks the linker to keep one of each set of identical functions.
const FOLD_FUNCTIONS: &str = "-Wl,--icf=all";

/// Only some linkers can, so this tries it on an empty library.
fn can_fold_functions() -> bool {
    let variable = |name| std::env::var(name).unwrap_or_default();
    let has_own_linker = !variable("RUSTC_LINKER").is_empty() || variable("CARGO_ENCODED_RUSTFLAGS").contains("link");
    if has_own_linker || variable("TARGET") != variable("HOST") || variable("CARGO_CFG_TARGET_OS") != "linux" {
        return false;
    }
    let mut trial = std::process::Command::new(variable("RUSTC"));
    trial.args([
        "-",
        "--crate-type=cdylib",
        "--out-dir",
        &variable("OUT_DIR"),
        &format!("-Clink-arg={FOLD_FUNCTIONS}"),
    ]);
    trial.output().is_ok_and(|output| output.status.success())
}
