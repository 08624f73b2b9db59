#!/usr/bin/env bash
# The Conan recipe makes the static package and the vcpkg port the shared one, and a client of each runs.
# Both ask cargo for what the prefix has, in its folder, so nothing of Rust's is compiled again.
source "$(dirname "$0")/../common.sh"
source scripts/platforms.sh
need_prefix
need_scratch
need_packages g++ ninja-build zip git patchelf
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$PWD/target}
build_type=${SVMO_BUILD_TYPE:-Release}

quietly() { "$@" >"$scratch/output" 2>&1 || { echo "failed: $*" && cat "$scratch/output" && false; } >&2; }

need_python conan conan==2.36.0
conan=$(dirname "$PYTHON")/conan
export CONAN_HOME=$scratch/conan
quietly "$conan" profile detect
quietly "$conan" create packaging/conan --no-remote -c tools.cmake.cmake_layout:test_folder="$scratch/test" \
  -s build_type="$build_type" -o 'svmo/*:program=True'
grep "svmo $version says" "$scratch/output"
sed -n '/^ *Compiling /p' "$scratch/output" | diff /dev/null -

grep -q "\"version\": \"$version\"" packaging/vcpkg/svmo/vcpkg.json
need_conda_packages vcpkg-tool vcpkg
export VCPKG_ROOT=$cache/conda/share/vcpkg VCPKG_DISABLE_METRICS=1 VCPKG_FORCE_SYSTEM_BINARIES=1
mkdir "$scratch/triplets" "$scratch/downloads"
echo "set(CMAKE_BUILD_TYPE $build_type)" >"$scratch/build-type.cmake"
cat "$VCPKG_ROOT/triplets/community/x64-linux-dynamic.cmake" - >"$scratch/triplets/x64-linux-dynamic.cmake" <<TRIPLET

set(VCPKG_CMAKE_CONFIGURE_OPTIONS "-DCMAKE_PROJECT_INCLUDE=$scratch/build-type.cmake")
TRIPLET
quietly "$cache/conda/bin/vcpkg" install 'svmo[program]:x64-linux-dynamic' --overlay-ports=packaging/vcpkg \
  --overlay-triplets="$scratch/triplets" --binarysource=clear --no-downloads --enforce-port-checks \
  --downloads-root="$scratch/downloads" --x-install-root="$scratch/installed" \
  --x-buildtrees-root="$scratch/buildtrees" --x-packages-root="$scratch/packages"
quietly cmake -S packaging/client -B "$scratch/client" --toolchain "$VCPKG_ROOT/scripts/buildsystems/vcpkg.cmake" \
  -DVCPKG_INSTALLED_DIR="$scratch/installed" -DVCPKG_TARGET_TRIPLET=x64-linux-dynamic -DWITH_LIBSVM=ON
quietly cmake --build "$scratch/client"
"$scratch/client/client"
"$scratch/client/libsvm_client"
"$scratch/installed/x64-linux-dynamic/tools/svmo/svmo" --version
