# The svmo program, which carries its own copy of the core.

if(SVMO_PROGRAM)
  list(APPEND SVMO_CARGO_PACKAGES svmo)
  list(APPEND SVMO_CARGO_FEATURES svmo/cli)
  list(APPEND SVMO_CARGO_PRODUCTS svmo${CMAKE_EXECUTABLE_SUFFIX})
  if(SVMO_INSTALL)
    install(PROGRAMS "${SVMO_CARGO_OUTPUT}/svmo${CMAKE_EXECUTABLE_SUFFIX}" DESTINATION "${CMAKE_INSTALL_BINDIR}")
  endif()
endif()
