# svmo_add_archive(<target> FROM <cargo's product> TO <path> PUBLIC <regular expression> [HIDE])
#
# Adds a target that makes a static library to ship. For ELF, seal-archive.cmake says how, and why.
function(svmo_add_archive target)
  cmake_parse_arguments(PARSE_ARGV 1 archive "HIDE" "FROM;TO;PUBLIC" "")
  set(input "${SVMO_CARGO_OUTPUT}/${archive_FROM}")
  set(script "${PROJECT_SOURCE_DIR}/cmake/seal-archive.cmake")
  set(command "${CMAKE_COMMAND}")
  if(CMAKE_EXECUTABLE_FORMAT STREQUAL "ELF")
    set(arguments "-DINPUT=${input}" "-DOUTPUT=${archive_TO}" "-DPUBLIC=${archive_PUBLIC}" -DHIDE=${archive_HIDE}
                  "-DCC=${CMAKE_C_COMPILER}" "-DLD=${CMAKE_LINKER}" "-DOBJCOPY=${CMAKE_OBJCOPY}"
                  "-DREADELF=${CMAKE_READELF}" "-DAR=${CMAKE_AR}" -P "${script}")
  elseif(MINGW)
    set(command "${CMAKE_OBJCOPY}")
    set(arguments --strip-debug -R .llvmbc -R .llvmcmd "${input}" "${archive_TO}")
  else()
    set(arguments -E copy "${input}" "${archive_TO}")
  endif()
  add_custom_command(OUTPUT "${archive_TO}" COMMAND "${command}" ${arguments} DEPENDS "${input}" "${script}" VERBATIM)
  add_custom_target(${target} ALL DEPENDS "${archive_TO}")
  add_dependencies(${target} svmo_cargo)
endfunction()

# Sets `result` to the file name of a static library, as cargo and the platform's linker have it.
function(svmo_archive_name result name)
  if(SVMO_MSVC_ABI)
    set(${result} "${name}.lib" PARENT_SCOPE)
  else()
    set(${result} "lib${name}.a" PARENT_SCOPE)
  endif()
endfunction()
