#!/usr/bin/env bash
# The Python package with no svmo installed: the released wheels, and from a git URL.
source "$(dirname "$0")/../common.sh"
source scripts/platforms.sh
need_rust
need_repository
prefer_quick_builds
need_python install numpy auditwheel
wheels=$(realpath "$dist")
from_git=$(readme_command 'pip install' | cut -d'"' -f2)
unset SVMO_PREFIX
# Shared with the other packages' checks.
export CARGO_TARGET_DIR=$PWD/build/packages
cd "$scratch"

for wheel in "$wheels"/*manylinux*.whl; do
  "$PYTHON" -m auditwheel show "$wheel" | tr '\n' ' ' | grep -oE 'platform tag: +"manylinux_2_(1[0-9]|2[0-8])_'
done
for source in "$wheels/svmo-$version-py3-none-manylinux_2_28_x86_64.whl" "$from_git"; do
  rm -rf site
  "$PYTHON" -m pip install --quiet --disable-pip-version-check --no-deps --target site "$source"
  PYTHONPATH=site "$PYTHON" -c 'import svmo; assert svmo.fit([[0], [1], [5], [6]], list("aabb")).predict([[7]])[0] == "b"'
done
