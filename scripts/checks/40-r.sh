#!/usr/bin/env bash
# The R package, built outside the checkout against a prefix that has been moved: R CMD check, and the docs' examples.
source "$(dirname "$0")/../common.sh"
need_moved_prefix
need_reference
need_packages r-base-core r-cran-e1071 r-cran-matrix r-cran-testthat r-cran-codetools r-cran-caret r-cran-broom
# Otherwise caret asks systemd for the time zone, and warns where there is none.
export TZ=UTC
(code_blocks r README.md && code_blocks r docs/r.md) >"$scratch/manual.R"
cp -r bindings/r "$scratch/source"
cd "$scratch"
R CMD build source >/dev/null
mkdir library

if SVMO_PREFIX=$scratch/nowhere R CMD INSTALL -l library svmo_*.tar.gz >refusal 2>&1; then exit 1; fi
grep 'library was not found' refusal

# Through SVMO_PREFIX. With no repositories, the check does not look for the network.
echo 'options(repos = character())' >profile
R_PROFILE_USER=$PWD/profile R CMD check --no-manual svmo_*.tar.gz >check.log 2>&1 || true
grep -v ' OK$' check.log
grep -q '^Status: OK' check.log
grep -F '[ FAIL 0 | WARN 0 | SKIP 0 ' svmo.Rcheck/tests/testthat.Rout

# Through pkg-config.
echo 'CFLAGS += -Wall -Wextra -Werror' >strict
env -u SVMO_PREFIX PKG_CONFIG_PATH="$SVMO_PREFIX/lib/pkgconfig" R_MAKEVARS_USER="$PWD/strict" \
  R CMD INSTALL -l library svmo_*.tar.gz >install.log 2>&1 || { cat install.log && exit 1; }
R_LIBS=library Rscript manual.R >/dev/null
