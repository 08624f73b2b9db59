# Cargo does the compiling. CMake gives the results their names, targets and places.
cmake_minimum_required(VERSION 3.21)

file(STRINGS Cargo.toml version_line REGEX "^version = " LIMIT_COUNT 1)
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" version "${version_line}")
project(svmo VERSION ${version} DESCRIPTION "Fast, exact support vector machines" LANGUAGES C)

option(SVMO_PROGRAM "Build the svmo program" ${PROJECT_IS_TOP_LEVEL})
option(SVMO_LIBSVM "Build the LIBSVM drop-in" ${PROJECT_IS_TOP_LEVEL})
option(SVMO_HIGHS "Build in the mixed-integer solver HiGHS, which needs a C++ compiler and libclang" OFF)
option(SVMO_MPI "Build libsvmo_mpi and the svmo-mpi program" OFF)
option(SVMO_INSTALL "Add svmo's install rules" ${PROJECT_IS_TOP_LEVEL})
set(SVMO_LINKAGE both CACHE STRING "Which libsvmo to install: shared, static or both")
if(NOT SVMO_LINKAGE MATCHES "^(shared|static|both)$")
  message(FATAL_ERROR "SVMO_LINKAGE is '${SVMO_LINKAGE}'. It must be shared, static or both.")
endif()

# The number in the SONAME, which bindings/c/build.rs sets. It changes only if old programs would break.
set(SVMO_ABI_VERSION 1)

# Libraries go in lib unless the packager says otherwise, even where the system's own go in lib64.
if(PROJECT_IS_TOP_LEVEL AND NOT DEFINED CMAKE_INSTALL_LIBDIR)
  set(CMAKE_INSTALL_LIBDIR lib)
endif()
if(SVMO_INSTALL)
  include(GNUInstallDirs)
endif()

# Each part adds what it needs to the one cargo command, declares its targets, and installs its files.
include(cmake/cargo.cmake)
include(cmake/archive.cmake)
include(cmake/dll.cmake)
include(cmake/library.cmake)
include(cmake/program.cmake)
if(SVMO_LIBSVM)
  include(cmake/libsvm.cmake)
endif()
if(SVMO_MPI)
  include(cmake/mpi.cmake)
endif()
svmo_add_cargo_target()

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR TGZ)
  set(CPACK_PACKAGE_FILE_NAME "svmo-${PROJECT_VERSION}-${CMAKE_SYSTEM_NAME}-${CMAKE_SYSTEM_PROCESSOR}")
  include(CPack)
endif()
