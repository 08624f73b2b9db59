#!/usr/bin/env bash
# CMake as a packager uses it: other folders, several configurations, a wrong toolchain, and no network.
source "$(dirname "$0")/../common.sh"
source scripts/platforms.sh
need_prefix
need_scratch
need_packages ninja-build

# Builds and runs an example against the package in the given folder.
run_client() {
  cmake -S examples-c -B "$scratch/client" --fresh -Dsvmo_DIR="$1" >/dev/null
  cmake --build "$scratch/client" --target classify >/dev/null
  "$scratch/client/classify" | grep 'is in class 2'
}

echo "With a generator of several configurations, into other folders:"
cmake -S . -B "$scratch/multi" -G 'Ninja Multi-Config' --log-level=WARNING \
  -DSVMO_CARGO_TARGET_DIR="${CARGO_TARGET_DIR:-$PWD/target}" -DCMAKE_INSTALL_BINDIR=programs \
  -DCMAKE_INSTALL_LIBDIR=lib/machine -DCMAKE_INSTALL_INCLUDEDIR=include/svmo >/dev/null
for configuration in Debug Release; do
  cmake --build "$scratch/multi" --config $configuration >/dev/null
done
cmake --install "$scratch/multi" --config Release --prefix "$scratch/installed" >/dev/null
mv "$scratch/installed" "$scratch/moved"
ls "$scratch"/moved/{programs/svmo,lib/machine/svmo/bin/svm-train} >/dev/null
run_client "$scratch/moved/lib/machine/cmake/svmo"
read -ra flags <<<"$(PKG_CONFIG_PATH=$scratch/moved/lib/machine/pkgconfig pkg-config --cflags --libs svmo)"
cc examples-c/classify.c "${flags[@]}" -o "$scratch/by-pkg-config"

# The first argument is part of the reason, and the rest are options.
refuses() {
  if cmake -S . -B "$scratch/refused" --fresh "${@:2}" >"$scratch/output" 2>&1; then false; fi
  tr -s '\n ' ' ' <"$scratch/output" | grep -o "$1"
}
refuses 'Set SVMO_CARGO_TARGET' -DCMAKE_SYSTEM_NAME=FreeBSD
refuses 'rustup target add x86_64-unknown-redox' -DSVMO_CARGO_TARGET=x86_64-unknown-redox

echo "From the source archive, with no crates at hand and no network:"
release source
unpack_release source
CARGO_HOME=$scratch/cargo-home CARGO_NET_OFFLINE=true bash -e <<BUILD
cmake -S "$prefix" -B "$scratch/offline" --log-level=WARNING -DCMAKE_BUILD_TYPE=Debug \
  -DSVMO_CARGO_TARGET_DIR="$scratch/offline/cargo" -DSVMO_CARGO_FLAGS='--quiet;--config=profile.dev.opt-level=0;--config=profile.dev.package.svmo.opt-level=0' >/dev/null
cmake --build "$scratch/offline" >/dev/null
cmake --install "$scratch/offline" --prefix "$scratch/from-source" >/dev/null
BUILD
run_client "$scratch/from-source/lib/cmake/svmo"
