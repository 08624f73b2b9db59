# The C and C++ tests, built against an installed svmo.
cmake_minimum_required(VERSION 3.21)
project(svmo_tests C CXX)

find_package(svmo 0.1 REQUIRED)
find_package(Threads REQUIRED)
find_package(Eigen3 REQUIRED NO_MODULE)
enable_testing()
set(CMAKE_C_STANDARD 11)
set(CMAKE_CXX_STANDARD 17)
add_compile_options(-Wall -Wextra -Werror -g)
link_libraries(m Threads::Threads)

set(LAUNCHER "" CACHE STRING "A command that runs each test, such as valgrind")

# A test passes if it exits with 0 and nothing was printed, which holds the library to its silence.
# Those labelled `portable` also run under Valgrind and the address sanitiser.
function(add_svmo_test name source library label)
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE ${library})
  add_test(NAME ${name} COMMAND ${LAUNCHER} $<TARGET_FILE:${name}> ${ARGN})
  set_tests_properties(${name} PROPERTIES FAIL_REGULAR_EXPRESSION "." LABELS ${label} TIMEOUT 300)
endfunction()

foreach(name borrow data errors files log models nested params progress select serving structured table warnings)
  add_svmo_test(${name} ${name}.c svmo::svmo portable)
endforeach()
add_svmo_test(structured_wrapper structured.cpp svmo::svmo portable)
foreach(name containers decisions serving values)
  add_svmo_test(cpp_${name} cpp/${name}.cpp svmo::svmo portable)
endforeach()
# Eigen is slow to compile with a sanitiser, and Valgrind sees the same faults.
if(NOT CMAKE_CXX_FLAGS MATCHES sanitize)
  add_svmo_test(cpp_eigen cpp/eigen.cpp "svmo::svmo;Eigen3::Eigen" portable)
endif()
add_svmo_test(cpp_without_exceptions cpp/without_exceptions.cpp svmo::svmo portable)
target_compile_options(cpp_without_exceptions PRIVATE -fno-exceptions -fno-rtti)
set_target_properties(cpp_containers PROPERTIES CXX_STANDARD 20)
target_link_options(cpp_values PRIVATE LINKER:--wrap=_Znwm)
add_svmo_test(cpp_predictor cpp/predictor.cpp svmo::static native wrapper.svmo)
add_svmo_test(static models.c svmo::static native)
set_tests_properties(models static PROPERTIES RESOURCE_LOCK model_file)

foreach(name fork threads)
  add_svmo_test(${name} host/${name}.c svmo::svmo portable)
endforeach()
foreach(name allocation cycles float_mode memory_limit network_share stack)
  add_svmo_test(${name} host/${name}.c svmo::svmo native)
endforeach()
# glibc counts the freed blocks in its per-thread cache as in use.
set_property(TEST cycles APPEND PROPERTY ENVIRONMENT GLIBC_TUNABLES=glibc.malloc.tcache_count=0)
add_svmo_test(unload host/unload.c "${CMAKE_DL_LIBS}" portable $<TARGET_FILE:svmo::svmo>)
target_include_directories(unload PRIVATE $<TARGET_PROPERTY:svmo::svmo,INTERFACE_INCLUDE_DIRECTORIES>)

add_executable(reference reference.c)
target_link_libraries(reference PRIVATE svmo::svmo)
add_custom_command(TARGET reference POST_BUILD COMMAND reference > reference.txt)
add_svmo_test(wrapper wrapper.cpp svmo::svmo portable reference.txt)
# The predictor reads a model that this saves.
set_tests_properties(wrapper PROPERTIES FIXTURES_SETUP saved_model)
set_tests_properties(cpp_predictor PROPERTIES FIXTURES_REQUIRED saved_model)
