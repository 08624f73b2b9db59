#!/usr/bin/env bash
# Formatting and lints for Rust, the shell and Python.
source "$(dirname "$0")/../common.sh"
need_rust
need_packages shellcheck
cargo fmt --all --check
cargo fmt --check --manifest-path benches/ffsvm/Cargo.toml
cargo clippy --locked --workspace --exclude svmo-mpi --all-targets -- -D warnings
# Without the tests, whose feature `testing` exports everything and so hides unused code.
cargo clippy --locked -- -D warnings
cargo clippy --locked --manifest-path benches/ffsvm/Cargo.toml --target-dir build/ffsvm -- -D warnings
git grep -lE '^(#!/usr/bin/env bash|#!/bin/sh|# shellcheck shell)' -- ':!*.md' | xargs shellcheck -x -P SCRIPTDIR -e SC1091
need_python lint ruff==0.14.0 mypy==1.18.2
git ls-files '*.py' | xargs "$PYTHON" -m ruff check --quiet --no-cache --isolated --select E,F,W --line-length 125
git ls-files '*.py' ':!tests' ':!bindings/python' | xargs -n 1 dirname | sort -u |
  xargs -n 1 "$PYTHON" -m mypy --disallow-untyped-defs --ignore-missing-imports --cache-dir build/mypy
"$PYTHON" -m mypy --disallow-untyped-defs --ignore-missing-imports --cache-dir build/mypy bindings/python/{*.py,svmo}
