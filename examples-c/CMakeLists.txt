# cmake -S examples-c -B build/examples -DCMAKE_PREFIX_PATH=/where/svmo/is/installed
cmake_minimum_required(VERSION 3.16)
project(svmo_examples C CXX)

find_package(svmo REQUIRED)
enable_testing()

if(MSVC)
  set(warnings /W4)
else()
  set(warnings -Wall -Wextra -Werror)
endif()
# Windows looks for a DLL beside the program.
if(WIN32)
  get_target_property(dll svmo::svmo IMPORTED_LOCATION)
  file(COPY "${dll}" DESTINATION "${PROJECT_BINARY_DIR}")
  set(CMAKE_RUNTIME_OUTPUT_DIRECTORY "$<1:${PROJECT_BINARY_DIR}>")
endif()

# Builds an example, and has ctest run it and look for `expected` in what it prints.
function(add_example name source expected)
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE svmo::svmo $<$<NOT:$<BOOL:${MSVC}>>:m>)
  target_compile_options(${name} PRIVATE ${warnings})
  add_test(NAME ${name} COMMAND ${name})
  set_tests_properties(${name} PROPERTIES PASS_REGULAR_EXPRESSION "${expected}")
endfunction()

add_example(classify classify.c "is in class 1\n.* is in class 2\n")
add_example(regress regress.c "sin\\(1\\) is about 0.8[345]")
add_example(sparse sparse.c "the new text is spam")
add_example(save_and_load save_and_load.c "from the file: 1\nfrom memory: 1")
add_example(progress progress.c "cancelled")
add_example(label_sequences label_sequences.c "stripe is cccvc-\nstem is ccvc\n")
add_example(own_kernel own_kernel.c "correlation is 1\ndag is in class 2")
add_example(rings rings.cpp "centre is in class 0.*edge is in class 1")
target_compile_features(rings PRIVATE cxx_std_17)
