# Programs that rebuild against the CMake targets of the drop-in and the shim.
cmake_minimum_required(VERSION 3.21)
project(ownership LANGUAGES C CXX)
find_package(svmo REQUIRED)
add_executable(ownership ownership.c)
target_compile_options(ownership PRIVATE -Wall -Wextra -Werror)
target_link_libraries(ownership PRIVATE svmo::libsvm)

add_executable(carried carried/client.c "${SVMO_LIBRARY_DIR}/svmo/shim/svm.cpp")
target_include_directories(carried PRIVATE carried)
target_compile_definitions(carried PRIVATE LIBSVM_VERSION=312)
target_link_libraries(carried PRIVATE svmo::shim)
