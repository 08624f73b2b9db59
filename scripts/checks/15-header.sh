#!/usr/bin/env bash
# The committed C header is what its generator makes today.
source "$(dirname "$0")/../common.sh"
scripts/generate-header --check
cargo fmt --check --manifest-path tools/header/Cargo.toml
cargo clippy --quiet --locked --manifest-path tools/header/Cargo.toml --target-dir target/tools -- -D warnings
