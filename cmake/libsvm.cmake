# The LIBSVM drop-in. It all goes under lib/svmo, where no other program finds it by accident.

set(dropin_dir "${SVMO_LIBRARY_DIR}/svmo")
set(dropin_programs svm-train svm-predict svm-scale)
list(TRANSFORM dropin_programs APPEND "${CMAKE_EXECUTABLE_SUFFIX}")
svmo_archive_name(cargo_dropin svm_337)
list(APPEND SVMO_CARGO_PACKAGES svmo-libsvm)
list(APPEND SVMO_CARGO_PRODUCTS ${dropin_programs} ${cargo_dropin})

# The ordinals are LIBSVM's, because a program that was linked with its import library asks for numbers, not names.
set(dll_exports
  "svm_train @1" "svm_cross_validation @2" "svm_save_model @3" "svm_load_model @4" "svm_get_svm_type @5"
  "svm_get_nr_class @6" "svm_get_labels @7" "svm_get_svr_probability @8" "svm_predict_values @9" "svm_predict @10"
  "svm_predict_probability @11" "svm_free_model_content @12" "svm_free_and_destroy_model @13" "svm_destroy_param @14"
  "svm_check_parameter @15" "svm_check_probability_model @16" "svm_set_print_string_function @17"
  "svm_get_sv_indices @18" "svm_get_nr_sv @19"
  svm_save_model_to_memory svm_load_model_from_memory svm_free_memory "libsvm_version DATA")

# The library under its SONAME, with links for the other names of that layout.
function(svmo_add_libsvm_links target product folder abi other_abi)
  set(link_name "libsvm${CMAKE_SHARED_LIBRARY_SUFFIX}")
  if(APPLE)
    set(soname "libsvm.${abi}.dylib")
    # LIBSVM's own build uses this name on macOS too.
    set(own_name_link COMMAND "${CMAKE_COMMAND}" -E create_symlink ${soname} libsvm.so.${abi})
  else()
    set(soname "${link_name}.${abi}")
  endif()
  add_custom_target(${target} ALL
    COMMAND "${CMAKE_COMMAND}" -E copy_if_different "${SVMO_CARGO_OUTPUT}/${product}" ${soname}
    COMMAND "${CMAKE_COMMAND}" -E create_symlink ${soname} libsvm.so.${other_abi}
    ${own_name_link}
    COMMAND "${CMAKE_COMMAND}" -E create_symlink ${soname} ${link_name}
    WORKING_DIRECTORY "${folder}"
    VERBATIM)
  add_dependencies(${target} svmo_cargo)
endfunction()

# One layout's folder: its shared library and its header.
function(svmo_add_libsvm_layout release abi other_abi)
  string(REPLACE "." "" LIBSVM_VERSION ${release})
  set(folder "${dropin_dir}/libsvm-${release}")
  set(target svmo_libsvm_${LIBSVM_VERSION})

  # Upstream's header is "svm.h", and Debian's <libsvm/svm.h>.
  configure_file(bindings/libsvm/svm.h.in "${folder}/svm.h" @ONLY)
  configure_file(bindings/libsvm/svm.h.in "${folder}/libsvm/svm.h" @ONLY)
  if(WIN32)
    svmo_archive_name(product svm_${LIBSVM_VERSION})
    if(release VERSION_LESS 3.30)
      list(APPEND dll_exports svm_set_num_threads svm_get_max_threads)
    endif()
    svmo_add_dll(${target} FROM ${product} NAME libsvm FOLDER "${folder}" EXPORTS ${dll_exports})
  else()
    set(product "libsvm_${LIBSVM_VERSION}${CMAKE_SHARED_LIBRARY_SUFFIX}")
    svmo_add_libsvm_links(${target} ${product} "${folder}" ${abi} ${other_abi})
  endif()
  set(SVMO_CARGO_PACKAGES ${SVMO_CARGO_PACKAGES} svmo-libsvm-${LIBSVM_VERSION} PARENT_SCOPE)
  set(SVMO_CARGO_PRODUCTS ${SVMO_CARGO_PRODUCTS} ${product} PARENT_SCOPE)
endfunction()

svmo_add_libsvm_layout(3.24 3 2)
svmo_add_libsvm_layout(3.37 4 3)

# Both archives are cut from one of cargo's. LIBSVM's names stay visible, as they are in a library that compiles LIBSVM.
svmo_archive_name(dropin_static_name svm)
svmo_archive_name(shim_name svmo_shim)
svmo_add_archive(svmo_libsvm_static FROM ${cargo_dropin} TO "${dropin_dir}/libsvm-3.37/${dropin_static_name}"
                 PUBLIC "svm_[a-z_]+|libsvm_version")
svmo_add_archive(svmo_shim FROM ${cargo_dropin} TO "${dropin_dir}/shim/${shim_name}" PUBLIC "svmo_shim_[a-z_]+" HIDE)
configure_file(bindings/libsvm/shim/svm.cpp "${dropin_dir}/shim/svm.cpp" COPYONLY)

configure_file(cmake/svmo-targets-libsvm.cmake.in "${package_dir}/svmo-targets-libsvm.cmake" @ONLY)
include("${package_dir}/svmo-targets-libsvm.cmake")
set_target_properties(svmo::libsvm svmo::shim PROPERTIES IMPORTED_GLOBAL TRUE)
add_dependencies(svmo::libsvm svmo_libsvm_static)
add_dependencies(svmo::shim svmo_shim)

if(SVMO_INSTALL)
  list(TRANSFORM dropin_programs PREPEND "${SVMO_CARGO_OUTPUT}/")
  install(PROGRAMS ${dropin_programs} DESTINATION "${CMAKE_INSTALL_LIBDIR}/svmo/bin")
  install(DIRECTORY "${dropin_dir}/libsvm-3.24" "${dropin_dir}/libsvm-3.37" "${dropin_dir}/shim"
          DESTINATION "${CMAKE_INSTALL_LIBDIR}/svmo")
  install(FILES "${package_dir}/svmo-targets-libsvm.cmake" DESTINATION "${package_destination}")
endif()
