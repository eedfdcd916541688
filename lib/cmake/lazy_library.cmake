# Lets one source file open a shared library through core/platform/lazy_library.h, in place of linking it.
function(load_lazily source key file)
  execute_process(COMMAND ${CMAKE_OBJDUMP} -p ${file} OUTPUT_VARIABLE headers)
  if(NOT headers MATCHES "SONAME +([^\n]+)")
    message(FATAL_ERROR "${file} must be a shared library.")
  endif()
  get_filename_component(folder ${file} DIRECTORY)
  set_source_files_properties(${source} PROPERTIES COMPILE_DEFINITIONS
    "SSAO_${key}_NAME=\"${CMAKE_MATCH_1}\";SSAO_${key}_FOLDER=\"${folder}\"")

  set_property(GLOBAL APPEND_STRING PROPERTY late_libraries "${CMAKE_MATCH_1} ${file}\n")

  # dpkg-shlibdeps cannot see it, so the .deb must name its package.
  file(REAL_PATH ${file} real)
  execute_process(COMMAND dpkg-query --search ${real} OUTPUT_VARIABLE owner ERROR_QUIET)
  if(owner MATCHES "^[^:]+")
    set_property(GLOBAL APPEND_STRING PROPERTY late_packages ", ${CMAKE_MATCH_0}")
  endif()
endfunction()
