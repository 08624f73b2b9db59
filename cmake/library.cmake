# libsvmo, shared and static, with its headers, CMake package and pkg-config file.

set(link_name "libsvmo${CMAKE_SHARED_LIBRARY_SUFFIX}")
if(WIN32)
  set(SVMO_SONAME svmo.dll)
  set(SVMO_SYSTEM_LIBRARIES ntdll userenv ws2_32 dbghelp advapi32 bcrypt)
elseif(APPLE)
  set(SVMO_SONAME "libsvmo.${SVMO_ABI_VERSION}.dylib")
  set(SVMO_SYSTEM_LIBRARIES m iconv)
else()
  set(SVMO_SONAME "${link_name}.${SVMO_ABI_VERSION}")
  set(SVMO_SYSTEM_LIBRARIES m pthread ${CMAKE_DL_LIBS})
endif()

# The static library is one object, so only the linker can leave out the methods that a program never reaches.
# MSVC's does that by itself in an optimised build.
set(SVMO_STATIC_LINK_FLAG "")
if(APPLE)
  set(SVMO_STATIC_LINK_FLAG -Wl,-dead_strip)
elseif(NOT SVMO_MSVC_ABI)
  set(SVMO_STATIC_LINK_FLAG -Wl,--gc-sections)
endif()

# A library on macOS is named from @rpath, so a client finds it only if the client has one.
set(SVMO_INSTALL_NAME "${SVMO_SONAME}")
set(pkgconfig_rpath "")
if(APPLE)
  set(SVMO_INSTALL_NAME "@rpath/${SVMO_SONAME}")
  set(pkgconfig_rpath " -Wl,-rpath,\${libdir}")
endif()

if(SVMO_HIGHS)
  list(APPEND SVMO_CARGO_FEATURES svmo/highs)
  if(APPLE)
    list(PREPEND SVMO_SYSTEM_LIBRARIES c++)
  elseif(NOT SVMO_MSVC_ABI)
    list(PREPEND SVMO_SYSTEM_LIBRARIES stdc++)
  endif()
endif()

svmo_archive_name(cargo_static svmo_c)
list(APPEND SVMO_CARGO_PACKAGES svmo-c)
list(APPEND SVMO_CARGO_PRODUCTS ${cargo_static})

# The build tree gets the installed names, which the loader needs and which let one file declare the targets for both.
set(SVMO_LIBRARY_DIR "${PROJECT_BINARY_DIR}/lib")
set(SVMO_RUNTIME_DIR "${SVMO_LIBRARY_DIR}")
set(SVMO_INCLUDE_DIR "${PROJECT_SOURCE_DIR}/include")
file(MAKE_DIRECTORY "${SVMO_LIBRARY_DIR}")
if(WIN32)
  set(header "${SVMO_INCLUDE_DIR}/svmo.h")
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${header}")
  file(STRINGS "${header}" declarations REGEX "^[a-z].*svmo_[a-z0-9_]+\\(")
  string(REGEX MATCHALL "svmo_[a-z0-9_]+\\(" functions "${declarations}")
  list(TRANSFORM functions REPLACE "\\(" "")
  svmo_add_dll(svmo_libraries FROM ${cargo_static} NAME svmo FOLDER "${SVMO_LIBRARY_DIR}" EXPORTS ${functions})
  set(libraries "${SVMO_LIBRARY_DIR}/svmo.lib" "${SVMO_LIBRARY_DIR}/svmo.def")
  # The import library has the plain name.
  svmo_archive_name(SVMO_STATIC_NAME svmo_static)
else()
  set(cargo_shared "libsvmo_c${CMAKE_SHARED_LIBRARY_SUFFIX}")
  list(APPEND SVMO_CARGO_PRODUCTS ${cargo_shared})
  set(libraries "${SVMO_LIBRARY_DIR}/${SVMO_SONAME}" "${SVMO_LIBRARY_DIR}/${link_name}")
  add_custom_target(svmo_libraries ALL
    COMMAND "${CMAKE_COMMAND}" -E copy_if_different "${SVMO_CARGO_OUTPUT}/${cargo_shared}" ${SVMO_SONAME}
    COMMAND "${CMAKE_COMMAND}" -E create_symlink ${SVMO_SONAME} ${link_name}
    BYPRODUCTS ${libraries}
    WORKING_DIRECTORY "${SVMO_LIBRARY_DIR}"
    VERBATIM)
  add_dependencies(svmo_libraries svmo_cargo)
  set(SVMO_STATIC_NAME libsvmo.a)
endif()
set(archive "${SVMO_LIBRARY_DIR}/${SVMO_STATIC_NAME}")
svmo_add_archive(svmo_static FROM ${cargo_static} TO "${archive}" PUBLIC "svmo_[a-z0-9_]+" HIDE)

set(package_dir "${PROJECT_BINARY_DIR}/package")
configure_file(cmake/svmo-targets-library.cmake.in "${package_dir}/svmo-targets-library.cmake" @ONLY)
include("${package_dir}/svmo-targets-library.cmake")
set_target_properties(svmo::svmo PROPERTIES IMPORTED_GLOBAL TRUE)
add_dependencies(svmo::svmo svmo_libraries)
if(TARGET svmo::static)
  set_target_properties(svmo::static PROPERTIES IMPORTED_GLOBAL TRUE)
  add_dependencies(svmo::static svmo_static)
endif()

if(SVMO_INSTALL)
  include(CMakePackageConfigHelpers)
  set(package_destination "${CMAKE_INSTALL_LIBDIR}/cmake/svmo")
  write_basic_package_version_file("${package_dir}/svmo-config-version.cmake" COMPATIBILITY AnyNewerVersion)
  configure_package_config_file(cmake/svmo-config.cmake.in "${package_dir}/svmo-config.cmake"
    INSTALL_DESTINATION "${package_destination}"
    PATH_VARS CMAKE_INSTALL_BINDIR CMAKE_INSTALL_LIBDIR CMAKE_INSTALL_INCLUDEDIR
    NO_SET_AND_CHECK_MACRO NO_CHECK_REQUIRED_COMPONENTS_MACRO)

  list(JOIN SVMO_SYSTEM_LIBRARIES " -l" system_flags)
  set(static_flags "-l${system_flags} ${SVMO_STATIC_LINK_FLAG}")
  set(pkgconfig_libs "-lsvmo${pkgconfig_rpath}")
  if(SVMO_LINKAGE STREQUAL "static")
    string(REGEX REPLACE "^lib|\\.(a|lib)$" "" static_stem "${SVMO_STATIC_NAME}")
    set(pkgconfig_libs "-l${static_stem} ${static_flags}")
  endif()
  file(RELATIVE_PATH up_to_prefix "${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig" "${CMAKE_INSTALL_PREFIX}/")
  string(REGEX REPLACE "/$" "" up_to_prefix "${up_to_prefix}")
  # An absolute folder replaces the prefix.
  set(prefix_variable "\${prefix}")
  cmake_path(APPEND prefix_variable "${CMAKE_INSTALL_LIBDIR}" OUTPUT_VARIABLE pkgconfig_libdir)
  cmake_path(APPEND prefix_variable "${CMAKE_INSTALL_INCLUDEDIR}" OUTPUT_VARIABLE pkgconfig_includedir)
  configure_file(cmake/svmo.pc.in "${package_dir}/svmo.pc" @ONLY)

  if(NOT SVMO_LINKAGE STREQUAL "static")
    if(WIN32)
      install(PROGRAMS "${SVMO_LIBRARY_DIR}/svmo.dll" DESTINATION "${CMAKE_INSTALL_BINDIR}")
    endif()
    install(FILES ${libraries} DESTINATION "${CMAKE_INSTALL_LIBDIR}")
  endif()
  if(NOT SVMO_LINKAGE STREQUAL "shared")
    install(FILES "${archive}" DESTINATION "${CMAKE_INSTALL_LIBDIR}")
  endif()
  install(DIRECTORY include/ DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}")
  install(FILES "${package_dir}/svmo-config.cmake" "${package_dir}/svmo-config-version.cmake"
                "${package_dir}/svmo-targets-library.cmake" DESTINATION "${package_destination}")
  install(FILES "${package_dir}/svmo.pc" DESTINATION "${CMAKE_INSTALL_LIBDIR}/pkgconfig")
  install(FILES LICENSE-APACHE LICENSE-MIT DESTINATION "${CMAKE_INSTALL_DATAROOTDIR}/doc/svmo")
endif()
