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

# Prints the line of conda-packages.txt for the package of this name: its place in conda-forge, and its SHA-256 sum.
conda_package() {
  grep "/$1-[0-9]" scripts/conda-packages.txt
}

# Unpacks the named packages of conda-forge into $cache/conda, once.
need_conda_packages() {
  local name package digest folder=$cache/conda
  need_packages curl ca-certificates unzip zstd
  mkdir -p "$folder"
  for name; do
    read -r package digest < <(conda_package "$name")
    (
      flock 9
      [[ ! -e $folder/$digest ]] || exit 0
      curl -sSfL --retry 3 -o "$folder/download" "https://conda.anaconda.org/conda-forge/$package.conda"
      sha256sum --check --quiet <<<"$digest  $folder/download"
      unzip -p "$folder/download" "pkg-${package#*/}.tar.zst" | tar -x --zstd --exclude=share/doc -C "$folder"
      rm "$folder/download"
      touch "$folder/$digest"
    ) 9>"$folder/lock"
  done
}

# Sets $cargo and $cargo_flags to a cargo that can build for the target: the usual one if it has the target's standard
# library, else conda-forge's if that has it, else Debian's, which is slowest because it compiles that library.
# shellcheck disable=SC2034 # They are for the caller.
need_cargo_for() {
  need_rust
  cargo=$(command -v cargo)
  cargo_flags=()
  if compgen -G "$(rustc --print target-libdir --target "$1")/libstd-*" >/dev/null; then
    return
  elif conda_package "rust-std-$1" >/dev/null; then
    need_conda_packages rust rust-std-x86_64-unknown-linux-gnu "rust-std-$1"
    export RUSTC=$cache/conda/bin/rustc
    cargo=$cache/conda/bin/cargo
  else
    need_packages rustc-web cargo-web rust-web-src
    export RUSTC_BOOTSTRAP=1 RUSTC=/usr/bin/rustc
    cargo=/usr/bin/cargo cargo_flags=(-Zbuild-std)
  fi
}

# Exports SVMO_SYSROOT, which holds conda-forge's glibc 2.28 for a Linux platform.
need_old_glibc() {
  need_conda_packages "sysroot_${1/x86_64/64}"
  export SVMO_SYSROOT=$cache/conda/${1#linux-}-conda-linux-gnu/sysroot
}

# Makes `wine` ready, in a prefix of its own.
need_wine() {
  # Without the preloader, a heap that the kernel places at random now and then covers a page that Wine needs.
  need_packages wine wine64 wine64-preloader gcc-mingw-w64-x86-64-win32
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
