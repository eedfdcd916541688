cmake_minimum_required(VERSION 3.22)
project(ssao-render VERSION 1.3.0 LANGUAGES CXX
  DESCRIPTION "Render ambient-occlusion images of 3D models, with no window and no GPU")

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

option(BUILD_TESTING "Build the tests" ON)
option(SSAO_EMBREE "Build with Embree, which the cpu device, --method rays, --score and bake need" ON)
set(SSAO_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)

# Fusing multiplies and adds at the compiler's whim would make pictures differ between builds.
add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -ffp-contract=off -fno-math-errno)
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
  add_compile_options(-Wno-restrict)  # GCC 12 raises it falsely for "literal" + std::string.
elseif(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  add_compile_options(-Wno-dangling-reference)  # Later ones raise it falsely for a call that takes a lambda.
endif()
if(SSAO_SANITIZE)
  add_compile_options(-fsanitize=${SSAO_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${SSAO_SANITIZE})
endif()

include(lib/cmake/compile_time.cmake)

# conda-forge's assimp.pc has backslashes, about which CMake 4.4 would otherwise warn.
if(POLICY CMP0219)
  cmake_policy(SET CMP0219 NEW)
endif()

# These libraries are linked by more than one folder.
find_package(fmt REQUIRED)
find_package(GIF REQUIRED)
find_package(glm REQUIRED)
find_package(hwy REQUIRED)
find_package(Iconv REQUIRED)
find_package(meshoptimizer REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
pkg_check_modules(codecs REQUIRED IMPORTED_TARGET expat libwebp libwebpmux)
# Debian 13's draco.pc names a folder that does not exist.
find_library(DRACO_LIBRARY draco REQUIRED)
find_path(DRACO_INCLUDE_DIR draco/compression/decode.h REQUIRED)
target_link_libraries(PkgConfig::codecs INTERFACE ${DRACO_LIBRARY} GIF::GIF)
target_include_directories(PkgConfig::codecs INTERFACE ${DRACO_INCLUDE_DIR})
pkg_check_modules(epoxy REQUIRED IMPORTED_TARGET epoxy)
pkg_check_modules(openexr REQUIRED IMPORTED_TARGET OpenEXR)

include(GNUInstallDirs)
add_subdirectory(lib)
add_subdirectory(app)
if(BUILD_TESTING)
  enable_testing()
  add_subdirectory(tests)
endif()

# For app/packaging, which bundles them.
get_property(late_libraries GLOBAL PROPERTY late_libraries)
file(WRITE ${PROJECT_BINARY_DIR}/late-libraries.txt "${late_libraries}")

install(FILES README.md CONTRIBUTING.md TYPE DOC)
install(DIRECTORY docs scenes TYPE DOC REGEX "(scenes|images)/[^/]*[.]py$" EXCLUDE PATTERN __pycache__ EXCLUDE)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "ssao-render maintainers")
set(CPACK_PACKAGE_DESCRIPTION
  "ssao-render renders OBJ, glTF, FBX, STL, STEP and other models to PNG files\nwith ambient occlusion. It also checks golden images, sweeps settings, path\ntraces, and bakes textures. The package includes its C++ and C library.")
set(CPACK_PRE_BUILD_SCRIPTS ${PROJECT_SOURCE_DIR}/app/packaging/debian/prepare.cmake)
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${PROJECT_SOURCE_DIR}/app/packaging/debian/triggers)
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION graphics)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
# These are loaded at run time, where dpkg-shlibdeps cannot see them.
get_property(late_packages GLOBAL PROPERTY late_packages)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "libegl1, libegl-mesa0, libgl1-mesa-dri, libopengl0${late_packages}")
# Its trigger takes in our MIME types.
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS shared-mime-info)
include(CPack)
