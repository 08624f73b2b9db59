# find_package(svmo). Every path follows from this file's own, so the prefix can be moved.

get_filename_component(SVMO_PREFIX "${CMAKE_CURRENT_LIST_DIR}/../../.." ABSOLUTE)
set(SVMO_LIBRARY_DIR "${SVMO_PREFIX}/lib")
set(SVMO_INCLUDE_DIR "${SVMO_PREFIX}/include")

if(NOT TARGET svmo::svmo)
  # Each part that was installed has a file of targets here.
  file(GLOB svmo_parts "${CMAKE_CURRENT_LIST_DIR}/svmo-targets-*.cmake")
  foreach(svmo_part IN LISTS svmo_parts)
    include("${svmo_part}")
  endforeach()
  unset(svmo_parts)
endif()
