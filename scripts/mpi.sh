# shellcheck shell=bash
# Sourced after common.sh by the scripts that run MPI.

# As need_prefix, with MPI, into build/prefix-mpi. It shares cargo's target folder.
need_mpi_prefix() {
  need_rust
  need_packages cmake make pkg-config libopenmpi-dev openmpi-bin libclang-dev
  export SVMO_PREFIX=$PWD/build/prefix-mpi
  cmake -S . -B build/cmake-mpi --log-level=WARNING -DSVMO_MPI=ON -DCMAKE_BUILD_TYPE="${SVMO_BUILD_TYPE:-Release}" \
    -DSVMO_CARGO_FLAGS="${SVMO_CARGO_FLAGS-}" -DSVMO_CARGO_TARGET_DIR="${CARGO_TARGET_DIR:-$PWD/target}" >/dev/null
  cmake --build build/cmake-mpi >/dev/null
  cmake --install build/cmake-mpi --prefix "$SVMO_PREFIX" >/dev/null
}

# on_ranks COUNT COMMAND... runs on this machine alone, over shared memory, for at most two minutes.
on_ranks() {
  local root=()
  ((EUID != 0)) || root=(--allow-run-as-root)
  timeout 120 mpirun "${root[@]}" --host localhost --oversubscribe --bind-to none --stdin none --mca plm isolated \
    --mca pml ob1 --mca btl self,vader --mca btl_vader_single_copy_mechanism none --mca oob_tcp_if_include lo \
    --mca mpi_yield_when_idle 1 -n "$@"
}

# Prints the value of NAME from a file of svmo-mpi's messages.
reported() {
  sed -n "s/^$1: //p" "$2"
}
