# Builds for x86-64 Linux. SVMO_SYSROOT may name an older glibc to link against.
set(CMAKE_C_COMPILER x86_64-linux-gnu-gcc)
set(CMAKE_CXX_COMPILER x86_64-linux-gnu-g++)
include("${CMAKE_CURRENT_LIST_DIR}/sysroot.cmake")
