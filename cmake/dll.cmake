# svmo_add_dll(<target> FROM <cargo's static library> NAME <without .dll> FOLDER <path> EXPORTS <line>...)
#
# Links a DLL, and makes its import library and its .def file, all in one folder. Cargo's own DLL would have the crate's
# name, and would export the functions of every crate below it.
function(svmo_add_dll target)
  cmake_parse_arguments(PARSE_ARGV 1 dll "" "FROM;NAME;FOLDER" "EXPORTS")
  list(JOIN dll_EXPORTS "\n  " exports)
  set(definitions "${dll_FOLDER}/${dll_NAME}.def")
  file(CONFIGURE OUTPUT "${definitions}" CONTENT "LIBRARY ${dll_NAME}.dll\nEXPORTS\n  ${exports}\n" @ONLY)
  # CMake links nothing without a source.
  set(source "${PROJECT_BINARY_DIR}/empty.c")
  file(CONFIGURE OUTPUT "${source}" CONTENT "typedef int empty;\n")

  add_library(${target} SHARED "${source}" "${definitions}")
  target_link_libraries(${target} PRIVATE "${SVMO_CARGO_OUTPUT}/${dll_FROM}" ${SVMO_SYSTEM_LIBRARIES})
  if(SVMO_MSVC_ABI)
    target_link_options(${target} PRIVATE LINKER:/OPT:REF)
  else()
    target_link_options(${target} PRIVATE -static -Wl,--gc-sections)
  endif()
  # A generator expression keeps a generator of several configurations from adding a folder for each.
  set_target_properties(${target} PROPERTIES
    OUTPUT_NAME ${dll_NAME} PREFIX "" IMPORT_PREFIX "" IMPORT_SUFFIX .lib DEBUG_POSTFIX ""
    RUNTIME_OUTPUT_DIRECTORY "$<1:${dll_FOLDER}>" ARCHIVE_OUTPUT_DIRECTORY "$<1:${dll_FOLDER}>"
    MSVC_RUNTIME_LIBRARY MultiThreadedDLL)
  add_dependencies(${target} svmo_cargo)
endfunction()
