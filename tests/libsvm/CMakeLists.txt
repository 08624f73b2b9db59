# A program that rebuilds against the drop-in's CMake target.
cmake_minimum_required(VERSION 3.21)
project(ownership LANGUAGES C)
find_package(svmo REQUIRED)
add_executable(ownership ownership.c)
target_compile_options(ownership PRIVATE -Wall -Wextra -Werror)
target_link_libraries(ownership PRIVATE svmo::libsvm)
