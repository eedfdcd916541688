# The programs that read FBX, COLLADA and STEP. They are separate from the library, so that a crash in Assimp or
# OpenCASCADE ends only the helper. They are built without sanitizers, which cannot start under a memory limit.
foreach(property COMPILE_OPTIONS LINK_OPTIONS)
  get_directory_property(options ${property})
  list(FILTER options EXCLUDE REGEX "sanitize")
  set_directory_properties(PROPERTIES ${property} "${options}")
endforeach()

set(core ${PROJECT_SOURCE_DIR}/lib/core)
add_library(ssao_serve STATIC serve.cpp
  ${core}/base/base64.cpp ${core}/base/text.cpp ${core}/base/url.cpp
  ${core}/platform/limits.cpp ${core}/platform/parent_process.cpp ${core}/platform/threads.cpp)
target_include_directories(ssao_serve PUBLIC .. ${PROJECT_SOURCE_DIR}/lib)
target_link_libraries(ssao_serve PUBLIC fmt::fmt glm::glm Threads::Threads)
unity_group(ssao_serve serve .)

add_custom_target(helpers)
add_dependencies(ssao-render helpers)
add_dependencies(ssao helpers)

function(add_helper name)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${name}/*.cpp)
  add_executable(ssao-read-${name} ${sources})
  target_link_libraries(ssao-read-${name} PRIVATE ssao_serve ${ARGN})
  unity_group(ssao-read-${name} ${name} .)
  set_target_properties(ssao-read-${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/libexec/ssao-render)
  add_dependencies(helpers ssao-read-${name})
  install(TARGETS ssao-read-${name} DESTINATION libexec/ssao-render)
endfunction()

pkg_check_modules(assimp IMPORTED_TARGET assimp pugixml zlib)
if(assimp_FOUND)
  add_helper(assimp PkgConfig::assimp meshoptimizer::meshoptimizer)
else()
  message(WARNING "FBX and COLLADA cannot be read without Assimp and pugixml (Debian, Ubuntu: libassimp-dev, libpugixml-dev).")
endif()

# OpenCASCADE is found by hand, because its own CMake files need all of its modules to be installed.
# Version 7.8 renamed the STEP libraries.
find_path(OCCT_INCLUDE_DIR STEPCAFControl_Reader.hxx PATH_SUFFIXES opencascade)
find_library(OCCT_STEP_LIBRARY NAMES TKDESTEP TKXDESTEP)
if(OCCT_INCLUDE_DIR AND OCCT_STEP_LIBRARY)
  add_helper(step ${OCCT_STEP_LIBRARY} TKXCAF TKLCAF TKXSBase TKMesh TKShHealing TKTopAlgo TKGeomBase TKBRep TKG3d TKMath TKernel)
  optimise_lightly(ssao-read-step)  # OpenCASCADE does the work.
  if(OCCT_STEP_LIBRARY MATCHES TKXDESTEP)
    target_link_libraries(ssao-read-step PRIVATE TKSTEP TKSTEPBase)
  endif()
  target_include_directories(ssao-read-step SYSTEM PRIVATE ${OCCT_INCLUDE_DIR})
else()
  message(WARNING "STEP cannot be read without OpenCASCADE (Debian, Ubuntu: libocct-data-exchange-dev).")
endif()
