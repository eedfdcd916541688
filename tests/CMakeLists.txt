find_package(GTest REQUIRED)
find_package(rapidcheck REQUIRED)
find_package(X11 REQUIRED)
find_package(Python3 3.9 REQUIRED COMPONENTS Interpreter)

file(GLOB unit_tests CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */*_test.cpp)
add_executable(ssao-tests ${unit_tests} support/support.cpp occlusion/oracle.cpp)
target_include_directories(ssao-tests PRIVATE .)
target_compile_definitions(ssao-tests PRIVATE SSAO_SOURCE_DIR="${PROJECT_SOURCE_DIR}" SSAO_PROGRAM="$<TARGET_FILE:ssao-render>")
add_dependencies(ssao-tests ssao-render)
target_compile_options(ssao-tests PRIVATE -O1)  # Halves the time to compile them.
target_sources(ssao-tests PRIVATE ${PROJECT_SOURCE_DIR}/lib/api/api.cpp)
target_link_libraries(ssao-tests PRIVATE ssao_core GTest::gmock_main rapidcheck meshoptimizer::meshoptimizer PkgConfig::codecs PkgConfig::openexr X11::X11)

add_library(crash MODULE support/crash.cpp)

include(GoogleTest)
gtest_discover_tests(ssao-tests DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60)

file(GLOB cli_tests CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/cli cli/test_*.py)
foreach(file IN LISTS cli_tests)
  string(REGEX REPLACE "^test_(.*)[.]py$" "cli.\\1" name ${file})
  add_test(NAME ${name} COMMAND Python3::Interpreter -m unittest ${file} WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/cli)
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "SSAO_BUILD=${PROJECT_BINARY_DIR}")
endforeach()

# A sanitized library cannot be loaded into Python, or bundled. Debian's own Python is the one with its packages.
if(SSAO_EMBREE AND NOT SSAO_SANITIZE)
  find_program(SSAO_TEST_PYTHON python3 HINTS /usr/bin DOC "A Python with numpy, Pillow, pytest, distributed and mypy")
  file(GLOB python_tests CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/python python/test_*.py)
  foreach(file IN LISTS python_tests)
    string(REGEX REPLACE "^test_(.*)[.]py$" "python.\\1" name ${file})
    add_test(NAME ${name} COMMAND ${SSAO_TEST_PYTHON} -m pytest -q -p no:cacheprovider ${file}
      WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/python)
    set_tests_properties(${name} PROPERTIES ENVIRONMENT "SSAO_BUILD=${PROJECT_BINARY_DIR}")
  endforeach()
endif()

set(check_goldens $<TARGET_FILE:ssao-render> check ${PROJECT_SOURCE_DIR}/golden/suite.toml)
set(golden_suite Python3::Interpreter ${CMAKE_CURRENT_SOURCE_DIR}/golden_suite.py)
if(SSAO_EMBREE)
  add_test(NAME golden COMMAND ${check_goldens} --report ${PROJECT_BINARY_DIR}/report)
  add_test(NAME golden.cpu COMMAND ${golden_suite} --without OpenGL -- ${check_goldens} --device cpu)
else()
  add_test(NAME golden COMMAND ${golden_suite} --without Embree -- ${check_goldens} --report ${PROJECT_BINARY_DIR}/report)
endif()

# Built everywhere, so that it cannot rot; only Clang can link it with libFuzzer.
foreach(name scene answer)
  add_library(fuzz-${name}-object OBJECT fuzz/fuzz_${name}.cpp)
  target_link_libraries(fuzz-${name}-object PUBLIC ssao_core)
  if(SSAO_SANITIZE MATCHES "fuzzer")
    add_executable(fuzz-${name} $<TARGET_OBJECTS:fuzz-${name}-object>)
    target_link_libraries(fuzz-${name} PRIVATE ssao_core)
    target_link_options(fuzz-${name} PRIVATE -fsanitize=fuzzer)
  endif()
endforeach()
