#!/usr/bin/env bash
# The manual's links, and its shell commands. The checks of each language run that language's blocks.
source "$(dirname "$0")/../common.sh"
need_prefix
need_scratch
need_packages python3 libsvm3
python3 scripts/check_manual.py
root=$PWD
PATH=$SVMO_PREFIX/bin:$PATH

# The README's two commands are the demo's check and this script's caller, and docs/mpi.md needs MPI.
[[ $(code_blocks sh README.md | cut -d' ' -f1 | xargs) == 'scripts/demo scripts/test' ]]
mapfile -t pages < <(grep -rlx '```sh' docs | grep -v docs/mpi.md)

# The commands of installing then use this checkout and its build, and a home of their own.
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$root/target}
cmake() { HOME=$real_home command cmake "${@/#./$root}"; }
real_home=$HOME

# Runs the commands in a new folder that has the samples.
run() {
  local folder
  folder=$(mktemp -dp "$scratch")
  ln -s "$root/samples" "$folder"
  (
    cd "$folder"
    HOME=$folder
    # shellcheck disable=SC1090 # The manual is its source.
    source <(echo "$1")
  ) >"$scratch/log" 2>&1
}

trap 'cat "$scratch/log" >&2' ERR
set -E
for page in "${pages[@]}"; do
  echo "$page"
  run "$(code_blocks sh "$page")"
done
run "$(readme_command cmake) && .local/bin/svmo --version"
