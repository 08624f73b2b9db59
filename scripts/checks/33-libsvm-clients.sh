#!/usr/bin/env bash
# The LIBSVM drop-in under real clients, each compared with its own results on real LIBSVM.
source "$(dirname "$0")/../common.sh"
need_packages libsvm-tools python3-libsvm libalgorithm-svm-perl python3-venv python3-dev g++
need_prefix
python=$PWD/build/libsvm-python/bin/python
[[ -x $python ]] || /usr/bin/python3 -m venv build/libsvm-python
"$python" -m pip install --quiet --disable-pip-version-check libsvm-official==3.37.0 ruff
"$python" -m ruff check --quiet --no-cache --isolated --select E,F,W --line-length 125 tests/libsvm
cd tests/libsvm || exit
"$python" -m unittest --verbose
