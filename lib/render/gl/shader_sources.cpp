#include "render/gl/shader_sources.h"

#include <fmt/format.h>

#include <algorithm>
#include <cstdio>

#include "core/base/embedded.h"
#include "core/base/hash.h"
#include "core/base/text.h"
#include "core/platform/read_file.h"
#include "core/platform/write_file.h"
#include "render/gl/glsl_text.h"
#include "render/gl/tutorial_interface.h"
#include "ssao/error.h"

namespace ssao::gl {
namespace {

const std::vector<std::string>& shaderExtensions() {
  static const std::vector<std::string> kExtensions = {".vert", ".frag", ".glsl"};
  return kExtensions;
}

std::vector<std::string> builtInShaderNames() {
  std::vector<std::string> names;
  for (const auto& [name, text] : embeddedFiles()) {
    if (std::ranges::count(shaderExtensions(), extensionOf(name)) > 0) names.emplace_back(name);
  }
  return names;
}

/// Returns the shaders that a file replaces if it is named as in LearnOpenGL's chapter, such as "9.ssao.fs"
/// or "ssao_blur.frag". The chapter has only one blur, which serves as both of ours.
std::vector<std::string> shadersForTutorialFile(const std::filesystem::path& name) {
  if (name.has_parent_path() || (extensionOf(name) != ".fs" && extensionOf(name) != ".frag")) return {};
  std::string stem = replaceAll(replaceAll(asciiLower(name.stem().string()), "_", ""), "-", "");
  stem.erase(0, stem.find_first_not_of("0123456789."));
  if (stem == "ssao") return {"ssao.frag"};
  if (stem == "ssaoblur" || stem == "blur") return {"blur_box.frag", "blur_bilateral.frag"};
  return {};
}

/// Returns the name that a "#define" line defines, or an empty string for any other line.
std::string definedMacroName(std::string_view line) {
  const std::vector<std::string_view> tokens = tokeniseGlsl(line);
  return tokens.size() > 2 && tokens[0] == "#" && tokens[1] == "define" ? std::string(tokens[2]) : "";
}

}  // namespace

std::optional<int> ShaderText::lowerVersion(int maxVersion) {
  const std::vector<std::string_view> tokens = tokeniseGlsl(code);
  const auto version = tokens.size() > 2 && tokens[1] == "version" ? parseNumber(tokens[2]) : std::nullopt;
  constexpr int kImplausibleVersion = 1000;
  if (!version || *version <= maxVersion || *version >= kImplausibleVersion) return std::nullopt;
  code.replace(tokens[2].data() - code.data(), tokens[2].size(), std::to_string(maxVersion));
  return static_cast<int>(*version);
}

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

ShaderSources::ShaderSources(const ShaderSettings& settings) {
  for (const std::string& name : builtInShaderNames())
    sources_[name] = {.label = name, .text = std::string(embeddedFiles().at(name))};
  if (settings.hasOwnFolder()) {
    readFolder(*settings.folder);
    uniforms_ = settings.uniforms;
    defines_ = settings.defines;
    for (const char* name : {"ssao.frag", "blur_box.frag", "blur_bilateral.frag"}) {
      ShaderText expanded;
      append(sources_.at(name), 0, expanded);
      if (usesTutorialInterface(expanded.code, uniforms_)) tutorialStyle_.insert(name);
    }
    programKey_ = *settings.folder + "\n" + changesHash_;
  }
  for (const auto& [name, value] : defines_) programKey_ += fmt::format("\n#{} {}", name, value);
  for (const auto& [name, value] : uniforms_)
    programKey_ += fmt::format("\n{} {}", name, parseUniformNumbers(value) ? "" : value);
  if (!settings.mayBeUnused) findUnusedParameters(settings);
}

void ShaderSources::readFolder(const std::filesystem::path& folder) {
  const std::vector<std::string> builtIn = builtInShaderNames();
  const auto isBuiltIn = [&](const std::filesystem::path& name) {
    return std::ranges::count(builtIn, name.native()) > 0;
  };
  std::vector<std::filesystem::path> files = findFilesBelow(folder, shaderExtensions());
  // A folder that uses our names may hold .fs files for other purposes.
  if (std::ranges::none_of(files, isBuiltIn)) {
    for (const std::filesystem::path& name : findFilesBelow(folder, {".fs"})) {
      if (!shadersForTutorialFile(name).empty()) files.push_back(name);
    }
  }

  Hash changes;
  bool replacedAny = false;
  for (const std::filesystem::path& name : files) {
    std::vector<std::string> replaced =
        isBuiltIn(name) ? std::vector{name.string()} : shadersForTutorialFile(name);
    replacedAny = replacedAny || !replaced.empty();
    if (replaced.empty() && extensionOf(name) != ".glsl" && !name.has_parent_path()) {
      throw FileError(fmt::format("'{}' replaces no shader{}", (folder / name).string(),
                                  didYouMean(name.string(), builtIn)));
    }
    if (replaced.empty()) replaced = {name};  // Another shader may include it.
    const std::string text = readTextFile(folder / name);
    for (const std::string& shader : replaced) {
      const bool isCustom = text != sources_[shader].text;
      if (isCustom) changesHash_ = changes.add(shader).add(text).hex();
      sources_[shader] = {
          .label = folder / name, .text = text, .isCustom = isCustom || sources_[shader].isCustom};
    }
  }
  if (!replacedAny) {
    throw FileError(fmt::format("--shader-dir '{}' holds none of {}", folder.string(), join(builtIn, ", ")));
  }
}

void ShaderSources::findUnusedParameters(const ShaderSettings& settings) {
  if (settings.uniforms.empty() && settings.defines.empty()) return;
  if (!settings.hasOwnFolder()) {
    warnings_.emplace_back(
        "--uniform and --define have no effect without shaders of your own in --shader-dir");
    return;
  }
  std::vector<std::string> declared;
  std::set<std::string_view> words;
  for (const auto& [name, source] : sources_) {
    for (const std::string_view token : tokeniseGlsl(source.text)) words.insert(token);
    if (!source.isCustom) continue;
    for (const DeclaredUniform& uniform :
         findDeclaredUniforms(tutorialStyle_.empty() ? source.text : unwrapBlocks(source.text)))
      declared.push_back(uniform.name);
  }
  for (const auto& [name, value] : uniforms_) {
    if (std::ranges::count(declared, name.substr(0, name.find('.'))) == 0)
      warnings_.push_back(fmt::format("no shader in '{}' declares the uniform '{}'{}", *settings.folder, name,
                                      didYouMean(name, declared)));
  }
  for (const auto& [name, value] : defines_) {
    if (!words.contains(name))
      warnings_.push_back(fmt::format("no shader in '{}' uses the macro '{}'", *settings.folder, name));
  }
}

bool ShaderSources::changesGeometry() const {
  return !defines_.empty() || sources_.at("geometry.vert").isCustom || sources_.at("geometry.frag").isCustom;
}

ShaderText ShaderSources::assemble(const std::string& name, const Defines& defines) const {
  ShaderText text;
  append(sources_.at(name), 0, text);
  if (isTutorialStyle(name))
    text.code = adaptNoiseScale(unwrapBlocks(replaceFixedFunctionCoordinates(std::move(text.code))));
  std::vector<std::string> macros;
  for (const auto& [macro, value] : defines) {
    if (isTutorialStyle(name) && declaresOwnConstant(text.code, macro)) continue;
    if (defines_.contains(macro))
      throw UsageError(
          fmt::format("--define cannot set {}, which ssao-render defines from the settings", macro));
    macros.push_back(fmt::format("#define {} {}\n", macro, value));
  }
  for (const auto& [macro, value] : defines_) macros.push_back(fmt::format("#define {} {}\n", macro, value));

  // The macros follow the #version line. An engine often adds that line itself, so a file may lack it.
  const std::vector<std::string_view> tokens = tokeniseGlsl(text.code);
  const bool hasVersion = tokens.size() > 1 && tokens[0] == "#" && tokens[1] == "version";
  if (!hasVersion && isTutorialStyle(name)) macros.insert(macros.begin(), "#version 330 core\n");
  const std::size_t offset = hasVersion ? text.code.find('\n', tokens[1].data() - text.code.data()) + 1 : 0;
  const auto line = std::ranges::count(std::string_view(text.code).substr(0, offset), '\n');
  text.code.insert(offset, join(macros, ""));
  const std::string origin = text.origins[hasVersion ? line - 1 : 0];
  text.origins.insert(text.origins.begin() + line, macros.size(), origin);
  return text;
}

ShaderText ShaderSources::assembleVertexShader(const std::string& name, const ShaderText& fragment,
                                               const Defines& defines) const {
  const bool isAdaptable = name == "fullscreen.vert" && fragment.isCustom && !sources_.at(name).isCustom;
  if (auto code = isAdaptable ? makeMatchingVertexShader(fragment.code) : std::nullopt)
    return {.code = std::move(*code), .origins = {"(generated vertex shader)"}};
  return assemble(name, defines);
}

void ShaderSources::append(const Source& source, int depth, ShaderText& out) const {
  constexpr int kMaxIncludeDepth = 8;
  out.isCustom = out.isCustom || source.isCustom;
  int lineNumber = 0;
  bool continuesOverridden = false;
  for (const std::string_view line : split(source.text, '\n')) {
    const std::string origin = fmt::format("{}:{}", source.label, ++lineNumber);
    if (line.starts_with("#include")) {
      const auto quoted = split(line, '"');
      const auto included = quoted.size() >= 3 ? sources_.find(std::string(quoted[1])) : sources_.end();
      if (included == sources_.end())
        throw FileError(fmt::format("{}: no such file to include: {}", origin, line));
      if (depth == kMaxIncludeDepth) throw FileError(fmt::format("{}: the includes are circular", origin));
      append(included->second, depth + 1, out);
      continue;
    }
    // --define overrides the shader's own definition of a macro, which may go on over several lines.
    const bool isOverridden =
        continuesOverridden || (!defines_.empty() && defines_.contains(definedMacroName(line)));
    continuesOverridden = isOverridden && line.ends_with('\\');
    const bool isOnlyForGlslang = line.starts_with("#extension GL_GOOGLE_include_directive");
    out.code.append(isOverridden || isOnlyForGlslang ? "" : line).append("\n");
    out.origins.push_back(origin);
  }
}

std::vector<std::filesystem::path> writeBuiltInShaders(const std::filesystem::path& folder) {
  std::vector<std::filesystem::path> files;
  for (const std::string& name : builtInShaderNames()) {
    const std::filesystem::path& file = files.emplace_back(folder / name);
    std::error_code ignored;
    if (std::filesystem::exists(file, ignored) && readTextFile(file) != embeddedFiles().at(name))
      throw FileError(fmt::format(
          "'{}' differs from the built-in shader, and would be lost; choose another folder", file.string()));
  }
  for (const std::filesystem::path& file : files)
    writeFile(file, embeddedFiles().at(file.filename().native()));
  return files;
}

}  // namespace ssao::gl
