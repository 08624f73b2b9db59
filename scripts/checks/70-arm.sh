#!/usr/bin/env bash
# 64-bit ARM under qemu: the numerical tests and the promises. It shows that the NEON code is right, not how fast it is.
source "$(dirname "$0")/../common.sh"
source scripts/platforms.sh
need_packages qemu-user
need_c_compiler_for linux-aarch64

target=$(rust_target linux-aarch64)
need_cargo_for "$target"
export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER=aarch64-linux-gnu-gcc
export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER='qemu-aarch64 -L /usr/aarch64-linux-gnu'
# These tests are small, so compiling is what takes time.
env -u SVMO_DATA SVMO_EMULATED=1 "$cargo" test --quiet --locked "${cargo_flags[@]}" --target "$target" --target-dir build/arm --package svmo \
  --config 'profile.dev.lto="off"' --config 'profile.dev.package."*".opt-level=0' \
  --no-default-features --no-fail-fast --test core --test methods -- \
  arm_runs_on_neon kernels:: awkward_problems:: wide::labels invariance::the_form invariance::weight_zero \
  hard_cases::duplicate hard_cases::a_tight linear::the_kkt_gap model::one_row promises:: selection::each_rule \
  machines::each_loss dictionary::sliding_windows --skip every_method

tests=$(find "build/arm/$target/debug/deps" -name 'core-*' -executable -print -quit)
aarch64-linux-gnu-objdump -d --no-show-raw-insn -C "$tests" |
  awk '/>:$/ { inside = /run_neon/ } inside && /fmla.*\.4s/ { single++ } inside && /fmla.*\.2d/ { double++ }
    END { print "vector multiply-adds in the hot loops:", single, "in f32,", double, "in f64"; exit single < 10 || double < 10 }'
