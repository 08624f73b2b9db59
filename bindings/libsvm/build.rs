//! Compiles the one function that has to be C.

fn main() {
    cc::Build::new().file("src/write_to_stdout.c").compile("svmo_write_to_stdout");
    println!("cargo::rerun-if-changed=src/write_to_stdout.c");
}
