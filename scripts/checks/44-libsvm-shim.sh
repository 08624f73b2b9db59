#!/usr/bin/env bash
# The shim, against a header of each release that changed svm.h: it runs under Valgrind, or refuses and says why.
source "$(dirname "$0")/../common.sh"
need_packages g++ valgrind libsvm3
need_moved_prefix
tests=$PWD/tests/libsvm
shim=$SVMO_PREFIX/lib/svmo/shim
strict=(-Wall -Wextra -Wpedantic -Wshadow -Werror)
libraries=(-x none "$shim/libsvmo_shim.a" -lm -lpthread -ldl)
cd "$scratch" || exit

# The first argument is a client in carried/, and the rest are a compiler with its options for the language and header.
run() {
  "${@:2}" "${strict[@]}" -g -I"$tests/carried" "$tests/carried/$1" "$shim/svm.cpp" "${libraries[@]}" -o client
  "${checker[@]}" ./client >output 2>errors || { echo "With $*:" && cat errors && false; } >&2
}
run_client() { run client.c "$@"; }
checker=(valgrind --quiet --error-exitcode=1 --fair-sched=yes --leak-check=full)

for version in 282 289 291 300 310 313 317 330; do
  run_client cc -x c -std=c99 -DLIBSVM_VERSION=$version
  for standard in 98 11 14 17 20; do
    c++ -std=c++$standard "${strict[@]}" -fsyntax-only -DLIBSVM_VERSION=$version -I"$tests/carried" "$shim/svm.cpp"
  done
done
run_client c++ -x c++ -std=c++20 -O2 -DLIBSVM_VERSION=337 -DOWN_FIELDS
for version in 289 312; do
  run_client c++ -x c++ -std=c++98 -DLIBSVM_VERSION=$version -DIN_NAMESPACE -DSVM_SHIM_NAMESPACE=outer::inner
done

# Projects keep the copy of the shim that they took.
shim=$tests/promised run_client cc -x c -std=c99 -DLIBSVM_VERSION=324

# The leak checker of the address sanitiser is much quicker than Valgrind, and these clients train more.
checker=()
as_c=(cc -x c -std=c99 -DLIBSVM_VERSION=324 -fsanitize=address)
as_cpp=(c++ -x c++ -DLIBSVM_VERSION=324 -fsanitize=address)
run variants.c "${as_c[@]}" -D_DENSE_REP
run variants.c "${as_c[@]}" -DVALUE=float -DROW_WEIGHTS=weights -DSVM_SHIM_ROW_WEIGHTS=weights
run variants.c "${as_cpp[@]}" -std=c++98 -DROW_WEIGHTS=W
run variants.c "${as_cpp[@]}" -std=c++17 -fno-exceptions -D_DENSE_REP -DVALUE=float -DROW_WEIGHTS=W
grep -q 'optimization finished' output
run host.cpp "${as_cpp[@]}" -std=c++11 -DSVM_SHIM_QUIET
cat output errors | diff /dev/null -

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
refuses 'this one is older' -DLIBSVM_VERSION=281
refuses would_ignore_a_field_of_svm_problem -DLIBSVM_VERSION=324 -DROW_WEIGHTS=costs
refuses values_must_be_double_or_float -DLIBSVM_VERSION=324 -DVALUE=int
refuses values_must_be_double_or_float -DLIBSVM_VERSION=324 -DVALUE=long -D_DENSE_REP
refuses renumbers_the_types_or_kernels -DLIBSVM_VERSION=324 -DOWN_KERNEL
