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

/// Splits mtllib arguments such as `a.mtl "b c.mtl" d e.mtl`. Each name ends at a closing quote or at ".mtl".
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

/// Returns the keys under which a material name is looked up, strictest first. The prefix of a key gives its
/// kind: "=" for the exact name, "~" for the name without quotes, comment or extra spaces, and "^" for that
/// form with its case folded.
std::vector<std::string> nameKeys(std::string_view name) {
  const std::string bare = join(splitWords(toUtf8(withoutQuotes(withoutComment(name)))), " ");
  std::vector<std::string> keys = {"=" + toUtf8(name)};
  for (const std::string& decoded : decodeInLegacyCodePages(name)) keys.push_back("=" + decoded);
  if (!bare.empty()) keys.insert(keys.end(), {"~" + bare, "^" + foldCase(bare)});
  return keys;
}

class MaterialLoader {
 public:
  MaterialLoader(const ReadContext& context, Asset& contents)
      : folder_(context.folder), finder_(context.finder), contents_(contents) {}

  void readLibraries(const std::vector<std::string>& statements) {
    for (const std::string& arguments : statements) {
      // The arguments may be one file name that contains spaces, so try that before splitting them.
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

  /// Creates one material for each name, from its definition in the libraries if it has one.
  void assign(const std::vector<std::string>& names) {
    std::vector<std::string> undefined;
    contents_.materials.clear();
    for (const std::string& name : names) {
      const std::string bare = asciiLower(withoutComment(name));
      Material& material = contents_.materials.emplace_back();
      libraryFolders_.emplace_back();
      // If the file has no usemtl and its library has exactly one material, that material must be meant.
      const bool usesSoleMaterial = names == std::vector<std::string>{""} && definitions_.size() == 1;
      if (const Definition* definition = usesSoleMaterial ? definitions_.data() : lookUp(name)) {
        material = definition->material;
        // A black Kd beside a texture is only a placeholder, which must not show if the texture is lost.
        if (!material.colourMap.name.empty() && material.diffuse == glm::vec3(0)) material.diffuse.reset();
        libraryFolders_.back() = definition->folder;
      } else if (!name.empty() && bare != "(null)" && bare != "none" && bare != "default") {
        undefined.push_back(name);
      }
      material.name = toUtf8(usesSoleMaterial ? material.name : name);
    }
    // Many exporters write usemtl without any library. The names are then only labels, and need no warning.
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
      for (TextureMap* map : material.editableMaps()) resolveTexture(*map, folder);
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
      const FileBytes bytes = finder_.read(file, kMaxMtlBytes);
      const auto wide = decodeWideText(view(bytes));
      const std::string_view text = withoutByteOrderMark(wide ? *wide : view(bytes));
      if (const auto foreign = describeForeignFile(text)) throw FileError(*foreign);
      MtlData data = parseMtl(text);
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

  /// Locates the file of a map. If it is missing, the map records why.
  void resolveTexture(TextureMap& map, const fs::path& libraryFolder) {
    if (map.name.empty()) return;
    if (hasUdimToken(map.name)) {
      // When only the file names are read, there are no faces to tell which tiles are in use. Every existing
      // tile in the first ten rows is then listed.
      constexpr int kTilesInTenRows = 100;
      for (int tile = kFirstUdimTile;
           tile < kFirstUdimTile + kTilesInTenRows && contents_.polygons.faceCount() == 0; ++tile) {
        if (const auto file = finder_.findTexture(expandUdimTokens(map.name, tile), {libraryFolder, folder_}))
          contents_.files.push_back(*file);
      }
    } else if (const auto file = finder_.findTexture(map.name, {libraryFolder, folder_})) {
      map.file = *file;
    } else {
      map.problem = fmt::format("texture '{}' {}", excerpt(map.name), finder_.failureReason());
    }
  }

  const fs::path& folder_;
  AssetFinder& finder_;
  Asset& contents_;
  std::vector<fs::path> libraryFolders_;  ///< The folder of the library that defined each material.
  std::set<fs::path> libraries_;
  std::vector<Definition> definitions_;
  std::map<std::string, std::size_t> byName_;  ///< Indices into definitions_, by each of nameKeys().
  std::set<std::string> warned_;
  bool libraryFailed_ = false;
};

}  // namespace

void readMaterials(const std::vector<std::string>& libraries, const std::vector<std::string>& names,
                   const ReadContext& context, Asset& contents) {
  MaterialLoader loader(context, contents);
  loader.readLibraries(libraries);
  loader.assign(names);
  loader.findTextures();
}

}  // namespace ssao
