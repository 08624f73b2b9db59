#!/usr/bin/env bash
# The Rust tests, which use Debian's LIBSVM and LIBLINEAR programs as independent answers.
source "$(dirname "$0")/../common.sh"
need_rust
need_packages libsvm-tools liblinear-tools xz-utils
need_debug_program
cargo test --locked --no-fail-fast
