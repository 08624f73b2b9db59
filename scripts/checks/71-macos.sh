#!/usr/bin/env bash
# The workspace type-checks for both of macOS's processors. With the argument `link`, Zig also links it. Nothing is run.
source "$(dirname "$0")/../common.sh"
source scripts/platforms.sh
need_python zig ziglang==0.14.1 cargo-zigbuild==0.20.1
export PATH=$PWD/build/python-zig/bin:$PATH
for target in aarch64-apple-darwin x86_64-apple-darwin; do
  (
    need_cargo_for $target
    options=(--quiet --locked "${cargo_flags[@]}" --target "$target" --target-dir build/macos)
    options+=(--config profile.dev.opt-level=0 --config profile.dev.package.svmo.opt-level=0)
    # Stripping needs a tool that not every build of Rust has.
    options+=(--config profile.dev.strip=false --config 'profile.dev.package."*".strip=false')
    if [[ ${1-} == link ]]; then
      CARGO=$cargo cargo-zigbuild build "${options[@]}"
      ls build/macos/$target/debug/{svmo,svm-train,libsvmo_c.dylib,libsvm_337.dylib}
    else
      CARGO=$cargo cargo-zigbuild check "${options[@]}"
    fi
  )
done
