#!/usr/bin/env bash
# The R package, built outside the checkout against a prefix that has been moved: R CMD check, and the docs' examples.
source "$(dirname "$0")/../common.sh"
source scripts/r.sh
need_moved_prefix
need_reference
need_r packages
(code_blocks r README.md && code_blocks r docs/r.md) >"$scratch/manual.R"
cp -r bindings/r "$scratch/source"
cd "$scratch"
R CMD build source >/dev/null
mkdir library

if SVMO_PREFIX=$scratch/nowhere R CMD INSTALL -l library svmo_*.tar.gz >refusal 2>&1; then exit 1; fi
grep 'library was not found' refusal

# Through SVMO_PREFIX.
check_as_cran svmo_*.tar.gz
grep -F '[ FAIL 0 | WARN 0 | SKIP 0 ' svmo.Rcheck/tests/testthat.Rout

# Through pkg-config.
echo 'CFLAGS = -O2 -Wall -Wextra -Werror' >strict
env -u SVMO_PREFIX PKG_CONFIG_PATH="$SVMO_PREFIX/lib/pkgconfig" R_MAKEVARS_USER="$PWD/strict" \
  R CMD INSTALL -l library svmo_*.tar.gz >install.log 2>&1 || { cat install.log && exit 1; }
R_LIBS=library Rscript manual.R >/dev/null
