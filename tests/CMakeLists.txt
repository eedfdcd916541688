find_package(GTest REQUIRED)
find_package(rapidcheck REQUIRED)
find_package(X11 REQUIRED)
find_package(Python3 3.9 REQUIRED COMPONENTS Interpreter)

# Every test has at least one of the labels unit, golden, cli and python. Those that `./dev test --quick` runs have the
# label quick too. A label that starts with needs- tells `./dev test` what to install before the test runs.
set(SSAO_DISABLED_LABELS "" CACHE STRING "Labels, such as needs-blender, of the tests that this system cannot run")

# The unit tests. They compile in a few large unity groups, since GoogleTest's templates cost more than the tests.
file(GLOB unit_tests CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */*_test.cpp)
add_executable(ssao-tests ${unit_tests} support/support.cpp render/oracle.cpp render/simd_lanes.cpp)
target_include_directories(ssao-tests PRIVATE .)
target_compile_definitions(ssao-tests PRIVATE SSAO_SOURCE_DIR="${PROJECT_SOURCE_DIR}" SSAO_PROGRAM="$<TARGET_FILE:ssao-render>")
add_dependencies(ssao-tests ssao-render)
target_link_libraries(ssao-tests PRIVATE ssao_api ssao_core GTest::gmock_main rapidcheck meshoptimizer::meshoptimizer PkgConfig::codecs PkgConfig::openexr X11::X11)
set_source_files_properties(api/glx_test.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)  # X11 defines None and Bool.
set_source_files_properties(render/simd_lanes.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)  # It includes itself.
unity_group(ssao-tests files core/ formats/ scene/ workflows/)
unity_group(ssao-tests transport api/ bake/ "render/(bsdf|closed_forms|environment)_test")
unity_group(ssao-tests pipeline .)
precompile_headers(ssao-tests <random> <gmock/gmock.h>)
optimise_lightly(ssao-tests)

# Tests preload these into the program.
add_library(crash MODULE support/crash.cpp)
add_library(simulated-gpus MODULE support/simulated_gpus.cpp)
target_link_libraries(simulated-gpus PRIVATE PkgConfig::epoxy ${CMAKE_DL_LIBS})

include(GoogleTest)
gtest_discover_tests(ssao-tests DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60)
configure_file(unit_labels.cmake.in unit_labels.cmake @ONLY)
set_property(DIRECTORY APPEND PROPERTY TEST_INCLUDE_FILES ${CMAKE_CURRENT_BINARY_DIR}/unit_labels.cmake)

# Debian's own Python is the one with its packages.
find_program(SSAO_TEST_PYTHON python3 HINTS /usr/bin DOC "A Python with numpy, Pillow, pytest, distributed and mypy")
set(test_environment SSAO_BUILD=${PROJECT_BINARY_DIR} SSAO_TEST_PYTHON=${SSAO_TEST_PYTHON})

# The tests of the real program. The arguments after the name go to unittest.
function(add_cli_test name)
  add_test(NAME cli.${name} COMMAND Python3::Interpreter -m unittest ${ARGN} WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/cli)
  set_tests_properties(cli.${name} PROPERTIES ENVIRONMENT "${test_environment}" LABELS cli)
endfunction()

file(GLOB cli_tests CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/cli cli/test_*.py)
foreach(file IN LISTS cli_tests)
  string(REGEX REPLACE "^test_(.*)[.]py$" "\\1" name ${file})
  add_cli_test(${name} ${file})
endforeach()

# The quick run has a few tests of each main command, since their whole files take too long.
add_cli_test(basics
  test_render.Rendering.test_no_flags
  test_render.Rendering.test_ao_with_or_without_the_lit_image
  test_render.Recipes.test_an_image_reproduces_itself
  test_render.Batches.test_a_bad_file_does_not_stop_the_others
  test_check.Check.test_a_missing_golden_fails_and_update_writes_it
  test_check.Check.test_junit_has_the_reasons_in_message_and_body
  test_diff.Diff.test_metrics_flags_and_heat_map
  test_sweep.Axes.test_lists_and_ranges
  test_sweep.Results.test_each_image_is_the_single_commands_and_stages_are_reused)

# The tests of the Python package. Those of the path tracer and the unwrapper are among them, since they need numpy.
if(SSAO_EMBREE)
  file(GLOB python_tests CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/python python/test_*.py)
  if(SSAO_SANITIZE)
    # A sanitized library cannot be bundled, and the tests of forks and of memory use would measure the sanitizer.
    list(REMOVE_ITEM python_tests test_wheel.py test_host.py test_manual.py)
  endif()
  if(SSAO_SANITIZE MATCHES "address")
    # Python can load the library only if ASan's runtime came first, and ASan must then find libstdc++'s exceptions.
    foreach(library libasan.so libstdc++.so)
      execute_process(COMMAND ${CMAKE_CXX_COMPILER} -print-file-name=${library}
        OUTPUT_VARIABLE path OUTPUT_STRIP_TRAILING_WHITESPACE)
      string(APPEND preload ":${path}")
    endforeach()
    set(sanitizer_files ${CMAKE_CURRENT_SOURCE_DIR}/python/sanitizer)
    set(sanitizer_environment LD_PRELOAD=${preload} PYTHONMALLOC=malloc PYTHONPATH=${sanitizer_files}
      "LSAN_OPTIONS=suppressions='${sanitizer_files}/leaks.txt':print_suppressions=0")
  endif()
  foreach(file IN LISTS python_tests)
    string(REGEX REPLACE "^test_(.*)[.]py$" "python.\\1" name ${file})
    # With --capture=sys, a sanitizer's report still reaches ctest when it ends the process.
    add_test(NAME ${name} COMMAND ${SSAO_TEST_PYTHON} -m pytest -q -rfEs -p no:cacheprovider --capture=sys ${file}
      WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/python)
    set_tests_properties(${name} PROPERTIES ENVIRONMENT "${test_environment};${sanitizer_environment}" LABELS "python;needs-numpy")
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

# Adds the label to those of the tests that this build has.
function(label_tests label)
  foreach(test IN LISTS ARGN)
    if(TEST ${test})
      set_property(TEST ${test} APPEND PROPERTY LABELS ${label})
      if(label IN_LIST SSAO_DISABLED_LABELS)
        set_property(TEST ${test} PROPERTY DISABLED ON)
      endif()
    endif()
  endforeach()
endfunction()

label_tests(golden golden golden.cpu cli.goldens)
label_tests(quick golden golden.cpu cli.goldens cli.basics)
label_tests(needs-blender cli.blender)
label_tests(needs-dask python.manual)
label_tests(needs-desktop cli.thumbnails)
label_tests(needs-interop python.interop)
label_tests(needs-locales cli.environments)
label_tests(needs-mypy python.manual)
label_tests(needs-npm cli.bake cli.bake_layouts cli.bake_losses python.bake_detail python.unwrap)
label_tests(needs-numpy cli.data_sets)
label_tests(needs-oidn python.oidn)
label_tests(needs-packaging python.wheel)
if(TEST python.oidn)
  set_property(TEST python.oidn PROPERTY SKIP_REGULAR_EXPRESSION "SKIPPED .*Open Image Denoise")
endif()

# Built everywhere, so that it cannot rot; only Clang can link it with libFuzzer.
foreach(name scene answer)
  add_library(fuzz-${name}-object OBJECT fuzz/fuzz_${name}.cpp)
  target_link_libraries(fuzz-${name}-object PUBLIC ssao_core)
  optimise_lightly(fuzz-${name}-object)
  if(SSAO_SANITIZE MATCHES "fuzzer")
    add_executable(fuzz-${name} $<TARGET_OBJECTS:fuzz-${name}-object>)
    target_link_libraries(fuzz-${name} PRIVATE ssao_core)
    target_link_options(fuzz-${name} PRIVATE -fsanitize=fuzzer)
  endif()
endforeach()
