# Lets `target` include the bytes of the file `model` as embedded_model.inc, inside the braces of an array.
function(embed_model target model)
  file(READ "${model}" digits HEX)
  string(REGEX REPLACE "(..)" "0x\\1,\n" bytes "${digits}")
  set(folder "${CMAKE_CURRENT_BINARY_DIR}/${target}-model")
  file(WRITE "${folder}/embedded_model.inc" "${bytes}")
  target_include_directories(${target} PRIVATE "${folder}")
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${model}")
endfunction()
