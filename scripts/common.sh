# shellcheck shell=bash
# Sourced by the scripts: moves to the project's root, and offers ways to get what is missing.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
export PATH=$PATH:$HOME/.cargo/bin

# Installs those of the given Debian packages that are not installed.
need_packages() {
  local package missing=() sudo=()
  if ! command -v dpkg-query >/dev/null; then
    echo "This is not Debian; going on in the hope that these are installed: $*" >&2
    return
  fi
  for package; do
    [[ $(dpkg-query -Wf '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  ((EUID == 0)) || sudo=(sudo)
  "${sudo[@]}" apt-get update -qq
  "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

# Makes sure of a C compiler and Rust.
need_rust() {
  command -v cc >/dev/null || need_packages build-essential
  command -v cargo >/dev/null && return
  need_packages curl ca-certificates
  curl --proto '=https' -sSf https://sh.rustup.rs | sh -s -- -y --no-modify-path
}

# Builds and installs into build/prefix, which it exports as SVMO_PREFIX. Only the first call compiles anything.
# SVMO_BUILD_TYPE=Debug takes cargo's dev profile, whose dependencies the Rust tests have already built.
need_prefix() {
  need_rust
  need_packages cmake make pkg-config
  export SVMO_PREFIX=$PWD/build/prefix
  cmake -S . -B build/cmake --log-level=WARNING -DCMAKE_BUILD_TYPE="${SVMO_BUILD_TYPE:-Release}" \
    -DSVMO_CARGO_TARGET_DIR="${CARGO_TARGET_DIR:-$PWD/target}" >/dev/null
  cmake --build build/cmake >/dev/null
  cmake --install build/cmake --prefix "$SVMO_PREFIX" >/dev/null
}
