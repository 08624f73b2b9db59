#!/usr/bin/env bash
# The shim, against a header of each release that changed svm.h: it runs under Valgrind, or refuses and says why.
source "$(dirname "$0")/../common.sh"
need_packages g++ valgrind
need_moved_prefix
tests=$PWD/tests/libsvm
shim=$SVMO_PREFIX/lib/svmo/shim
strict=(-Wall -Wextra -Wpedantic -Wshadow -Werror)
libraries=(-x none "$shim/libsvmo_shim.a" -lm -lpthread -ldl)
cd "$scratch" || exit

# The arguments are a compiler, and its options for the language and the header.
run_client() {
  "$@" "${strict[@]}" -g -I"$tests/carried" "$tests/carried/client.c" "$shim/svm.cpp" "${libraries[@]}" -o client
  valgrind --quiet --error-exitcode=1 --fair-sched=yes --leak-check=full ./client >output 2>&1 ||
    { echo "With $*:" && cat output && false; } >&2
}

for version in 286 289 291 300 310 313 317 330; do
  run_client cc -x c -std=c99 -DLIBSVM_VERSION=$version
  for standard in 98 11 14 17 20; do
    c++ -std=c++$standard "${strict[@]}" -fsyntax-only -DLIBSVM_VERSION=$version -I"$tests/carried" "$shim/svm.cpp"
  done
done
run_client c++ -x c++ -std=c++20 -O2 -DLIBSVM_VERSION=337 -DOWN_FIELDS
for version in 289 312; do
  run_client c++ -x c++ -std=c++98 -DLIBSVM_VERSION=$version -DIN_NAMESPACE -DSVM_SHIM_NAMESPACE=outer::inner
done

for client in rows traps; do
  cc -std=c11 "${strict[@]}" -I"$SVMO_PREFIX/lib/svmo/libsvm-3.37" "$tests/$client.c" -x c "$shim/svm.cpp" \
    "${libraries[@]}" -o $client
  ./$client 2>output || { cat output >&2 && false; }
done

# The first argument is part of the reason, and the rest choose the header.
refuses() {
  local language
  for language in c c++; do
    if cc -x $language -fsyntax-only "${@:2}" -I"$tests/carried" "$shim/svm.cpp" 2>output ||
      ! grep -q "error.*$1" output; then
      echo "As $language with ${*:2}, the shim should fail with '$1'." >&2
      return 1
    fi
  done
}
refuses 'has no LIBSVM_VERSION'
refuses 'this one is older' -DLIBSVM_VERSION=285
refuses 'cannot serve _DENSE_REP' -DLIBSVM_VERSION=324 -D_DENSE_REP
refuses would_ignore_the_row_weights -DLIBSVM_VERSION=324 -DROW_WEIGHTS
refuses svm_node_must_be -DLIBSVM_VERSION=324 -DFLOAT_VALUES
refuses renumbers_the_types_or_kernels -DLIBSVM_VERSION=324 -DOWN_KERNEL
