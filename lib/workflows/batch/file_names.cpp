#include "workflows/batch/file_names.h"

#include <fmt/format.h>

#include <map>

#include "core/base/encoding.h"
#include "core/platform/read_file.h"
#include "core/settings/table.h"
#include "formats/format.h"
#include "ssao/error.h"

namespace ssao {
namespace fs = std::filesystem;

namespace {

/// Returns the file extensions that a value of --formats selects. Naming the format "gltf" does not select
/// VRM.
std::vector<std::string> parseFormatList(std::string_view formatList) {
  std::vector<std::string> extensions;
  for (const std::string_view given : split(formatList, ',')) {
    const std::string name = asciiLower(given);
    const std::size_t before = extensions.size();
    for (const Format& format : allFormats()) {
      const auto& formatExtensions = format.extensions;
      if (name == "all" || name == "auto" || name == format.name) {
        std::copy_if(
            formatExtensions.begin(), formatExtensions.end(), std::back_inserter(extensions),
            [&](const std::string& extension) { return name != format.name || extension != ".vrm"; });
      } else if (std::ranges::count(formatExtensions, "." + name) > 0) {
        extensions.push_back("." + name);
      }
    }
    if (extensions.size() == before)
      throw UsageError(fmt::format("--formats must be auto, all, or some of {}, not '{}'",
                                   join(formatNames(), ", "), given));
  }
  return extensions;
}

/// Returns the generation of a file's format: 0 for OBJ, which was supported first, and higher numbers for
/// formats that later releases added. Adding a format must not change which models a folder stands for, or
/// the names of the models in older formats.
int formatGeneration(const fs::path& file) {
  static const std::map<std::string, int> kGenerationByExtension = {
      {".obj", 0}, {".vrm", 2}, {".fbx", 3}, {".dae", 3}, {".step", 3}, {".stp", 3}, {".xyz", 4}};
  const auto found = kGenerationByExtension.find(extensionOf(file));
  return found != kGenerationByExtension.end() ? found->second : 1;
}

/// Appends the extension to a scene's name if a file of the same or an earlier generation has that name too.
/// OBJ files always keep the plain name.
void disambiguateByExtension(std::vector<SceneFile>& scenes) {
  std::map<std::string, std::map<std::string, int>> generations;
  for (const SceneFile& scene : scenes)
    generations[scene.name][scene.path.extension()] = formatGeneration(scene.path);
  for (SceneFile& scene : scenes) {
    const int generation = formatGeneration(scene.path);
    const auto& namesakes = generations[scene.name];
    if (generation > 0 &&
        std::ranges::count_if(namesakes, [&](const auto& one) { return one.second <= generation; }) > 1)
      scene.name += toUtf8(scene.path.extension().string());
  }
}

/// Implements --formats auto: removes all files except those of the oldest format generation present.
void keepEarliestGeneration(const fs::path& folder, std::vector<fs::path>& files,
                            const std::function<void(const std::string&)>& note) {
  const int earliest = formatGeneration(*std::ranges::min_element(
      files, [](const fs::path& a, const fs::path& b) { return formatGeneration(a) < formatGeneration(b); }));
  const bool hasVrm = std::ranges::count(files, 2, formatGeneration) > 0;
  const char* kept = earliest == 1 && hasVrm ? "models other than VRM files"
                     : std::ranges::count(files, 3, formatGeneration) > 0 && earliest < 3
                         ? "models other than FBX, COLLADA and STEP files"
                         : "models other than XYZ files";
  const std::size_t others =
      std::erase_if(files, [&](const fs::path& file) { return formatGeneration(file) > earliest; });
  if (others == 0) return;
  note(fmt::format("in '{}', taking only the {}; --formats all would add {}", folder.string(),
                   earliest == 0 ? "OBJ files" : kept, formatCount(others, "other model")));
}

/// Escapes the parts of a path that are "." or "..", which would lead out of the folder that the user named.
std::string escapeDotFolders(std::string_view path) {
  std::vector<std::string> parts;
  for (const std::string_view part : split(path, '/'))
    parts.push_back(part == "." || part == ".." ? escapeFileName(part) : std::string(part));
  return join(parts, "/");
}

}  // namespace

std::vector<SceneFile> listScenes(const std::vector<fs::path>& arguments, std::string_view formatList,
                                  const std::function<void(const std::string&)>& note) {
  const std::vector<std::string> extensions = parseFormatList(formatList);
  std::vector<SceneFile> scenes;
  for (const fs::path& argument : arguments) {
    if (std::error_code ignored; argument == "-" || !fs::is_directory(argument, ignored)) {
      scenes.push_back({argument, argument == "-" ? "stdin" : toUtf8(argument.stem().string())});
      continue;
    }
    std::vector<fs::path> files = findFilesBelow(argument, extensions);
    if (files.empty()) {
      throw FileError(fmt::format("cannot use '{}' as a model: it is a folder with no {} files",
                                  argument.string(), join(extensions, ", ")));
    }
    if (asciiLower(formatList) == "auto") keepEarliestGeneration(argument, files, note);
    for (fs::path file : files) {
      const fs::path path = argument / file;
      scenes.push_back({path, toUtf8(file.replace_extension().string())});
    }
  }
  disambiguateByExtension(scenes);
  return scenes;
}

std::string escapeFileName(std::string_view text) {
  constexpr std::string_view kUnsafe = "/\\:*?\"<>|%";
  std::string name;
  for (const char letter : text) {
    const auto byte = static_cast<unsigned char>(letter);
    const bool unsafe =
        byte < ' ' || kUnsafe.find(letter) != std::string_view::npos || (name.empty() && letter == '.');
    name += unsafe ? fmt::format("%{:02X}", byte) : std::string(1, letter);
  }
  return name;
}

NameTemplate::NameTemplate(std::string_view text, std::string extraPlaceholder)
    : extraPlaceholder_(std::move(extraPlaceholder)), pieces_(1) {
  while (!text.empty()) {
    const std::size_t end = isShaderParameter(text.substr(1))
                                ? text.find('}')
                                : text.find_first_not_of("abcdefghijklmnopqrstuvwxyz-_", 1);
    // Other braces, such as those around a GUID in a folder's name, are just text.
    if (text[0] != '{' || end == 1 || end == std::string_view::npos || text[end] != '}') {
      pieces_.back() += text[0];
      text.remove_prefix(1);
      continue;
    }
    const std::string name(text.substr(1, end - 1));
    if (name != "scene" && name != extraPlaceholder_ && findSetting(name) == nullptr) {
      std::vector<std::string> known = settingNames();
      known.emplace_back("scene");
      throw UsageError(
          fmt::format("unknown placeholder '{{{}}}' in a file name{}", name, didYouMean(name, known)));
    }
    pieces_.insert(pieces_.end(), {name, ""});
    text.remove_prefix(end + 1);
  }
}

bool NameTemplate::usesExtraPlaceholder() const {
  for (std::size_t i = 1; i < pieces_.size(); i += 2) {
    if (pieces_[i] == extraPlaceholder_) return true;
  }
  return false;
}

std::string NameTemplate::fill(const SceneFile& scene, Settings settings, Pass pass,
                               std::string_view extraValue) const {
  settings.output.passes = {pass};
  std::string name;
  for (std::size_t i = 0; i < pieces_.size(); ++i) {
    if (i % 2 == 0) {
      name += pieces_[i];
    } else if (pieces_[i] == "scene") {
      name += escapeDotFolders(scene.name);
    } else if (pieces_[i] == extraPlaceholder_) {
      name += escapeFileName(extraValue);
    } else {
      const std::string value =
          replaceAll(requireSetting(pieces_[i]).format(settings), {&kGlobSeparator, 1}, "+");
      // For example, "5%" becomes "5pct" and "#40444b" becomes "40444b".
      name += escapeDotFolders(replaceAll(replaceAll(replaceAll(value, "%", "pct"), "#", ""), "/", "+"));
    }
  }
  return name;
}

}  // namespace ssao
