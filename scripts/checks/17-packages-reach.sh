#!/usr/bin/env bash
# Each function of svmo.h is used by each package, or has its reason in the package's unreached.tsv, and never both.
source "$(dirname "$0")/../common.sh"

# The first argument is the package, and the rest are its files that call the library.
check_package() {
  local functions=tests/c/promised/symbols.txt reasons=bindings/$1/unreached.tsv
  if ! grep -ohwFf $functions "${@:2}" | sort -u | cat - <(grep -oP '^\w+(?=\t.)' "$reasons") | LC_ALL=C sort |
    diff $functions -; then
    echo "$1: '<' marks a function with no way in and no reason in $reasons, and '>' a reason that is not needed" >&2
    return 1
  fi
}

check_package r bindings/r/src/*.c
mapfile -t julia < <(find bindings/julia/src -name '*.jl' ! -name raw.jl)
check_package julia "${julia[@]}"
