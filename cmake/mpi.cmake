# libsvmo_mpi with its header, and the svmo-mpi program. Cargo finds MPI through mpicc, and reads mpi.h with libclang.

if(WIN32)
  message(FATAL_ERROR "SVMO_MPI is not offered on Windows.")
endif()
find_package(MPI REQUIRED COMPONENTS C)
# Otherwise cargo would take the first MPI on the path, which need not be this one.
if(MPI_C_COMPILER)
  list(APPEND SVMO_CARGO_ENVIRONMENT "MPICC=${MPI_C_COMPILER}")
endif()

set(mpi_link_name "libsvmo_mpi${CMAKE_SHARED_LIBRARY_SUFFIX}")
string(REPLACE libsvmo libsvmo_mpi mpi_soname "${SVMO_SONAME}")
list(APPEND SVMO_CARGO_PACKAGES svmo-mpi)
list(APPEND SVMO_CARGO_PRODUCTS ${mpi_link_name} svmo-mpi)

set(mpi_libraries "${SVMO_LIBRARY_DIR}/${mpi_soname}" "${SVMO_LIBRARY_DIR}/${mpi_link_name}")
add_custom_target(svmo_mpi_library ALL
  COMMAND "${CMAKE_COMMAND}" -E copy_if_different "${SVMO_CARGO_OUTPUT}/${mpi_link_name}" ${mpi_soname}
  COMMAND "${CMAKE_COMMAND}" -E create_symlink ${mpi_soname} ${mpi_link_name}
  BYPRODUCTS ${mpi_libraries}
  WORKING_DIRECTORY "${SVMO_LIBRARY_DIR}"
  VERBATIM)
add_dependencies(svmo_mpi_library svmo_cargo)

if(SVMO_INSTALL)
  install(FILES ${mpi_libraries} DESTINATION "${CMAKE_INSTALL_LIBDIR}")
  install(FILES bindings/mpi/include/svmo_mpi.h DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}")
  install(PROGRAMS "${SVMO_CARGO_OUTPUT}/svmo-mpi" DESTINATION "${CMAKE_INSTALL_BINDIR}")
endif()
