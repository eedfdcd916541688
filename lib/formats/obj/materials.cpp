#include "formats/obj/materials.h"

#include <fmt/format.h>

#include <map>
#include <set>

#include "core/base/encoding.h"
#include "core/base/text.h"
#include "core/platform/read_file.h"
#include "formats/common/sniff.h"
#include "formats/obj/mtl_parser.h"
#include "formats/obj/statements.h"
#include "formats/obj/udim_tiles.h"
#include "scene/materials/udim.h"
#include "ssao/error.h"

namespace ssao {
namespace fs = std::filesystem;
namespace {

constexpr std::uint64_t kMaxMtlBytes = 256 * kMebibyte;

/// The names in a line such as `a.mtl "b c.mtl" d e.mtl`: each ends at a closing quote or at ".mtl".
std::vector<std::string> splitLibraryNames(std::string_view arguments) {
  std::vector<std::string> names = {""};
  for (const std::string& word : splitWords(withoutComment(arguments))) {
    std::string& name = names.back();
    name += (name.empty() ? "" : " ") + word;
    const bool quoted = name.starts_with('"') || name.starts_with('\'');
    if (quoted ? name.size() > 1 && name.back() == name.front() : asciiLower(word).ends_with(".mtl")) {
      names.emplace_back();
    }
  }
  std::erase(names, "");
  return names;
}

/// Keys under which a material's name is looked up, the strictest first.
std::vector<std::string> nameKeys(std::string_view name) {
  const std::string bare = join(splitWords(toUtf8(withoutQuotes(withoutComment(name)))), " ");
  std::vector<std::string> keys = {"=" + toUtf8(name)};
  for (const std::string& decoded : decodeInLegacyCodePages(name)) keys.push_back("=" + decoded);
  if (!bare.empty()) keys.insert(keys.end(), {"~" + bare, "^" + foldCase(bare)});
  return keys;
}

class MaterialLoader {
 public:
  MaterialLoader(const ReadContext& context, FileContents& contents)
      : folder_(context.folder),
        finder_(context.finder),
        showsEmission_(context.settings.withSurfaceMaps),
        withLayers_(context.settings.withLayers),
        contents_(contents) {}

  void readLibraries(const std::vector<std::string>& statements) {
    for (const std::string& arguments : statements) {
      if (const auto file = finder_.find(arguments, {folder_})) {
        readLibrary(*file);
        continue;
      }
      for (const std::string& name : splitLibraryNames(arguments)) {
        if (const auto file = finder_.find(name, {folder_})) {
          readLibrary(*file);
        } else {
          libraryFailed_ = true;
          warnOnce(fmt::format("material library '{}' {}", excerpt(name), finder_.failureReason()));
        }
      }
    }
  }

  void assign(const std::vector<std::string>& names) {
    std::vector<std::string> undefined;
    contents_.materials.clear();
    for (const std::string& name : names) {
      const std::string bare = asciiLower(withoutComment(name));
      Material& material = contents_.materials.emplace_back();
      libraryFolders_.emplace_back();
      // A file that never says usemtl can mean only one thing by a library of one material.
      const bool takesOnlyOne = names == std::vector<std::string>{""} && definitions_.size() == 1;
      if (const Definition* definition = takesOnlyOne ? definitions_.data() : lookUp(name)) {
        material = definition->material;
        // Beside a texture, a black Kd is a placeholder; it must not show if the texture is lost.
        if (!material.colourMap.name.empty() && material.diffuse == glm::vec3(0)) material.diffuse.reset();
        libraryFolders_.back() = definition->folder;
      } else if (!name.empty() && bare != "(null)" && bare != "none" && bare != "default") {
        undefined.push_back(name);
      }
      material.name = toUtf8(takesOnlyOne ? material.name : name);
    }
    // Without any library the names are mere labels, as many exporters write them.
    if (!undefined.empty() && !libraryFailed_ && !libraries_.empty()) {
      warnOnce(fmt::format("material '{}'{} is not defined in the material library", excerpt(undefined[0]),
                           undefined.size() > 1 ? fmt::format(" (and {} more)", undefined.size() - 1) : ""));
    }
  }

  void findTextures() {
    splitMaterialsByUdimTile(contents_);
    for (std::uint32_t index = 0; index < contents_.materials.size(); ++index) {
      Material& material = contents_.materials[index];
      const fs::path& folder = libraryFolders_[material.udimParent.value_or(index)];
      resolveTexture(material.colourMap, folder, true);
      resolveTexture(material.opacityMap, folder, true);
      resolveTexture(material.emissionMap, folder, showsEmission_);
      if (!material.extensions) continue;
      for (auto& [kind, map] : material.extensions->maps) resolveTexture(map, folder, true);
    }
  }

 private:
  struct Definition {
    Material material;
    fs::path folder;
  };

  void warnOnce(const std::string& warning) {
    if (warned_.insert(warning).second) contents_.warnings.push_back(warning);
  }

  void readLibrary(const fs::path& file) {
    if (!libraries_.insert(file).second) return;
    contents_.files.push_back(file);
    std::string problem;
    try {
      const FileBytes bytes = readFile(file, kMaxMtlBytes);
      const auto wide = decodeWideText(view(bytes));
      const std::string_view text = withoutByteOrderMark(wide ? *wide : view(bytes));
      if (const auto foreign = describeForeignFile(text)) throw FileError(*foreign);
      MtlData data = parseMtl(text, withLayers_);
      problem = data.problem;
      for (Material& material : data.materials) {
        for (const std::string& key : nameKeys(material.name)) byName_.emplace(key, definitions_.size());
        definitions_.push_back({std::move(material), file.parent_path()});
      }
    } catch (const FileError& error) {
      libraryFailed_ = true;
      problem = error.what();
    }
    if (!problem.empty()) warnOnce(fmt::format("material library '{}': {}", file.string(), problem));
  }

  [[nodiscard]] const Definition* lookUp(const std::string& name) const {
    for (const std::string& key : nameKeys(name)) {
      if (const auto found = byName_.find(key); found != byName_.end()) return &definitions_[found->second];
    }
    return nullptr;
  }

  void resolveTexture(TextureMap& map, const fs::path& libraryFolder, bool isNeeded) {
    if (map.name.empty()) return;
    if (hasUdimToken(map.name)) {
      // With no faces to tell which tiles are in use, those of the first ten rows stand for them.
      for (int tile = kFirstUdimTile; tile < kFirstUdimTile + 100 && contents_.polygons.faceCount() == 0;
           ++tile) {
        if (const auto file = finder_.findTexture(expandUdimTokens(map.name, tile), {libraryFolder, folder_}))
          contents_.files.push_back(*file);
      }
    } else if (const auto file = finder_.findTexture(map.name, {libraryFolder, folder_})) {
      map.file = *file;
    } else if (isNeeded) {
      warnOnce(fmt::format("texture '{}' {}", excerpt(map.name), finder_.failureReason()));
    }
  }

  const fs::path& folder_;
  AssetFinder& finder_;
  bool showsEmission_;
  bool withLayers_;
  FileContents& contents_;
  std::vector<fs::path> libraryFolders_;  ///< For each of the file's materials.
  std::set<fs::path> libraries_;
  std::vector<Definition> definitions_;
  std::map<std::string, std::size_t> byName_;
  std::set<std::string> warned_;
  bool libraryFailed_ = false;
};

}  // namespace

void readMaterials(const std::vector<std::string>& libraries, const std::vector<std::string>& names,
                   const ReadContext& context, FileContents& contents) {
  MaterialLoader loader(context, contents);
  loader.readLibraries(libraries);
  loader.assign(names);
  loader.findTextures();
}

}  // namespace ssao
