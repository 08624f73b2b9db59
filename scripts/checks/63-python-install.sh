#!/usr/bin/env bash
# The Python package with no svmo installed: the released wheels and source distribution, a git URL, and an editable install.
source "$(dirname "$0")/../common.sh"
source scripts/platforms.sh
need_rust
need_repository
prefer_quick_builds
need_python install numpy auditwheel 'hatchling>=1.27' editables
released=$(realpath "$dist")/svmo-$version
from_git=$(readme_command 'pip install' | cut -d'"' -f2)
unset SVMO_PREFIX
# Shared with the other packages' checks.
export CARGO_TARGET_DIR=$PWD/build/packages
"$PYTHON" -B bindings/python/tests/check_licences.py "$released"-*.whl
cd "$scratch"

for wheel in "$released"-*manylinux*.whl; do
  "$PYTHON" -m auditwheel show "$wheel" | tr '\n' ' ' | grep -oE 'platform tag: +"manylinux_2_(1[0-9]|2[0-8])_'
done

# Runs `pip install` with the arguments into a new folder, and trains with what that gives.
install_by() {
  rm -rf site
  "$PYTHON" -m pip install --quiet --disable-pip-version-check --no-cache-dir --no-deps --target site "$@"
  grep -q '^faer ' site/svmo-*.dist-info/licenses/CRATE-LICENCES.txt
  "$PYTHON" -c 'import site; site.addsitedir("site"); import svmo
assert svmo.fit([[0], [1], [5], [6]], list("aabb")).predict([[7]])[0] == "b"'
}

install_by "$released-py3-none-manylinux_2_28_x86_64.whl"
install_by "$released.tar.gz"
# One compile is enough.
export SVMO_WHEEL_LIBRARY=$scratch/libsvmo.so
mv site/svmo/libsvmo.so "$SVMO_WHEEL_LIBRARY"
install_by --no-build-isolation "$from_git"
install_by --no-build-isolation --editable repository/bindings/python
[[ ! -e site/svmo ]]
