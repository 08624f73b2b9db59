# Debian's compilers look among their own libraries before a sysroot's, unless told otherwise. Their libgcc_s names
# functions of their own glibc, which the user's system, with its own libgcc_s, will not need.
if(DEFINED ENV{SVMO_SYSROOT})
  set(CMAKE_SYSROOT "$ENV{SVMO_SYSROOT}")
  set(CMAKE_SHARED_LINKER_FLAGS_INIT "-B${CMAKE_SYSROOT}/usr/lib64 -L${CMAKE_SYSROOT}/usr/lib64 -Wl,--allow-shlib-undefined")
  set(CMAKE_EXE_LINKER_FLAGS_INIT "${CMAKE_SHARED_LINKER_FLAGS_INIT}")
endif()
