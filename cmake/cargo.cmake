# One cargo command builds everything, so the core is compiled once. The other files add to these lists:
#
#   SVMO_CARGO_PACKAGES   workspace packages to build
#   SVMO_CARGO_FEATURES   features to turn on, as package/feature
#   SVMO_CARGO_PRODUCTS   the files that this makes, by their paths under SVMO_CARGO_OUTPUT
#
# A target or command that uses a product depends on the target svmo_cargo.

find_program(SVMO_CARGO cargo HINTS "$ENV{CARGO_HOME}/bin" "$ENV{HOME}/.cargo/bin" DOC "Rust's build tool")
if(NOT SVMO_CARGO)
  message(FATAL_ERROR "svmo needs Rust, and cargo was not found. Install it from https://rustup.rs, or set SVMO_CARGO.")
endif()

set(target_dir "${PROJECT_BINARY_DIR}/cargo")
if(NOT "$ENV{CARGO_TARGET_DIR}" STREQUAL "")
  get_filename_component(target_dir "$ENV{CARGO_TARGET_DIR}" ABSOLUTE)
endif()
set(SVMO_CARGO_TARGET_DIR "${target_dir}" CACHE PATH "Where cargo builds; several builds may share it")

if(CMAKE_BUILD_TYPE STREQUAL "Debug")
  set(SVMO_CARGO_PROFILE dev)
  set(SVMO_CARGO_OUTPUT "${SVMO_CARGO_TARGET_DIR}/debug")
else()
  set(SVMO_CARGO_PROFILE release)
  set(SVMO_CARGO_OUTPUT "${SVMO_CARGO_TARGET_DIR}/release")
endif()

set(SVMO_CARGO_PACKAGES "")
set(SVMO_CARGO_FEATURES "")
set(SVMO_CARGO_PRODUCTS "")

# Call this after the lists are complete. The target always runs, because only cargo knows what is out of date.
function(svmo_add_cargo_target)
  list(TRANSFORM SVMO_CARGO_PACKAGES PREPEND "--package=" OUTPUT_VARIABLE packages)
  list(TRANSFORM SVMO_CARGO_FEATURES PREPEND "--features=" OUTPUT_VARIABLE features)
  list(TRANSFORM SVMO_CARGO_PRODUCTS PREPEND "${SVMO_CARGO_OUTPUT}/" OUTPUT_VARIABLE products)
  add_custom_target(svmo_cargo ALL
    COMMAND "${SVMO_CARGO}" build --locked --profile=${SVMO_CARGO_PROFILE} "--target-dir=${SVMO_CARGO_TARGET_DIR}"
            --no-default-features ${packages} ${features}
    BYPRODUCTS ${products}
    WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
    USES_TERMINAL VERBATIM)
endfunction()
