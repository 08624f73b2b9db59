#!/usr/bin/env bash
# Formatting and lints for Rust and the shell.
source "$(dirname "$0")/../common.sh"
need_rust
need_packages shellcheck
cargo fmt --all --check
cargo clippy --locked --all-targets -- -D warnings
git grep -lE '^(#!/usr/bin/env bash|#!/bin/sh|# shellcheck shell)' -- ':!*.md' | xargs shellcheck -x -P SCRIPTDIR -e SC1091
