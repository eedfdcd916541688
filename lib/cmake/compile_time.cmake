# What keeps the build short: unity groups, precompiled headers, less optimisation for cold code, and ccache.
# docs/guides/building.md explains each, and what it asks of a source file.

option(SSAO_UNITY "Compile related files together, and precompile the third-party headers" ON)
option(SSAO_CCACHE "Compile through ccache, if it is installed" ON)

if(SSAO_CCACHE AND NOT DEFINED CMAKE_CXX_COMPILER_LAUNCHER)
  find_program(CCACHE_PROGRAM ccache)
  if(CCACHE_PROGRAM)
    # Without this sloppiness, ccache stores nothing that uses a precompiled header.
    set(CMAKE_CXX_COMPILER_LAUNCHER
      ${CMAKE_COMMAND} -E env CCACHE_SLOPPINESS=pch_defines,time_macros ${CCACHE_PROGRAM})
  endif()
endif()

if(SSAO_UNITY AND CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  # GCC takes a source file in a unity group for a header, in which an anonymous namespace would be a mistake.
  add_compile_options(-Wno-subobject-linkage)
endif()

# Compiles as one translation unit those source files of the target whose paths start with one of the regular
# expressions that follow the group's name. A file stays in the first group that takes it. A file with compile
# options or definitions of its own is compiled alone.
function(unity_group target group)
  if(NOT SSAO_UNITY)
    return()
  endif()
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  list(JOIN ARGN "|" starts)
  get_target_property(sources ${target} SOURCES)
  list(FILTER sources INCLUDE REGEX "^(${starts})")
  foreach(source IN LISTS sources)
    get_source_file_property(taken ${source} UNITY_GROUP)
    if(NOT taken)
      set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
    endif()
  endforeach()
endfunction()

# The same for SIMD code, which Highway includes once for each instruction set. CMake's own unity file cannot be
# included again, so this writes one that can. The list called `result` gets the files that are to be compiled.
function(simd_group result group)
  set(files ${ARGN})
  if(SSAO_UNITY)
    set(files ${CMAKE_CURRENT_BINARY_DIR}/${group}.cpp)
    list(TRANSFORM ARGN REPLACE ".+" "#include \"\\0\"\n" OUTPUT_VARIABLE includes)
    list(JOIN includes "" includes)
    file(CONFIGURE OUTPUT ${files} CONTENT "#define HWY_TARGET_INCLUDE \"${files}\"\n${includes}" @ONLY)
  endif()
  set(${result} ${files} PARENT_SCOPE)
endfunction()

# Precompiles the standard, fmt, GLM and JSON headers, and any others that are given. The
# project's own headers do not belong here, since a change to one would then recompile the whole target.
function(precompile_headers target)
  if(SSAO_UNITY)
    target_precompile_headers(${target} PRIVATE
      <algorithm> <array> <atomic> <bit> <charconv> <chrono> <cmath> <filesystem> <functional> <map> <memory>
      <mutex> <numeric> <optional> <set> <span> <string> <unordered_map> <variant> <vector>
      <fmt/format.h> <glm/glm.hpp> <nlohmann/json.hpp> ${ARGN})
  endif()
endfunction()

# Lets the target use the precompiled headers of another one, which must have the same compile options.
function(reuse_precompiled_headers target other)
  if(SSAO_UNITY)
    target_precompile_headers(${target} REUSE_FROM ${other})
  endif()
endfunction()

# For a target whose speed nobody waits on. It compiles in about three quarters of the time.
function(optimise_lightly target)
  target_compile_options(${target} PRIVATE $<$<CONFIG:Release,RelWithDebInfo>:-O1>)
endfunction()
