find_package(CLI11 REQUIRED)

add_library(ssao_commands STATIC
  arguments.cpp command.cpp console.cpp help.cpp process.cpp rendering.cpp report_files.cpp scene_report.cpp
  bake.cpp check.cpp devices.cpp diff.cpp info.cpp render.cpp sweep.cpp unwrap.cpp views.cpp)
target_link_libraries(ssao_commands PUBLIC ssao_core PRIVATE CLI11::CLI11 ssao_dependencies)
target_compile_definitions(ssao_commands PUBLIC SSAO_VERSION="${PROJECT_VERSION}")
unity_group(ssao_commands commands .)
reuse_precompiled_headers(ssao_commands ssao_cold)
optimise_lightly(ssao_commands)

# The hot objects come before the archives, so that the linker keeps their copies of inline functions.
add_executable(ssao-render main.cpp $<TARGET_OBJECTS:ssao_hot>)
target_link_libraries(ssao-render PRIVATE ssao_commands)
optimise_lightly(ssao-render)
set_target_properties(ssao-render PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
install(TARGETS ssao-render)
add_subdirectory(helpers)

# Writes the man page, the completions and docs/reference/settings.md from the tables of commands and settings.
add_executable(ssao-manual manual/main.cpp manual/completions.cpp manual/reference.cpp)
target_include_directories(ssao-manual PRIVATE .)
target_link_libraries(ssao-manual PRIVATE ssao_commands)
unity_group(ssao-manual manual .)
optimise_lightly(ssao-manual)

add_custom_command(OUTPUT ssao-render.1 ssao-render.bash _ssao-render ssao-render.fish settings.md settings.json devices.md
  COMMAND ssao-manual ${CMAKE_CURRENT_BINARY_DIR}
  DEPENDS ssao-manual
  VERBATIM)
add_custom_target(manual ALL DEPENDS ssao-render.1)

# Starts the program in the archive. It must run where there is no libc.
if(NOT SSAO_SANITIZE)
  add_executable(ssao-launcher packaging/launcher.cpp)
  target_link_options(ssao-launcher PRIVATE -static)
endif()

set(made ${CMAKE_CURRENT_BINARY_DIR})
install(FILES ${made}/ssao-render.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES ${made}/ssao-render.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions RENAME ssao-render)
install(FILES ${made}/_ssao-render DESTINATION ${CMAKE_INSTALL_DATADIR}/zsh/vendor-completions)
install(FILES ${made}/ssao-render.fish DESTINATION ${CMAKE_INSTALL_DATADIR}/fish/vendor_completions.d)
install(FILES desktop/ssao-render.thumbnailer DESTINATION ${CMAKE_INSTALL_DATADIR}/thumbnailers)
install(FILES desktop/ssao-render.xml DESTINATION ${CMAKE_INSTALL_DATADIR}/mime/packages)
