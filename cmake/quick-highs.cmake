# A toolchain file that builds HiGHS for tests: unoptimised, several files at a time, and without its assertions.
set(CMAKE_UNITY_BUILD ON)
set(CMAKE_UNITY_BUILD_UNIQUE_ID HIGHS_UNITY_ID)
set(CMAKE_C_FLAGS_MINSIZEREL "-O0 -DNDEBUG" CACHE STRING "")
set(CMAKE_CXX_FLAGS_MINSIZEREL "-O0 -DNDEBUG" CACHE STRING "")
