# shellcheck shell=bash
# Sourced after common.sh by the scripts that build or run for another platform.

scratch=${scratch-}
# The checks' archives may be unoptimised, so they stay out of dist/.
dist=${SVMO_DIST:-build/dist}
cache=${XDG_CACHE_HOME:-$HOME/.cache}/svmo
# shellcheck disable=SC2034 # It is for the callers.
version=$(sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)

# Prints Rust's name for a platform.
rust_target() {
  case $1 in
    linux-x86_64) echo x86_64-unknown-linux-gnu ;;
    linux-aarch64) echo aarch64-unknown-linux-gnu ;;
    windows-x86_64) echo x86_64-pc-windows-gnu ;;
  esac
}

need_c_compiler_for() {
  case $1 in
    linux-x86_64) need_packages g++ ;;
    linux-aarch64) need_packages g++-aarch64-linux-gnu ;;
    windows-x86_64) need_packages g++-mingw-w64-x86-64-win32 ;;
  esac
}

# Sets $cargo and $cargo_flags to a cargo that can build for the target: the usual one if it has the target's standard
# library, and otherwise Debian's, which comes with that library's source.
need_cargo_for() {
  need_rust
  cargo=$(command -v cargo)
  cargo_flags=()
  if ! compgen -G "$(rustc --print target-libdir --target "$1")/libstd-*" >/dev/null; then
    need_packages rustc-web cargo-web rust-web-src
    export RUSTC_BOOTSTRAP=1 RUSTC=/usr/bin/rustc
    # shellcheck disable=SC2034 # They are for the caller.
    cargo=/usr/bin/cargo cargo_flags=(-Zbuild-std)
  fi
}

# Exports SVMO_SYSROOT, which holds conda-forge's glibc 2.28 for a Linux platform.
need_old_glibc() {
  local package digest folder=$cache/sysroot-$1
  case $1 in
    linux-x86_64)
      package=sysroot_linux-64-2.28-h4ee821c_9
      digest=c47299fe37aebb0fcf674b3be588e67e4afb86225be4b0d452c7eb75c086b851
      ;;
    linux-aarch64)
      package=sysroot_linux-aarch64-2.28-h585391f_9
      digest=1bd2db6b2e451247bab103e4a0128cf6c7595dd72cb26d70f7fadd9edd1d1bc3
      ;;
  esac
  if [[ ! -e $folder/ready ]]; then
    need_packages curl ca-certificates unzip zstd
    mkdir -p "$folder"
    curl -sSfL -o "$folder/package" "https://conda.anaconda.org/conda-forge/noarch/$package.conda"
    sha256sum --check --quiet <<<"$digest  $folder/package"
    unzip -p "$folder/package" "pkg-$package.tar.zst" | tar -x --zstd -C "$folder"
    rm "$folder/package"
    touch "$folder/ready"
  fi
  export SVMO_SYSROOT=$folder/${1#linux-}-conda-linux-gnu/sysroot
}

# Makes `wine` ready, in a prefix of its own.
need_wine() {
  need_packages wine wine64 gcc-mingw-w64-x86-64-win32
  export WINEPREFIX=$cache/wine WINEDEBUG=-all WINEDLLOVERRIDES='mscoree,mshtml=' LC_ALL=C.UTF-8
  local stand_in=$WINEPREFIX/drive_c/windows/system32/bcryptprimitives.dll
  [[ ! -e $stand_in ]] || return 0
  mkdir -p "$WINEPREFIX"
  wineboot --init 2>/dev/null
  [[ -e $stand_in ]] || x86_64-w64-mingw32-gcc -Wall -Wextra -Werror -shared tests/platforms/wine_random.c -ladvapi32 -o "$stand_in"
}

# Makes the given parts in $dist.
release() {
  SVMO_DIST=$dist scripts/release "$@" 2>&1 | grep -v '^ *\(Compiling\|Download\|Blocking\)'
}

# Unpacks a platform's archive from $dist into $scratch, after checking its sum, and sets $prefix.
unpack_release() {
  local archive=("$dist/svmo-$version-$1".{tar.gz,zip})
  [[ $1 != windows-* ]] || archive=("${archive[1]}")
  (cd "$dist" && sha256sum --check --quiet "$(basename "${archive[0]}").sha256")
  mkdir -p "$scratch/unpacked"
  cmake -E chdir "$scratch/unpacked" cmake -E tar x "$(realpath "${archive[0]}")"
  # shellcheck disable=SC2034 # It is for the caller.
  prefix=$scratch/unpacked/svmo-$version-$1
}

# Builds the examples for a platform against $prefix, and runs them as its toolchain file says.
run_examples() {
  cmake -S examples-c -B "$scratch/examples-$1" --toolchain "$PWD/cmake/toolchains/$1.cmake" \
    -DCMAKE_PREFIX_PATH="$prefix" >/dev/null
  cmake --build "$scratch/examples-$1" --parallel 2 >/dev/null
  ctest --test-dir "$scratch/examples-$1" --output-on-failure --no-tests=error | grep -v ' Start '
}
