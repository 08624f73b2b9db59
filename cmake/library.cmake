# libsvmo, shared and static, with its headers, CMake package and pkg-config file.

set(link_name "libsvmo${CMAKE_SHARED_LIBRARY_SUFFIX}")
if(APPLE)
  set(SVMO_SONAME "libsvmo.${SVMO_ABI_VERSION}.dylib")
  set(SVMO_SYSTEM_LIBRARIES m iconv)
else()
  set(SVMO_SONAME "${link_name}.${SVMO_ABI_VERSION}")
  set(SVMO_SYSTEM_LIBRARIES m pthread ${CMAKE_DL_LIBS})
endif()

if(SVMO_HIGHS)
  list(APPEND SVMO_CARGO_FEATURES svmo/highs)
  if(APPLE)
    list(PREPEND SVMO_SYSTEM_LIBRARIES c++)
  else()
    list(PREPEND SVMO_SYSTEM_LIBRARIES stdc++)
  endif()
endif()

set(cargo_shared "libsvmo_c${CMAKE_SHARED_LIBRARY_SUFFIX}")
list(APPEND SVMO_CARGO_PACKAGES svmo-c)
list(APPEND SVMO_CARGO_PRODUCTS ${cargo_shared} libsvmo_c.a)

# The build tree gets the installed names, which the loader needs and which let one file declare the targets for both.
set(SVMO_LIBRARY_DIR "${PROJECT_BINARY_DIR}/lib")
set(SVMO_INCLUDE_DIR "${PROJECT_SOURCE_DIR}/include")
set(libraries ${SVMO_SONAME} ${link_name})
list(TRANSFORM libraries PREPEND "${SVMO_LIBRARY_DIR}/")
file(MAKE_DIRECTORY "${SVMO_LIBRARY_DIR}")
add_custom_target(svmo_libraries ALL
  COMMAND "${CMAKE_COMMAND}" -E copy_if_different "${SVMO_CARGO_OUTPUT}/${cargo_shared}" ${SVMO_SONAME}
  COMMAND "${CMAKE_COMMAND}" -E create_symlink ${SVMO_SONAME} ${link_name}
  BYPRODUCTS ${libraries}
  WORKING_DIRECTORY "${SVMO_LIBRARY_DIR}"
  VERBATIM)
add_dependencies(svmo_libraries svmo_cargo)
set(archive "${SVMO_LIBRARY_DIR}/libsvmo.a")
svmo_add_archive(svmo_static FROM libsvmo_c.a TO "${archive}" PUBLIC "svmo_[a-z0-9_]+" HIDE)

set(package_dir "${PROJECT_BINARY_DIR}/package")
configure_file(cmake/svmo-targets-library.cmake.in "${package_dir}/svmo-targets-library.cmake" @ONLY)
include("${package_dir}/svmo-targets-library.cmake")
set_target_properties(svmo::svmo svmo::static PROPERTIES IMPORTED_GLOBAL TRUE)
add_dependencies(svmo::svmo svmo_libraries)
add_dependencies(svmo::static svmo_static)

if(SVMO_INSTALL)
  include(CMakePackageConfigHelpers)
  write_basic_package_version_file("${package_dir}/svmo-config-version.cmake" COMPATIBILITY AnyNewerVersion)
  list(JOIN SVMO_SYSTEM_LIBRARIES " -l" system_flags)
  configure_file(cmake/svmo.pc.in "${package_dir}/svmo.pc" @ONLY)

  install(FILES ${libraries} "${archive}" DESTINATION lib)
  install(DIRECTORY include/ DESTINATION include)
  install(FILES cmake/svmo-config.cmake "${package_dir}/svmo-config-version.cmake"
                "${package_dir}/svmo-targets-library.cmake" DESTINATION lib/cmake/svmo)
  install(FILES "${package_dir}/svmo.pc" DESTINATION lib/pkgconfig)
  install(FILES LICENSE-APACHE LICENSE-MIT DESTINATION share/doc/svmo)
endif()
