#!/usr/bin/env bash
# Formatting of the C and C++ that is written by hand.
source "$(dirname "$0")/../common.sh"
need_packages clang-format
clang-format --dry-run --Werror include/{,svmo/}*.hpp examples-c/*.{c,h,cpp} tests/c/*.{c,h,cpp} tests/c/{cpp,host}/* \
  bindings/r/src/*.[ch] bindings/mpi/include/*.h bindings/mpi/example/*.c \
  bindings/libsvm/{shim/*.cpp,src/*.c} tests/libsvm/{*.[ch],carried/*} tests/platforms/*.c \
  tests/square/*.c tests/platforms/stand_in/*.c packaging/client/*.cpp
