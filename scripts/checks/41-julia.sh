#!/usr/bin/env bash
# The Julia package on the long-term and the current release, added from a git URL and run against a moved prefix: its
# tests and the docs' examples.
source "$(dirname "$0")/../common.sh"
need_moved_prefix
need_reference
need_repository
need_packages libsvm-tools

if ! "$(scripts/get-julia)" bindings/julia/gen/generate.jl include/svmo.h | diff -u bindings/julia/src/raw.jl -; then
  echo "bindings/julia/src/raw.jl is out of date: run scripts/generate-header" >&2
  exit 1
fi
(code_blocks julia README.md && code_blocks julia docs/julia.md) >"$scratch/manual.jl"
get_julia=$PWD/scripts/get-julia
cd "$scratch"

for release in 1.10 1.12; do
  # Nearly all the time goes into compiling code that runs once.
  julia=("$("$get_julia" $release)" --optimize=0)
  "${julia[@]}" --version
  need_julia_depot "depot-$release"
  "${julia[@]}" -e 'using Pkg; Pkg.add(PackageSpec(url = ARGS[1], subdir = "bindings/julia"))' "$repository" >/dev/null

  "${julia[@]}" -e 'using Svmo; include(joinpath(pkgdir(Svmo), "test", "runtests.jl"))'
  # Through the loader's path.
  env -u SVMO_PREFIX LD_LIBRARY_PATH="$SVMO_PREFIX/lib" "${julia[@]}" manual.jl
  if SVMO_PREFIX=$scratch/nowhere "${julia[@]}" -e 'using Svmo' 2>refusal; then exit 1; fi
  grep -o 'library was not found.*' refusal
done
