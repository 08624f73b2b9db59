#!/usr/bin/env bash
# The LIBSVM drop-in under real clients, each compared with its own results on real LIBSVM.
source "$(dirname "$0")/../common.sh"
need_packages libsvm-tools python3-libsvm libalgorithm-svm-perl python3-dev g++
need_prefix
need_python libsvm libsvm-official==3.37.0
cd tests/libsvm || exit
"$PYTHON" -m unittest --verbose
