#!/usr/bin/env bash
# The Python package against an installed library: its tests, scikit-learn's own tests, and the docs' examples.
source "$(dirname "$0")/../common.sh"
need_prefix
need_scratch
need_packages libsvm-tools g++
need_python tests scikit-learn==1.9.1 pandas polars pytest hatchling \
  liblinear-official onnx onnxruntime 'opencv-python-headless<5' skl2onnx skops
if ! "$PYTHON" bindings/python/generate.py include/svmo.h | diff -u bindings/python/svmo/_raw.py -; then
  echo "bindings/python/svmo/_raw.py is out of date: run scripts/generate-header" >&2
  exit 1
fi
code_blocks python docs/python.md >"$scratch/manual.py"
code_blocks python README.md >"$scratch/front.py"
code_blocks python docs/linear.md >"$scratch/linear.py"
package=$PWD/bindings/python
export PYTHONPATH=$package:$package/tests PYTHONDONTWRITEBYTECODE=1
cd "$scratch"
pytest=("$PYTHON" -m pytest --quiet -p no:cacheprovider --disable-warnings)
"${pytest[@]}" "$package/tests"
"${pytest[@]}" -p svmo_in_sklearn --pyargs sklearn.svm.tests.test_svm sklearn.svm.tests.test_sparse
"$PYTHON" manual.py >/dev/null
"$PYTHON" front.py >/dev/null
"$PYTHON" linear.py >/dev/null
