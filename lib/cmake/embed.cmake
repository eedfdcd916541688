# Script mode: writes OUTPUT, a source file that defines embeddedFiles() with the contents of FILES.
set(entries "")
foreach(file IN LISTS FILES)
  get_filename_component(name "${file}" NAME)
  file(READ "${file}" contents)
  string(APPEND entries "      {\"${name}\", R\"embedded(${contents})embedded\"},\n")
endforeach()
file(WRITE "${OUTPUT}" "#include \"core/base/embedded.h\"

const std::map<std::string_view, std::string_view>& ssao::embeddedFiles() {
  static const std::map<std::string_view, std::string_view> files = {
${entries}  };
  return files;
}
")
