#!/usr/bin/env bash
# The other ways to get svmo: a CPack archive, and from a git URL, CMake's FetchContent and `cargo install`.
source "$(dirname "$0")/../common.sh"
need_prefix
need_repository
need_debug_program
# The dev profile and the checkout's target folder spare both builds from compiling the dependencies again.
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$PWD/target}
# What is tested is how the source arrives, so the crate itself goes unoptimised.
mkdir "$scratch/.cargo"
echo 'profile.dev.package.svmo.opt-level = 0' >"$scratch/.cargo/config.toml"

# Builds and runs an example in a project that gets svmo by the given CMake commands.
run_client() {
  local project=$scratch/$1
  mkdir "$project"
  cp examples-c/{classify.c,must.h} "$project"
  cat >"$project/CMakeLists.txt" <<CMAKE
cmake_minimum_required(VERSION 3.21)
project(client C)
$2
foreach(library svmo static)
  add_executable(with_\${library} classify.c)
  target_link_libraries(with_\${library} svmo::\${library})
endforeach()
CMAKE
  cmake -S "$project" -B "$project/build" -DCMAKE_BUILD_TYPE=Debug "${@:3}" >/dev/null
  cmake --build "$project/build" >/dev/null
  "$project/build/with_svmo" | grep 'is in class 2'
  "$project/build/with_static" | grep 'is in class 2'
}

echo "From a CPack archive:"
cpack --config build/cmake/CPackConfig.cmake -B "$scratch/package" >/dev/null
mkdir "$scratch/unpacked"
tar -xf "$scratch"/package/svmo-*.tar.gz --strip-components=1 -C "$scratch/unpacked"
run_client archive 'find_package(svmo REQUIRED)' -DCMAKE_PREFIX_PATH="$scratch/unpacked"
"$scratch/unpacked/bin/svmo" methods | grep c-svc

echo "By FetchContent:"
# With the program, the dependencies have the same features as in the Rust tests, whose build they can then share.
run_client fetched "include(FetchContent)
FetchContent_Declare(svmo GIT_REPOSITORY $repository GIT_TAG main)
FetchContent_MakeAvailable(svmo)" -DSVMO_PROGRAM=ON

echo "By cargo install:"
cargo install --config "$scratch/.cargo/config.toml" --quiet --locked --debug \
  --git "$repository" --root "$scratch/cargo" svmo
"$scratch/cargo/bin/svmo" methods | grep c-svc
