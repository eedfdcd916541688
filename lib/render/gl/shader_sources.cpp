#include "render/gl/shader_sources.h"

#include <fmt/format.h>

#include <algorithm>
#include <cstdio>

#include "core/base/embedded.h"
#include "core/base/hash.h"
#include "core/base/text.h"
#include "core/platform/read_file.h"
#include "ssao/error.h"

namespace ssao::gl {
namespace {

const std::vector<std::string>& shaderExtensions() {
  static const std::vector<std::string> kExtensions = {".vert", ".frag", ".glsl"};
  return kExtensions;
}

}  // namespace

std::string ShaderText::translateLog(const std::string& log) const {
  std::vector<std::string> located;
  for (const std::string_view entry : split(trim(log), '\n')) {
    std::string text(entry);
    // Mesa writes "0:12(5):", NVIDIA "0(12) :", and the others "ERROR: 0:12:".
    for (const char* pattern : {"0:%zu(%*u)%n", "0(%zu)%n", "%*[A-Z]: 0:%zu%n"}) {
      std::size_t line = 0;
      int length = 0;
      if (std::sscanf(text.c_str(), pattern, &line, &length) == 1 && length > 0 && line > 0) {
        text = origins[std::min(line, origins.size()) - 1] + text.substr(length);
        break;
      }
    }
    located.push_back(text);
  }
  return join(located, "\n");
}

ShaderSources::ShaderSources(const std::filesystem::path& folder) : hasFolder_(!folder.empty()) {
  std::vector<std::string> names;
  for (const auto& [name, text] : embeddedFiles()) {
    if (std::count(shaderExtensions().begin(), shaderExtensions().end(), extensionOf(name)) == 0) continue;
    names.emplace_back(name);
    sources_[names.back()] = {names.back(), std::string(text)};
  }
  if (!hasFolder_) return;

  Hash changes;
  bool replacedAny = false;
  for (const std::filesystem::path& name : findFilesBelow(folder, shaderExtensions())) {
    const bool replaces = sources_.contains(name);
    if (!replaces && extensionOf(name) != ".glsl" && !name.has_parent_path()) {
      throw FileError(fmt::format("'{}' replaces no shader{}", (folder / name).string(),
                                  didYouMean(name.string(), names)));
    }
    replacedAny = replacedAny || replaces;
    Source source{folder / name, readTextFile(folder / name)};
    if (source.text != sources_[name].text) changesHash_ = changes.add(name.string()).add(source.text).hex();
    sources_[name] = std::move(source);
  }
  if (!replacedAny) {
    throw FileError(fmt::format("--shader-dir '{}' holds none of {}", folder.string(), join(names, ", ")));
  }
}

ShaderText ShaderSources::assemble(const std::string& name, const Defines& defines) const {
  ShaderText text;
  append(sources_.at(name), defines, 0, text);
  return text;
}

void ShaderSources::append(const Source& source, const Defines& defines, int depth, ShaderText& out) const {
  constexpr int kMaxIncludeDepth = 8;
  int lineNumber = 0;
  for (const std::string_view line : split(source.text, '\n')) {
    const std::string origin = fmt::format("{}:{}", source.label, ++lineNumber);
    const auto emit = [&](std::string_view code) {
      out.code.append(code).append("\n");
      out.origins.push_back(origin);
    };
    if (line.starts_with("#include")) {
      const auto quoted = split(line, '"');
      const auto included = quoted.size() >= 3 ? sources_.find(std::string(quoted[1])) : sources_.end();
      if (included == sources_.end()) throw FileError(fmt::format("{}: no such file to include", origin));
      if (depth == kMaxIncludeDepth) throw FileError(fmt::format("{}: the includes are circular", origin));
      append(included->second, {}, depth + 1, out);
    } else if (!line.starts_with("#extension GL_GOOGLE_include_directive")) {  // Only glslang needs it.
      emit(line);
    }
    if (!line.starts_with("#version")) continue;
    for (const auto& [name, value] : defines) emit(fmt::format("#define {} {}", name, value));
  }
}

}  // namespace ssao::gl
