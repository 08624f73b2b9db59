#!/usr/bin/env bash
# What each library brings into its host: its size, its symbols, and no trouble for the linker.
source "$(dirname "$0")/../common.sh"
need_prefix
need_scratch
lib=$SVMO_PREFIX/lib
tests=$PWD/tests
system=(-lm -lpthread -ldl)
cd "$scratch" || exit

# Fails if the file, once stripped, is larger than so many KiB.
weigh() {
  strip -o stripped "$1"
  local size=$(($(stat -c %s stripped) / 1024))
  echo "${1#"$lib/"}: $size KiB, of at most $2"
  [[ ${SVMO_BUILD_TYPE:-Release} == Debug ]] || ((size <= $2))
}

# Prints the names that a file defines for others. The arguments are those of nm.
names() { nm --defined-only --extern-only "$@" | awk 'NF == 3 { print $3 }' | LC_ALL=C sort; }

# Another Rust library, with a runtime of its own that the linker cannot share.
echo '#[no_mangle] extern "C" fn neighbour() -> bool { std::panic::catch_unwind(|| println!()).is_ok() }' >neighbour.rs
rustc --edition=2021 --crate-type=staticlib -O -Clto neighbour.rs

# The first argument is an archive, and the rest are what a client of it is compiled from.
try_archive() {
  local archive=$1 compile=(cc -std=c11 -fPIC "${@:2}" -x none)
  "${compile[@]}" "$archive" -Wl,--undefined=neighbour libneighbour.a "${system[@]}" -o beside
  ./beside >/dev/null 2>&1
  "${compile[@]}" "$archive" -static -Wl,--fatal-warnings "${system[@]}" -o static
  ./static >/dev/null 2>&1
  "${compile[@]}" -shared "$archive" "${system[@]}" -o plugin.so
  # It may export its own names, and LIBSVM's.
  "${compile[@]}" -shared -o alone.so
  names -D plugin.so | LC_ALL=C comm -23 - <(names -D alone.so) | sed -E '/^(lib)?svm_/d' | diff /dev/null -
}

names "$lib/libsvmo.a" | diff <(names -D "$lib/libsvmo.so") -
try_archive "$lib/libsvmo.a" -I"$SVMO_PREFIX/include" "$tests/c/errors.c"

dropin=$lib/svmo/libsvm-3.37
names "$dropin/libsvm.a" | diff <(names -D "$dropin/libsvm.so") -
try_archive "$dropin/libsvm.a" -I"$dropin" "$tests/libsvm/ownership.c"

shim=$lib/svmo/shim
carried=(-DLIBSVM_VERSION=324 "$tests/libsvm/carried/client.c" -I"$tests/libsvm/carried" -x c "$shim/svm.cpp")
names "$shim/libsvmo_shim.a" | sed -E '/^svmo_shim_(variant_)?svm_/d' | diff /dev/null -
try_archive "$shim/libsvmo_shim.a" "${carried[@]}"
cc "${carried[@]}" -x none "$shim/libsvmo_shim.a" "${system[@]}" -o client-of-the-shim

weigh client-of-the-shim 3072
weigh "$lib/svmo/libsvm-3.24/libsvm.so" 3072
weigh "$dropin/libsvm.so" 3072
weigh "$lib/libsvmo.so" 10240

# A vector instruction that is left as a function of its own would make its loop many times slower.
[[ ${SVMO_BUILD_TYPE:-Release} == Debug ]] || nm -C "$lib/libsvmo.so" | sed -n '/core_arch::.*_mm/p' | diff /dev/null -
