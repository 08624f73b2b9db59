#!/usr/bin/env bash
# The R package on a machine without svmo: from a git URL, and as CRAN gets it.
source "$(dirname "$0")/../common.sh"
source scripts/platforms.sh
need_rust
need_packages r-base-core r-cran-remotes r-cran-e1071 r-cran-matrix r-cran-testthat r-cran-codetools r-cran-caret r-cran-broom qpdf devscripts
need_repository
install=$(readme_command remotes::)
prefer_quick_builds
release r
package=$(realpath "$dist/svmo_$version.tar.gz")
(($(stat -c %s "$package") < 10000000))
unset SVMO_PREFIX
# Shared with the other packages' checks. The released package must ignore it.
export CARGO_TARGET_DIR=$PWD/build/packages
cd "$scratch"
mkdir library old-rust
echo 'options(repos = character())' >profile
export R_PROFILE_USER=$PWD/profile R_LIBS=$PWD/library TZ=UTC

printf '#!/bin/sh\necho rustc 1.70.0\n' >old-rust/rustc
chmod +x old-rust/rustc
if PATH=$PWD/old-rust:$PATH R CMD INSTALL "$package" >refusal 2>&1; then exit 1; fi
grep 'or later; found: rustc 1.70.0' refusal

# The tests have been run against the installed library. What is left out here needs the network, but for the size:
# the library alone is over the 5 MB at which R remarks on it.
_R_CHECK_CRAN_INCOMING_REMOTE_=false _R_CHECK_SYSTEM_CLOCK_=false _R_CHECK_PKG_SIZES_=false \
  R CMD check --as-cran --no-manual --no-tests "$package" >check.log 2>&1 || true
grep -v ' OK$' check.log
grep -q '^Status: ' check.log
sed -En '/CRAN incoming|^Status/d; /(NOTE|WARNING|ERROR)$/p' check.log | diff /dev/null -

Rscript -e "$install" >install.log 2>&1 || cat install.log
Rscript -e 'library(svmo); stopifnot(mean(fitted(svmo(Species ~ ., iris)) == iris[, 5]) > 0.9)'
