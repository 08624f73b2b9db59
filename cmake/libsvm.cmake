# The LIBSVM drop-in. It all goes under lib/svmo, where no other program finds it by accident.

set(dropin_dir "${SVMO_LIBRARY_DIR}/svmo")
set(dropin_programs svm-train svm-predict svm-scale)
list(APPEND SVMO_CARGO_PACKAGES svmo-libsvm)
list(APPEND SVMO_CARGO_PRODUCTS ${dropin_programs} libsvm_337.a)

# One layout's folder: the library under its SONAME, links for the other names of that layout, and the header.
function(svmo_add_libsvm_layout release abi other_abi)
  string(REPLACE "." "" LIBSVM_VERSION ${release})
  set(folder "${dropin_dir}/libsvm-${release}")
  set(product "libsvm_${LIBSVM_VERSION}${CMAKE_SHARED_LIBRARY_SUFFIX}")
  set(link_name "libsvm${CMAKE_SHARED_LIBRARY_SUFFIX}")
  if(APPLE)
    set(soname "libsvm.${abi}.dylib")
  else()
    set(soname "${link_name}.${abi}")
  endif()

  # Upstream's header is "svm.h", and Debian's <libsvm/svm.h>.
  configure_file(bindings/libsvm/svm.h.in "${folder}/svm.h" @ONLY)
  configure_file(bindings/libsvm/svm.h.in "${folder}/libsvm/svm.h" @ONLY)
  add_custom_target(svmo_libsvm_${LIBSVM_VERSION} ALL
    COMMAND "${CMAKE_COMMAND}" -E copy_if_different "${SVMO_CARGO_OUTPUT}/${product}" ${soname}
    COMMAND "${CMAKE_COMMAND}" -E create_symlink ${soname} libsvm.so.${other_abi}
    COMMAND "${CMAKE_COMMAND}" -E create_symlink ${soname} ${link_name}
    WORKING_DIRECTORY "${folder}"
    VERBATIM)
  add_dependencies(svmo_libsvm_${LIBSVM_VERSION} svmo_cargo)
  set(SVMO_CARGO_PACKAGES ${SVMO_CARGO_PACKAGES} svmo-libsvm-${LIBSVM_VERSION} PARENT_SCOPE)
  set(SVMO_CARGO_PRODUCTS ${SVMO_CARGO_PRODUCTS} ${product} PARENT_SCOPE)
endfunction()

svmo_add_libsvm_layout(3.24 3 2)
svmo_add_libsvm_layout(3.37 4 3)

# Both archives are cut from one of cargo's. LIBSVM's names stay visible, as they are in a library that compiles LIBSVM.
svmo_add_archive(svmo_libsvm_static FROM libsvm_337.a TO "${dropin_dir}/libsvm-3.37/libsvm.a"
                 PUBLIC "svm_[a-z_]+|libsvm_version")
svmo_add_archive(svmo_shim FROM libsvm_337.a TO "${dropin_dir}/shim/libsvmo_shim.a" PUBLIC "svmo_shim_[a-z_]+" HIDE)
configure_file(bindings/libsvm/shim/svm.cpp "${dropin_dir}/shim/svm.cpp" COPYONLY)

configure_file(cmake/svmo-targets-libsvm.cmake.in "${package_dir}/svmo-targets-libsvm.cmake" @ONLY)
include("${package_dir}/svmo-targets-libsvm.cmake")
set_target_properties(svmo::libsvm svmo::shim PROPERTIES IMPORTED_GLOBAL TRUE)
add_dependencies(svmo::libsvm svmo_libsvm_static)
add_dependencies(svmo::shim svmo_shim)

if(SVMO_INSTALL)
  list(TRANSFORM dropin_programs PREPEND "${SVMO_CARGO_OUTPUT}/")
  install(PROGRAMS ${dropin_programs} DESTINATION lib/svmo/bin)
  install(DIRECTORY "${dropin_dir}/libsvm-3.24" "${dropin_dir}/libsvm-3.37" "${dropin_dir}/shim" DESTINATION lib/svmo)
  install(FILES "${package_dir}/svmo-targets-libsvm.cmake" DESTINATION lib/cmake/svmo)
endif()
