# One cargo command builds everything, so the core is compiled once. The other files add to these lists:
#
#   SVMO_CARGO_PACKAGES   workspace packages to build
#   SVMO_CARGO_FEATURES   features to turn on, as package/feature
#   SVMO_CARGO_PRODUCTS   the files that this makes, by their paths under SVMO_CARGO_OUTPUT
#
# A target or command that uses a product depends on the target svmo_cargo.

find_program(SVMO_CARGO cargo HINTS "$ENV{CARGO_HOME}/bin" "$ENV{HOME}/.cargo/bin" "$ENV{USERPROFILE}/.cargo/bin"
             NO_CMAKE_FIND_ROOT_PATH DOC "Rust's build tool")
if(NOT SVMO_CARGO)
  message(FATAL_ERROR "svmo needs Rust, and cargo was not found. Install it from https://rustup.rs, or set SVMO_CARGO.")
endif()

set(SVMO_CARGO_FLAGS "" CACHE STRING "A list of further options for cargo build")
include(cmake/target.cmake)

set(target_dir "${PROJECT_BINARY_DIR}/cargo")
if(NOT "$ENV{CARGO_TARGET_DIR}" STREQUAL "")
  get_filename_component(target_dir "$ENV{CARGO_TARGET_DIR}" ABSOLUTE)
endif()
set(SVMO_CARGO_TARGET_DIR "${target_dir}" CACHE PATH "Where cargo builds; several builds may share it")

# A generator of several configurations has no build type. They all share the optimised libraries, as a C ABI allows.
cmake_path(APPEND SVMO_CARGO_TARGET_DIR ${SVMO_CARGO_TARGET} OUTPUT_VARIABLE platform_dir)
if(CMAKE_BUILD_TYPE STREQUAL "Debug")
  set(SVMO_CARGO_PROFILE dev)
  set(SVMO_CARGO_OUTPUT "${platform_dir}/debug")
else()
  set(SVMO_CARGO_PROFILE release)
  set(SVMO_CARGO_OUTPUT "${platform_dir}/release")
endif()

set(SVMO_CARGO_PACKAGES "")
set(SVMO_CARGO_FEATURES "")
set(SVMO_CARGO_PRODUCTS "")

# Call this after the lists are complete. The target always runs, because only cargo knows what is out of date.
function(svmo_add_cargo_target)
  list(TRANSFORM SVMO_CARGO_PACKAGES PREPEND "--package=" OUTPUT_VARIABLE packages)
  list(TRANSFORM SVMO_CARGO_FEATURES PREPEND "--features=" OUTPUT_VARIABLE features)
  list(REMOVE_DUPLICATES SVMO_CARGO_PRODUCTS)
  list(TRANSFORM SVMO_CARGO_PRODUCTS PREPEND "${SVMO_CARGO_OUTPUT}/" OUTPUT_VARIABLE products)
  list(TRANSFORM SVMO_CARGO_TARGET PREPEND "--target=" OUTPUT_VARIABLE target)
  add_custom_target(svmo_cargo ALL
    COMMAND "${CMAKE_COMMAND}" -E env ${SVMO_CARGO_ENVIRONMENT}
            "${SVMO_CARGO}" build --locked --profile=${SVMO_CARGO_PROFILE} "--target-dir=${SVMO_CARGO_TARGET_DIR}"
            ${target} --no-default-features ${packages} ${features} ${SVMO_CARGO_FLAGS}
    BYPRODUCTS ${products}
    WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
    USES_TERMINAL VERBATIM)
endfunction()
