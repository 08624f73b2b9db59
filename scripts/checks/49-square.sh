#!/usr/bin/env bash
# A model that is trained on a table in the program, C, Python, R or Julia gives the same answers in all the others.
source "$(dirname "$0")/../common.sh"
need_prefix
need_scratch
need_packages r-base-core
need_python tests scikit-learn==1.9.1 pandas polars
julia=$(scripts/get-julia)
need_julia_depot depot
square=$PWD/tests/square

cp -r bindings/r bindings/julia "$scratch"
export PYTHONPATH=$PWD/bindings/python PYTHONDONTWRITEBYTECODE=1 R_LIBS=$scratch/library LD_LIBRARY_PATH=$SVMO_PREFIX/lib
cd "$scratch"
mkdir library models answers
R CMD INSTALL --no-docs --no-byte-compile --no-test-load -l library r >install.log 2>&1 || { cat install.log && exit 1; }
cc -Wall -Wextra -Werror "$square/corner.c" -I"$SVMO_PREFIX/include" -L"$SVMO_PREFIX/lib" -lsvmo -o corner

"$PYTHON" "$square/make_tables.py"
for step in train predict; do
  bash "$square/corner.sh" $step
  ./corner $step models/*
  "$PYTHON" "$square/corner.py" $step
  Rscript "$square/corner.R" $step
  "$julia" --compile=min "$square/corner.jl" "$PWD/julia" $step
done
"$PYTHON" "$square/compare.py"
