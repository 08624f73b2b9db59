#!/usr/bin/env bash
# The optional mixed-integer solver: the code behind its feature is linted and tested, and CMake turns the feature on.
source "$(dirname "$0")/../common.sh"
need_rust
need_packages cmake make g++ libclang-dev
need_scratch
need_debug_program
cmake -S . -B "$scratch" -G 'Unix Makefiles' --log-level=WARNING -DSVMO_HIGHS=ON >/dev/null
grep -q -e --features=svmo/highs "$scratch/CMakeFiles/svmo_cargo.dir/build.make"

# The tests are tiny, so nothing here repays optimising. Both commands share one build of HiGHS.
export CMAKE_TOOLCHAIN_FILE=$PWD/cmake/quick-highs.cmake
options=(--locked --package svmo --features highs --config profile.dev.package.svmo.opt-level=0 --test highs)
cargo test "${options[@]}"
cargo clippy "${options[@]}" -- -D warnings
