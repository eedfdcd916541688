pkg_check_modules(isal REQUIRED IMPORTED_TARGET libisal)
find_package(Eigen3 REQUIRED NO_MODULE)
if(Eigen3_VERSION VERSION_LESS 3.4)
  message(FATAL_ERROR "Eigen 3.4 or later is needed, and ${Eigen3_VERSION} was found.")
endif()
find_package(TBB REQUIRED)
pkg_check_modules(tiff REQUIRED libtiff-4)
pkg_check_modules(zip REQUIRED libzip)
find_package(tomlplusplus REQUIRED)
find_path(STB_INCLUDE_DIR stb_image_write.h PATH_SUFFIXES stb REQUIRED)
find_path(TINYOBJLOADER_INCLUDE_DIR tiny_obj_loader.h REQUIRED)
find_path(XXHASH_INCLUDE_DIR xxhash.h REQUIRED)
if(SSAO_EMBREE)
  find_package(embree 4 QUIET)
  if(NOT embree_FOUND)
    find_package(embree 3 QUIET)
  endif()
  if(NOT embree_FOUND)
    message(FATAL_ERROR "Embree 3 or 4 was not found. Install it (Debian, Ubuntu: libembree-dev), "
      "or give -DSSAO_EMBREE=OFF to build without what needs it.")
  endif()
endif()

file(GLOB embedded CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/shaders/* workflows/pages/*)
add_custom_command(OUTPUT embedded.cpp
  COMMAND ${CMAKE_COMMAND} "-DFILES=${embedded}" -DOUTPUT=embedded.cpp -P ${CMAKE_CURRENT_SOURCE_DIR}/cmake/embed.cmake
  DEPENDS ${embedded} cmake/embed.cmake
  VERBATIM)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.cpp)
set(api_sources ${sources})
list(FILTER api_sources INCLUDE REGEX "^api/")
list(REMOVE_ITEM api_sources api/cpp/arrays.cpp)  # It loops over vertices, so it is hot code.
set_source_files_properties(api/c/arguments.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON SKIP_PRECOMPILE_HEADERS ON
  COMPILE_OPTIONS -O2)  # So does this.
list(REMOVE_ITEM sources ${api_sources})
if(SSAO_EMBREE)
  list(FILTER sources EXCLUDE REGEX "ray_scene_absent.cpp$")
else()
  list(FILTER sources EXCLUDE REGEX "ray_scene_embree.cpp$")
endif()

# Cold code parses settings, plans runs and writes reports. It has no loop over pixels or triangles.
set(cold_files "core/settings/.*" "engine/.*" "render/pipeline/stage_times" "render/shading/prepare"
  "workflows/(batch|check|sweep|views)/.*" "workflows/compare/(verdict|scene_changes)" "render/gl/(glsl_text|shader_sources|tutorial_interface)")
# engine.cpp frees the frames, and at -O1 GCC keeps the empty loop that destroys each of their samples.
set(hot_files_among_them "workflows/sweep/(contact_sheet|thumbnails)" "workflows/views/depth_file" "engine/engine")
list(JOIN cold_files "|" cold_pattern)
list(JOIN hot_files_among_them "|" hot_pattern)
foreach(source IN LISTS sources)
  if(source MATCHES "^(${cold_pattern})[.]cpp$" AND NOT source MATCHES "^(${hot_pattern})[.]cpp$")
    list(APPEND cold_sources ${source})
  else()
    list(APPEND hot_sources ${source})
  endif()
endforeach()

# Every file that includes hwy/foreach_target.h is in one of these three lists.
set(simd_pixels render/raster/project_vertices.cpp render/raster/bins.cpp render/raster/draw_small.cpp render/raster/draw.cpp
  render/raster/resolve_attributes.cpp render/shading/lighting.cpp render/shading/pbr.cpp)
set(simd_occlusion render/occlusion/filters/blur.cpp render/occlusion/filters/denoise.cpp render/occlusion/filters/resample.cpp
  render/occlusion/ssao/sample_culling.cpp render/occlusion/ssao/depth_bounds.cpp render/trace/ray_sampler.cpp render/trace/shadows.cpp)
set(simd_ssao render/occlusion/ssao/flat_tile.cpp render/occlusion/ssao/ssao.cpp)
foreach(group simd_pixels simd_occlusion simd_ssao)
  list(REMOVE_ITEM hot_sources ${${group}})
  simd_group(${group} ${group} ${${group}})
  set_source_files_properties(${${group}} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
  list(APPEND hot_sources ${${group}})
endforeach()

# Left to itself, the compiler packs these files' plain loads into vectors, at twice the cost.
set_source_files_properties(${simd_ssao} PROPERTIES COMPILE_OPTIONS "-fno-tree-vectorize;-fno-tree-slp-vectorize")

# The fuzzers draw nothing, and Clang would take many minutes to instrument the SIMD code for them.
if(SSAO_SANITIZE MATCHES fuzzer)
  set_source_files_properties(${simd_pixels} ${simd_occlusion} ${simd_ssao}
    PROPERTIES COMPILE_OPTIONS -fno-sanitize=all SKIP_PRECOMPILE_HEADERS ON)
endif()

# Each of these configures a library with macros that must reach no other file.
set_source_files_properties(core/base/hash.cpp core/base/parallel.cpp formats/obj/tinyobjloader.cpp core/image/decode.cpp core/image/jpeg.cpp
  PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

# What code needs in order to include the internal headers.
add_library(ssao_headers INTERFACE)
target_include_directories(ssao_headers INTERFACE include .)
target_include_directories(ssao_headers SYSTEM INTERFACE ${STB_INCLUDE_DIR} ${TINYOBJLOADER_INCLUDE_DIR} ${XXHASH_INCLUDE_DIR})
target_compile_definitions(ssao_headers INTERFACE EGL_NO_X11)
target_link_libraries(ssao_headers INTERFACE fmt::fmt glm::glm hwy::hwy nlohmann_json::nlohmann_json PkgConfig::epoxy Threads::Threads)

# On x86-64, SIMD code is compiled for AVX-512, AVX2, SSSE3 and the baseline. The other targets of that
# processor have the vector width of one of these, and each would add a quarter to the time to compile it.
set(same_width HWY_SSE4 HWY_AVX3_DL HWY_AVX3_ZEN4 HWY_AVX3_SPR HWY_AVX10_2)
# The SIMD code keeps vectors in structs and arrays, which those of no fixed size cannot be.
set(no_fixed_size HWY_SVE HWY_SVE2 HWY_SVE_256 HWY_SVE2_128 HWY_RVV)
find_file(HWY_TARGETS_HEADER hwy/detect_targets.h REQUIRED)
file(READ ${HWY_TARGETS_HEADER} known_targets)
foreach(name IN LISTS same_width no_fixed_size)
  if(known_targets MATCHES "#define ${name} ")  # Older versions of Highway lack some of them.
    list(APPEND disabled_targets ${name})
  endif()
endforeach()
list(JOIN disabled_targets "|" disabled_targets)
target_compile_definitions(ssao_headers INTERFACE "HWY_DISABLED_TARGETS=(${disabled_targets})")

add_library(ssao_dependencies INTERFACE)
target_compile_definitions(ssao_dependencies INTERFACE TINYOBJLOADER_USE_DOUBLE)
target_include_directories(ssao_dependencies SYSTEM INTERFACE ${tiff_INCLUDE_DIRS} ${zip_INCLUDE_DIRS})
target_link_libraries(ssao_dependencies INTERFACE Eigen3::Eigen Iconv::Iconv meshoptimizer::meshoptimizer PkgConfig::codecs
  PkgConfig::isal TBB::tbb PkgConfig::openexr tomlplusplus::tomlplusplus ${CMAKE_DL_LIBS})

include(cmake/lazy_library.cmake)
list(GET tiff_LINK_LIBRARIES 0 tiff_file)
load_lazily(core/image/tiff.cpp TIFF ${tiff_file})
list(GET zip_LINK_LIBRARIES 0 zip_file)
load_lazily(formats/3mf/package.cpp ZIP ${zip_file})
if(SSAO_EMBREE)
  get_target_property(embree_file embree LOCATION)
  load_lazily(render/trace/ray_scene_embree.cpp EMBREE ${embree_file})
  get_target_property(embree_headers embree INTERFACE_INCLUDE_DIRECTORIES)
  target_include_directories(ssao_dependencies SYSTEM INTERFACE ${embree_headers})
  target_compile_definitions(ssao_headers INTERFACE SSAO_EMBREE_VERSION=${embree_VERSION_MAJOR})
endif()

foreach(kind hot cold)
  add_library(ssao_${kind} OBJECT ${${kind}_sources})
  target_link_libraries(ssao_${kind} PRIVATE ssao_headers ssao_dependencies)
endforeach()

# A larger group makes a clean build shorter, and the build after an edit longer. None should take much over half a minute.
unity_group(ssao_hot images core/ workflows/ api/)
unity_group(ssao_hot scene scene/ bake/simplify/)
unity_group(ssao_hot gltf formats/gltf/)
unity_group(ssao_hot obj_3mf formats/obj/ formats/3mf/)
unity_group(ssao_hot formats formats/)
unity_group(ssao_hot stages "render/(frame|raster|light|trace|occlusion|shading|path|gl)/")
unity_group(ssao_hot unwrap bake/unwrap/)
unity_group(ssao_hot render_bake render/ bake/ engine/)  # The only hot code that includes core/settings/settings.h.
unity_group(ssao_cold workflows "workflows/(batch|check|sweep|views)/")
unity_group(ssao_cold engine .)

if(CMAKE_SYSTEM_PROCESSOR STREQUAL "x86_64")
  set(intrinsics <immintrin.h>)
endif()
precompile_headers(ssao_hot ${intrinsics})
precompile_headers(ssao_cold)
optimise_lightly(ssao_cold)

# Everything, with its internal headers: what the program and the tests link.
add_library(ssao_core STATIC $<TARGET_OBJECTS:ssao_hot> $<TARGET_OBJECTS:ssao_cold> embedded.cpp)
target_link_libraries(ssao_core PUBLIC ssao_headers PRIVATE ssao_dependencies)

# The public C++ classes and C functions. The program does not use them, so its build leaves them out.
add_library(ssao_api OBJECT ${api_sources})
target_compile_definitions(ssao_api PRIVATE SSAO_VERSION="${PROJECT_VERSION}")
target_link_libraries(ssao_api PRIVATE ssao_headers ssao_dependencies)
unity_group(ssao_api api .)
reuse_precompiled_headers(ssao_api ssao_cold)
optimise_lightly(ssao_api)

# The installed library, which exports only what include/ssao/ declares. It names the hot objects for two reasons.
# Some hold public functions that nothing else calls. And the linker keeps the first copy of an inline function that
# it meets, which should be the fully optimised one.
add_library(ssao SHARED $<TARGET_OBJECTS:ssao_hot> $<TARGET_OBJECTS:ssao_api>)
add_library(ssao::ssao ALIAS ssao)
target_link_libraries(ssao PRIVATE ssao_core)
target_include_directories(ssao PUBLIC
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_features(ssao PUBLIC cxx_std_17)
# Raise this whenever a public type changes its layout, so that a stale binary asks for a rebuild and does not crash.
set_target_properties(ssao PROPERTIES SOVERSION 3)

# The Python package as it is in a wheel, but with the system's libraries: PYTHONPATH=build/python imports it.
file(GLOB python_sources CONFIGURE_DEPENDS api/python/ssao/*.py api/python/ssao/py.typed)
set(package ${PROJECT_BINARY_DIR}/python/ssao)
add_custom_command(OUTPUT ${package}/__init__.py
  COMMAND ${CMAKE_COMMAND} -E rm -rf ${package}
  COMMAND ${CMAKE_COMMAND} -E make_directory ${package}/_lib
  COMMAND ${CMAKE_COMMAND} -E copy ${python_sources} ${package}
  COMMAND ${CMAKE_COMMAND} -E create_symlink $<TARGET_FILE:ssao> ${package}/_lib/libssao.so
  DEPENDS ${python_sources} ssao
  VERBATIM)
add_custom_target(python ALL DEPENDS ${package}/__init__.py)

include(CMakePackageConfigHelpers)
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/ssao)
write_basic_package_version_file(ssaoConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(TARGETS ssao EXPORT ssao)
install(DIRECTORY include/ssao TYPE INCLUDE)
install(EXPORT ssao NAMESPACE ssao:: FILE ssaoConfig.cmake DESTINATION ${package_folder})
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/ssaoConfigVersion.cmake DESTINATION ${package_folder})
