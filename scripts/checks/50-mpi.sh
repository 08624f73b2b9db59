#!/usr/bin/env bash
# libsvmo_mpi and svmo-mpi under a real mpirun. The mathematics is tested on threads, in tests/methods/distributed.rs.
source "$(dirname "$0")/../common.sh"
source scripts/mpi.sh
# The core is compiled once more here, and these fits are too small to repay optimising it fully.
SVMO_CARGO_FLAGS=--config=profile.release.package.svmo.opt-level=1 need_mpi_prefix
need_scratch
cargo clippy --locked --package svmo --package svmo-mpi -- -D warnings
example=$PWD/bindings/mpi/example/rings.c
samples=$PWD/samples
page_commands=$(code_blocks sh docs/mpi.md)
PATH=$SVMO_PREFIX/bin:$PATH
cd "$scratch"

fail() {
  echo "$1" >&2
  cat log >&2
  exit 1
}

# Two noisy classes, sorted, so that most ranks see only one.
rows() {
  awk -v count="$1" 'BEGIN { srand(1); for (i = 0; i < count; i++) { y = i < count / 2 ? -1 : 1
    print y, "1:" rand() + y / 5, "2:" rand(), "3:" rand() - y / 5, "4:" rand() } }'
}

# train RANKS ARGUMENTS... must converge; prints the objective.
train() {
  on_ranks "$1" svmo-mpi train --threads 1 "${@:2}" 2>log || fail "training failed: $*"
  [[ $(reported ending log) == Converged ]] || fail "no convergence: $*"
  reported objective log
}

same() {
  awk -v a="$1" -v b="$2" 'BEGIN { exit !(a != 0 && (a - b) ^ 2 < 1e-12 * a ^ 2) }' || fail "$3: $1 is not $2"
}

touch log
! ldd "$SVMO_PREFIX/lib/libsvmo.so" | grep libmpi || fail "libsvmo links MPI"

rows 1500 >data
head -n 7 data >own.0
: >own.1
sed -n 8,1100p data >own.2
tail -n +1101 data >own.3
for method in c-svc nu-svc one-class epsilon-svr nu-svr qr-svc; do
  options=(--method "$method" --tolerance 1e-7)
  alone=$(train 1 "${options[@]}" data model)
  same "$alone" "$(train 2 "${options[@]}" data model)" "$method on 2 ranks"
  same "$alone" "$(train 4 "${options[@]}" 'own.{rank}' model)" "$method on 4 uneven ranks"
  svmo predict model data predictions 2>log || fail "svmo cannot use the model of $method"
done

# The page's commands, as they are written, on files of their names.
mkdir page
cp "$samples/bread-train.csv" page/train.csv
cp data page/train.txt
split --number=l/4 --numeric-suffixes --suffix-length=1 --additional-suffix=.txt data page/rows.
cut -d' ' -f1-3 data | tee page/new.0.txt >page/columns.0.txt
cut -d' ' -f1,4,5 data | tee page/new.1.txt >page/columns.1.txt
mpirun() { on_ranks "${@:2}"; }
# shellcheck disable=SC1090 # The page is its source.
(cd page && source <(grep -v '^cmake ' <<<"$page_commands")) >log 2>&1 || fail "a command of docs/mpi.md failed"
[[ $(wc -l <page/predictions.txt) == 1500 ]] || fail "the pieces' predictions are missing"

options=(--scale --class-weight balanced --tolerance 1e-7 page/train.csv model)
same "$(train 1 "${options[@]}")" "$(train 3 "${options[@]}")" "a table on 3 ranks"

train 2 --verbose data model >/dev/null
[[ $(grep -c 'cache hits' log) == 1 ]] || fail "--verbose must show one table"

cut -d' ' -f1-3 data >columns.0
cut -d' ' -f1,4,5 data >columns.1
train 1 --method feature-split --map-rank 40 --nodes 2 data model >/dev/null
train 2 --method feature-split --map-rank 40 'columns.{rank}' 'piece.{rank}' >/dev/null
on_ranks 2 svmo-mpi predict 'piece.{rank}' 'columns.{rank}' predictions
svmo predict model data 2>log | cmp - predictions

for count in 1 4; do
  on_ranks $count svmo-mpi tune --threads 1 --grid cost=1,10 --grid gamma=0.1,1 data tuned.$count 2>tuning.$count
done
cmp tuned.1 tuned.4
cmp tuning.1 tuning.4

sed '1400s/2:/2:x/' data >bad
! on_ranks 4 svmo-mpi train bad unwritten 2>log || fail "bad input was accepted"
grep -q 'rank 3: bad: line 1400' log || fail "the error does not name its place"

# Rank 1 is killed in the middle of a fit that would take minutes.
rows 200000 >large
cp model before
status=0
# shellcheck disable=SC2016 # Each rank's own shell expands it.
on_ranks 2 sh -c '[ "$OMPI_COMM_WORLD_RANK" = 0 ] || set -- timeout -s KILL 2 "$@"; exec "$@"' sh \
  svmo-mpi train --threads 1 --cost 1000 --gamma 100 large model 2>log || status=$?
((status == 137)) || fail "a job with a killed rank ended with $status"
cmp before model
[[ ! -e unwritten ]] || fail "a failed fit left a model"

mpicc -Wall -Wextra -Werror "$example" -I"$SVMO_PREFIX/include" -L"$SVMO_PREFIX/lib" -Wl,-rpath,"$SVMO_PREFIX/lib" \
  -lsvmo_mpi -lm -o rings
on_ranks 3 ./rings >log
[[ $(grep -c "rank \(.\)'s first point is in class \1" log) == 3 ]] || fail "the example is wrong"
