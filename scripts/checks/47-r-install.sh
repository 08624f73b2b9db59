#!/usr/bin/env bash
# The R package on a machine without svmo, on the current R: from a git URL, and as CRAN gets it.
source "$(dirname "$0")/../common.sh"
source scripts/platforms.sh
source scripts/r.sh
need_rust
need_r current
packages=$(scripts/get-r packages)/lib/R/library
need_repository
install=$(readme_command remotes::)
prefer_quick_builds
release r
package=$(realpath "$dist/svmo_$version.tar.gz")
(($(stat -c %s "$package") < 10000000)) || { echo "$package is over CRAN's 10 MB" >&2 && false; }
unset SVMO_PREFIX
# Shared with the other packages' checks. The released package must ignore it.
export CARGO_TARGET_DIR=$PWD/build/packages
cd "$scratch"
mkdir library old-rust
# These two have no compiled code, so they work in any R. The check needs codetools to read the package's code.
cp -r "$packages"/{codetools,remotes} library
export R_LIBS=$PWD/library

printf '#!/bin/sh\necho rustc 1.70.0\n' >old-rust/rustc
chmod +x old-rust/rustc
if PATH=$PWD/old-rust:$PATH R CMD INSTALL "$package" >refusal 2>&1; then exit 1; fi
grep 'or later; found: rustc 1.70.0' refusal

# This R has none of the suggested packages, testthat among them. The other check of R runs the tests.
_R_CHECK_FORCE_SUGGESTS_=false check_as_cran --no-tests "$package"

Rscript -e "$install" >install.log 2>&1 || cat install.log
Rscript -e 'library(svmo); stopifnot(mean(fitted(svmo(Species ~ ., iris)) == iris[, 5]) > 0.9)'
