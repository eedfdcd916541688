pkg_check_modules(isal REQUIRED IMPORTED_TARGET libisal)
find_package(Eigen3 3.4 REQUIRED)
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

file(GLOB embedded CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/shaders/* batch/pages/*)
add_custom_command(OUTPUT embedded.cpp
  COMMAND ${CMAKE_COMMAND} "-DFILES=${embedded}" -DOUTPUT=embedded.cpp -P ${CMAKE_CURRENT_SOURCE_DIR}/cmake/embed.cmake
  DEPENDS ${embedded} cmake/embed.cmake
  VERBATIM)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
list(FILTER sources EXCLUDE REGEX "/api/api.cpp$|/capi/ssao_c.cpp$")
if(SSAO_EMBREE)
  list(FILTER sources EXCLUDE REGEX "ray_scene_absent.cpp$")
else()
  list(FILTER sources EXCLUDE REGEX "ray_scene_embree.cpp$")
endif()

# Left to itself, the compiler packs these files' plain loads into vectors, at twice the cost.
set_source_files_properties(occlusion/ssao/ssao.cpp occlusion/ssao/flat_tile.cpp PROPERTIES COMPILE_OPTIONS "-fno-tree-vectorize;-fno-tree-slp-vectorize")


# Everything, with its internal headers: what the program and the tests link.
add_library(ssao_core STATIC ${sources} embedded.cpp)
target_include_directories(ssao_core PUBLIC include .)
target_include_directories(ssao_core SYSTEM PUBLIC ${STB_INCLUDE_DIR} ${TINYOBJLOADER_INCLUDE_DIR} ${XXHASH_INCLUDE_DIR})
target_compile_definitions(ssao_core PUBLIC EGL_NO_X11 PRIVATE TINYOBJLOADER_USE_DOUBLE)
# The vector code keeps vectors in structs and arrays, which those of no fixed size cannot be.
target_compile_definitions(ssao_core PUBLIC "HWY_DISABLED_TARGETS=(HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV)")
target_link_libraries(ssao_core
  PUBLIC fmt::fmt glm::glm hwy::hwy nlohmann_json::nlohmann_json PkgConfig::epoxy Threads::Threads
  PRIVATE Eigen3::Eigen meshoptimizer::meshoptimizer PkgConfig::codecs PkgConfig::isal TBB::tbb PkgConfig::openexr tomlplusplus::tomlplusplus ${CMAKE_DL_LIBS})

include(cmake/late.cmake)
list(GET tiff_LINK_LIBRARIES 0 tiff_file)
load_late(image/tiff.cpp TIFF ${tiff_file})
list(GET zip_LINK_LIBRARIES 0 zip_file)
load_late(formats/3mf/package.cpp ZIP ${zip_file})
target_include_directories(ssao_core SYSTEM PRIVATE ${tiff_INCLUDE_DIRS} ${zip_INCLUDE_DIRS})
if(SSAO_EMBREE)
  get_target_property(embree_file embree LOCATION)
  load_late(trace/ray_scene_embree.cpp EMBREE ${embree_file})
  target_include_directories(ssao_core SYSTEM PRIVATE $<TARGET_PROPERTY:embree,INTERFACE_INCLUDE_DIRECTORIES>)
  target_compile_definitions(ssao_core PUBLIC SSAO_EMBREE_VERSION=${embree_VERSION_MAJOR})
endif()

# The installed library, which exports only what include/ssao/ declares.
add_library(ssao SHARED api/api.cpp capi/ssao_c.cpp)
target_compile_definitions(ssao PRIVATE SSAO_VERSION="${PROJECT_VERSION}")
add_library(ssao::ssao ALIAS ssao)
target_link_libraries(ssao PRIVATE ssao_core)
# Nothing in api.cpp calls these public functions, so the linker would leave them in the archive.
target_sources(ssao PRIVATE "$<FILTER:$<TARGET_OBJECTS:ssao_core>,INCLUDE,(image_file|compare)[.]cpp>")
target_include_directories(ssao PUBLIC
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_features(ssao PUBLIC cxx_std_17)
# Raise this whenever a public type changes its layout, so that a stale binary asks for a rebuild and does not crash.
set_target_properties(ssao PROPERTIES SOVERSION 3)

# The Python package as it is in a wheel, but with the system's libraries: PYTHONPATH=build/python imports it.
file(GLOB python_sources CONFIGURE_DEPENDS python/ssao/*.py python/ssao/py.typed)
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
