# shellcheck shell=bash
# Sourced by the scripts: moves to the project's root, and offers ways to get what is missing.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
# Ahead of Debian's Rust, which a build for another platform may install.
export PATH=$HOME/.cargo/bin:$PATH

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
  # Two scripts may ask at once, and apt does not wait its turn.
  local in_turn=(flock /usr/bin/apt-get "${sudo[@]}")
  "${in_turn[@]}" apt-get update -qq
  "${in_turn[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

# Makes sure of a C compiler and Rust.
need_rust() {
  command -v cc >/dev/null || need_packages build-essential
  command -v cargo >/dev/null && return
  need_packages curl ca-certificates
  curl --proto '=https' -sSf https://sh.rustup.rs | flock /usr/bin/curl sh -s -- -y --no-modify-path
}

# Makes build/python-NAME a Python environment with the packages that follow, and exports its interpreter as PYTHON.
need_python() {
  export PYTHON=$PWD/build/python-$1/bin/python
  [[ -x $PYTHON ]] || { need_packages python3-venv && /usr/bin/python3 -m venv "build/python-$1"; }
  "$PYTHON" -m pip install --quiet --disable-pip-version-check "${@:2}"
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

# Leaves cargo's release builds unoptimised, for checks of how svmo is packed, which takes a third of the time.
# CARGO_PROFILE_RELEASE_OPT_LEVEL=3 has them check the real thing.
prefer_quick_builds() {
  export CARGO_PROFILE_RELEASE_OPT_LEVEL=${CARGO_PROFILE_RELEASE_OPT_LEVEL:-0}
  export ZIPOPT=-1
}

# Waits until no other check is using target/debug/svmo. The Rust tests run it, and other builds replace or remove it.
need_debug_program() {
  mkdir -p build
  exec 8>build/debug-program.lock
  flock 8
}

# Makes a folder outside the checkout, $scratch, which goes when the script ends.
need_scratch() {
  [[ -z ${scratch-} ]] || return 0
  scratch=$(mktemp -d)
  trap 'rm -rf "$scratch"' EXIT
}

# As need_prefix, but SVMO_PREFIX is then a prefix in $scratch that was installed elsewhere and moved.
need_moved_prefix() {
  need_prefix
  need_scratch
  cmake --install build/cmake --prefix "$scratch/installed" >/dev/null
  SVMO_PREFIX=$scratch/moved
  mv "$scratch/installed" "$SVMO_PREFIX"
}

# Exports SVMO_REFERENCE, a file of data and decision values from C, which the other languages must reproduce.
need_reference() {
  cc tests/c/reference.c -I"$SVMO_PREFIX/include" -L"$SVMO_PREFIX/lib" -lsvmo -o "$scratch/reference"
  export SVMO_REFERENCE=$scratch/reference.txt
  LD_LIBRARY_PATH=$SVMO_PREFIX/lib "$scratch/reference" >"$SVMO_REFERENCE"
}

# Gives Julia a new depot of this name in $scratch. With an empty registry in it, Pkg does not fetch the general one.
need_julia_depot() {
  export JULIA_DEPOT_PATH=$scratch/$1 JULIA_PKG_SERVER='' JULIA_PKG_OFFLINE=true
  mkdir -p "$JULIA_DEPOT_PATH/registries/Empty"
  printf '%s\n' 'name = "Empty"' 'uuid = "00000000-0000-4000-8000-000000000001"' 'repo = ""' '[packages]' \
    >"$JULIA_DEPOT_PATH/registries/Empty/Registry.toml"
}

# Prints the code blocks of one language from a page of the docs, and fails if there are none.
code_blocks() {
  awk -v fence="\`\`\`$1" '/^```/ { inside = $0 == fence; next } inside { print; found = 1 } END { exit !found }' "$2"
}

# Prints the README's command of installing that starts with these words, with $repository in the place of its URL.
readme_command() {
  grep -oP "\`\K$1[^\`]*" README.md | sed "s|URL|${repository-}|"
}

# Makes a git repository of the files as they are now, committed or not, and sets $repository to its URL.
need_repository() {
  need_scratch
  local git=(git -C "$scratch/repository" -c user.name=svmo -c user.email=svmo@localhost)
  mkdir "$scratch/repository"
  git ls-files -z --cached --others --exclude-standard |
    tar -c --null --ignore-failed-read -T - | tar -xC "$scratch/repository"
  "${git[@]}" init --quiet --initial-branch=main
  "${git[@]}" add --all
  "${git[@]}" commit --quiet --message=snapshot
  repository=file://$scratch/repository
}
