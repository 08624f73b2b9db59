#!/usr/bin/env bash
# The Julia package with no svmo installed: the released repository, and a checkout that builds its own library.
source "$(dirname "$0")/../common.sh"
source scripts/platforms.sh
need_rust
need_repository
prefer_quick_builds
julia=$(scripts/get-julia)
install=$(repository=file://$(realpath "$dist") readme_command 'using Pkg')
unset SVMO_PREFIX
export CARGO_TARGET_DIR=$PWD/build/packages
cd "$scratch"

# Runs a command of Pkg in a new depot, and then trains.
install_by() {
  need_julia_depot "$1"
  "$julia" -e "using Pkg; $2" >install.log 2>&1 || { cat install.log && false; }
  "$julia" -e 'using Svmo; @assert predict(fit([0 0; 1 1; 5 5; 6 6], [:a, :a, :b, :b]), [5, 6]) == :b' ||
    { cat install.log repository/bindings/julia/deps/build.log && false; }
}

install_by released "$install"
# In a new depot, Julia 1.10.4 fails on the relative path of a package that has extensions.
install_by checkout 'Pkg.develop(path = abspath("repository/bindings/julia")); Pkg.build("Svmo")'
