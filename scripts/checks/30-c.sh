#!/usr/bin/env bash
# The C and C++ tests, examples and docs, built outside the checkout against a prefix that has been moved.
source "$(dirname "$0")/../common.sh"
need_moved_prefix
need_packages g++ libeigen3-dev locales valgrind
strict=(-Wall -Wextra -Wpedantic -Werror)

# Copies a CMake project to $scratch/NAME, and builds it there with the remaining options.
build_project() {
  cp -r "$1" "$scratch/$2"
  cmake -S "$scratch/$2" -B "$scratch/$2/build" -DCMAKE_PREFIX_PATH="$SVMO_PREFIX" "${@:3}" >/dev/null
  cmake --build "$scratch/$2/build" --parallel 2 >/dev/null
}

run_project() {
  ctest --test-dir "$scratch/$1/build" --output-on-failure --no-tests=error "${@:2}" | grep -v ' Start '
}

export LOCPATH=$scratch/locales
mkdir "$LOCPATH"
localedef -i de_DE -f UTF-8 "$LOCPATH/de_DE.UTF-8"

build_project examples-c examples
run_project examples
build_project tests/c tests
run_project tests
strip -o "$scratch/predictor" "$scratch/tests/build/cpp_predictor"
kib=$(($(stat -c %s "$scratch/predictor") / 1024))
echo "A predictor on svmo::static: $kib KiB, of at most 5120"
[[ ${SVMO_BUILD_TYPE:-Release} == Debug ]] || ((kib <= 5120))
nm "$scratch/tests/build/cpp_predictor" | sed -n '/ svmo_fit$/p' | diff /dev/null -

if [[ -z ${SVMO_QUICK-} ]]; then
  echo "Under the address sanitiser:"
  sanitise='-fsanitize=address,undefined -fno-sanitize-recover=all'
  build_project tests/c sanitised -DCMAKE_C_FLAGS="$sanitise" -DCMAKE_CXX_FLAGS="$sanitise"
  run_project sanitised -L portable

  echo "Under Valgrind:"
  valgrind='valgrind;--quiet;--error-exitcode=1;--fair-sched=yes;--leak-check=full'
  cmake "$scratch/tests/build" -DLAUNCHER="$valgrind" >/dev/null
  run_project tests -L portable
fi

echo "Through pkg-config, shared and static; and the examples in the docs."
export PKG_CONFIG_PATH=$SVMO_PREFIX/lib/pkgconfig
read -ra shared <<<"$(pkg-config --cflags --libs svmo) -Wl,-rpath,$SVMO_PREFIX/lib"
read -ra static <<<"$(pkg-config --cflags --libs --static svmo | sed 's/-lsvmo/-l:libsvmo.a/')"
code_blocks c docs/c.md >"$scratch/manual.c"
code_blocks c README.md >"$scratch/front.c"
# These declarations must agree with the header's.
code_blocks c docs/libsvm.md | cc -fsyntax-only "${strict[@]}" -include "$SVMO_PREFIX/lib/svmo/libsvm-3.37/svm.h" -x c -
code_blocks cpp docs/cpp.md >"$scratch/manual.cpp"
cd "$scratch"
cc -std=c99 "${strict[@]}" manual.c "${shared[@]}" -o manual-shared
cc -std=c99 "${strict[@]}" manual.c "${static[@]}" -o manual-static
c++ -std=c++17 "${strict[@]}" manual.cpp -isystem "$(pkg-config --variable=prefix eigen3)/include/eigen3" "${shared[@]}" -o manual-cpp
cc -std=c99 "${strict[@]}" front.c "${shared[@]}" -o front
./front
./manual-shared
./manual-cpp
rm "$SVMO_PREFIX"/lib/libsvmo.so*
./manual-static
