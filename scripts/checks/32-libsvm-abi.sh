#!/usr/bin/env bash
# The LIBSVM drop-in from C: its symbols, its rules of ownership under two memory checkers, and its CMake targets.
source "$(dirname "$0")/../common.sh"
need_packages g++ valgrind locales libsvm3
need_moved_prefix
tests=$PWD/tests/libsvm
flags=(-std=c11 -g -Wall -Wextra -Werror)
cc "${flags[@]}" -fsyntax-only benches/one_row.c -I"$SVMO_PREFIX/lib/svmo/libsvm-3.37"
cc "${flags[@]}" -fsyntax-only benches/one_row.c -I"$SVMO_PREFIX/lib/svmo/libsvm-3.37" -Iinclude -DNATIVE
cd "$scratch" || exit

symbols() { nm -D --defined-only "$1" | awk '{ print $3 }' | sort; }
symbols "$(ldconfig -p | awk '$1 == "libsvm.so.3" { print $NF; exit }')" | grep -E '^(lib)?svm_' >libsvm.symbols
printf '%s\n' svm_load_model_from_memory svm_save_model_to_memory | sort - libsvm.symbols >3.37.symbols
printf '%s\n' svm_get_max_threads svm_set_num_threads | sort - 3.37.symbols >3.24.symbols

# Its refusals of bad input go to standard error, which is of interest only on failure.
quietly() { "$@" 2>errors || { cat errors >&2 && false; }; }

for layout in 3.24:3 3.37:4; do
  folder=$SVMO_PREFIX/lib/svmo/libsvm-${layout%:*}
  symbols "$folder/libsvm.so" | diff - "${layout%:*}.symbols"
  [[ $(objdump -p "$folder/libsvm.so" | awk '$1 == "SONAME" { print $2 }') == "libsvm.so.${layout#*:}" ]]
  build=(cc "${flags[@]}" "$tests/ownership.c" -I"$folder" -L"$folder" "-Wl,-rpath,$folder" -lsvm -lm -pthread)
  "${build[@]}" -o plain
  quietly valgrind --quiet --error-exitcode=1 --leak-check=full --errors-for-leak-kinds=definite,indirect,possible ./plain
  "${build[@]}" -fsanitize=address,undefined -fno-sanitize-recover=all -o sanitized
  quietly ./sanitized
done

mv model model-in-c-locale
localedef -i de_DE -f ISO-8859-1 ./comma
cmake -S "$tests" -B static -DCMAKE_PREFIX_PATH="$SVMO_PREFIX" >/dev/null
cmake --build static >/dev/null
LOCPATH=$PWD quietly static/ownership comma
cmp model model-in-c-locale
quietly static/carried
