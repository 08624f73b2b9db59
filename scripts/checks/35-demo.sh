#!/usr/bin/env bash
# The README's first command works, on the installed program.
source "$(dirname "$0")/../common.sh"
scripts/demo
right=$(tail -n +2 samples/bread-test.csv | cut -d, -f4 | paste - build/demo/predictions.txt | awk '$1 == $2' | wc -l)
((right >= 90)) || { echo "the demo predicts only $right of its 100 test rows" >&2; exit 1; }
