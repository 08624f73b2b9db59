#!/usr/bin/env bash
# The workspace type-checks for macOS. With the argument `link`, Zig links it for both processors. Nothing is run.
source "$(dirname "$0")/../common.sh"
source scripts/platforms.sh
need_python zig ziglang==0.14.1 cargo-zigbuild==0.20.1
export PATH=$PWD/build/python-zig/bin:$PATH
# No code is for Intel Macs alone, so checking it for one processor shows all that is special to macOS.
targets=(aarch64-apple-darwin)
[[ ${1-} != link ]] || targets+=(x86_64-apple-darwin)
for target in "${targets[@]}"; do
  (
    need_cargo_for "$target"
    options=(--quiet --locked "${cargo_flags[@]}" --target "$target" --target-dir build/macos)
    options+=(--config profile.dev.opt-level=0 --config profile.dev.package.svmo.opt-level=0)
    # Stripping needs a tool that not every build of Rust has.
    options+=(--config profile.dev.strip=false --config 'profile.dev.package."*".strip=false')
    if [[ ${1-} == link ]]; then
      CARGO=$cargo cargo-zigbuild build "${options[@]}"
      ls build/macos/"$target"/debug/{svmo,svm-train,libsvmo_c.dylib,libsvm_337.dylib}
    else
      CARGO=$cargo cargo-zigbuild check "${options[@]}"
    fi
  )
done
