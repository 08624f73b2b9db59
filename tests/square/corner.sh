#!/usr/bin/env bash
# The program's corner of the square.
set -euo pipefail
svmo=$SVMO_PREFIX/bin/svmo
if [[ $1 == train ]]; then
  "$svmo" train --scale train.csv models/program
  exit
fi
for model in models/*; do
  if [[ $model == *whole ]]; then table=whole.csv; else table=gaps.csv; fi
  "$svmo" predict --decision-values "$model" $table | tail -n +2 >"answers/${model#models/}+program"
done
