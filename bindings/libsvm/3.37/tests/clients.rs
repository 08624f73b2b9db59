//! Builds the C clients in `tests/libsvm` against the libraries that cargo has just made, and runs them.
//!
//! The scripts in `scripts/checks` run the same clients on the installed libraries, with more headers and Valgrind.
#![cfg(target_os = "linux")]

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

const BINDING: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/..");
const CLIENTS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../../tests/libsvm");

/// Cargo puts a package's libraries beside its tests.
fn library(name: &str) -> PathBuf {
    std::env::current_exe().unwrap().with_file_name(name)
}

fn empty_folder(name: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("libsvm-clients").join(name);
    _ = fs::remove_dir_all(&folder);
    fs::create_dir_all(&folder).unwrap();
    folder
}

fn compiler() -> Command {
    let mut build = cc::Build::new();
    build.target(env!("TARGET")).host(env!("TARGET")).opt_level(0).debug(false).cargo_metadata(false);
    build.std("c11").warnings(true).warnings_into_errors(true).get_compiler().to_command()
}

fn succeed(command: &mut Command) {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{command:?}: {}\n{}", output.status, String::from_utf8_lossy(&output.stderr));
}

fn link_and_run(compiler: &mut Command, folder: &Path) {
    succeed(compiler.args(["-lm", "-lpthread", "-ldl", "-o", "client"]).current_dir(folder));
    succeed(Command::new(folder.join("client")).current_dir(folder).env("LD_LIBRARY_PATH", folder));
}

fn run_on_the_drop_in(client: &str) {
    let folder = empty_folder(client);
    let header = fs::read_to_string(format!("{BINDING}/svm.h.in")).unwrap();
    fs::write(folder.join("svm.h"), header.replace("@LIBSVM_VERSION@", "337")).unwrap();
    std::os::unix::fs::symlink(library("libsvm_337.so"), folder.join("libsvm.so.4")).unwrap();
    link_and_run(compiler().args(["-I.", &format!("{CLIENTS}/{client}.c"), "libsvm.so.4"]), &folder);
}

#[test]
fn libsvm_s_rules_of_ownership_hold() {
    run_on_the_drop_in("ownership");
}

#[test]
fn rows_come_in_any_order_and_bad_ones_are_refused_first() {
    run_on_the_drop_in("rows");
}

#[test]
fn a_host_may_trap_floating_point_exceptions() {
    run_on_the_drop_in("traps");
}

#[test]
fn the_shim_serves_an_old_header_with_fields_of_its_own() {
    let mut compiler = compiler();
    compiler.args(["-DLIBSVM_VERSION=312", "-DOWN_FIELDS", &format!("-I{CLIENTS}/carried")]);
    compiler.args([&format!("{CLIENTS}/carried/client.c"), "-xc", &format!("{BINDING}/shim/svm.cpp"), "-xnone"]);
    link_and_run(compiler.arg(library("libsvm_337.a")), &empty_folder("carried"));
}
