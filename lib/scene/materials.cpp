#include "scene/materials.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

#include "base/encoding.h"
#include "base/hash.h"
#include "base/parallel.h"
#include "base/read_file.h"
#include "base/text.h"
#include "scene/mtl_parser.h"
#include "scene/sniff.h"
#include "scene/statements.h"
#include "scene/texture.h"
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
  for (const std::string& reading : legacyReadings(name)) keys.push_back("=" + reading);
  if (!bare.empty()) keys.insert(keys.end(), {"~" + bare, "^" + foldCase(bare)});
  return keys;
}

class MaterialLoader {
 public:
  MaterialLoader(const fs::path& objFile, AssetFinder& finder, Model& model)
      : objFile_(objFile), finder_(finder), model_(model) {}

  void readLibraries(const std::vector<std::string>& statements) {
    for (const std::string& arguments : statements) {
      if (const auto file = finder_.find(arguments, {objFile_.parent_path()})) {
        readLibrary(*file);
        continue;
      }
      for (const std::string& name : splitLibraryNames(arguments)) {
        if (const auto file = finder_.find(name, {objFile_.parent_path()})) {
          readLibrary(*file);
        } else {
          libraryFailed_ = true;
          warnOnce(fmt::format("material library '{}' {}", excerpt(name), finder_.failure()));
        }
      }
    }
  }

  void assign(const std::vector<std::string>& names, const std::vector<Part>& parts) {
    std::vector<std::string> undefined;
    for (const Part& part : parts) {
      const std::string& name = names[part.material];
      const std::string bare = asciiLower(withoutComment(name));
      Material& material = model_.materials[part.material];
      if (const Definition* definition = lookUp(name)) {
        material = definition->material;
        // Beside a texture, a black Kd is a placeholder; it must not show if the texture is lost.
        if (!material.colourMap.name.empty() && material.diffuse == glm::vec3(0)) material.diffuse.reset();
        request(material.colourMap,
                material.opacityMap.name.empty() ? TextureUse::Colour : TextureUse::ColourBesideOpacity,
                definition->folder);
        request(material.opacityMap, TextureUse::Opacity, definition->folder);
      } else if (!name.empty() && bare != "(null)" && bare != "none" && bare != "default") {
        undefined.push_back(name);
      }
      material.name = toUtf8(name);
    }
    // Without any library the names are mere labels, as many exporters write them.
    if (!undefined.empty() && !libraryFailed_ && !libraries_.empty()) {
      warnOnce(fmt::format("material '{}'{} is not defined in the material library", excerpt(undefined[0]),
                           undefined.size() > 1 ? fmt::format(" (and {} more)", undefined.size() - 1) : ""));
    }
  }

  void loadTextures() {
    std::vector<std::pair<const TextureKey, Request>*> list;
    for (auto& entry : requests_) list.push_back(&entry);
    parallelFor(list.size(), [&](std::size_t index) {
      auto& [key, request] = *list[index];
      try {
        auto texture = std::make_shared<const Texture>(loadTexture(key.first, key.second));
        if (key.second == TextureUse::Opacity && !texture->hasHoles) return;
        for (TextureMap* map : request.users) map->texture = texture;
      } catch (const FileError& error) {
        request.failure = error.what();
      }
    });
    for (const auto& [key, request] : requests_) {
      if (!request.failure.empty()) warnOnce("texture: " + request.failure);
    }
  }

 private:
  struct Definition {
    Material material;
    fs::path folder;
  };
  struct Request {
    std::vector<TextureMap*> users;
    std::string failure;
  };
  using TextureKey = std::pair<fs::path, TextureUse>;

  void warnOnce(const std::string& warning) {
    if (warned_.insert(warning).second) model_.warnings.push_back(warning);
  }

  void readLibrary(const fs::path& file) {
    if (!libraries_.insert(file).second) return;
    model_.files.push_back(file);
    std::string problem;
    try {
      const FileBytes bytes = readFile(file, kMaxMtlBytes);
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

  void request(TextureMap& map, TextureUse use, const fs::path& libraryFolder) {
    if (map.name.empty()) return;
    if (const auto file = finder_.find(map.name, {libraryFolder, objFile_.parent_path()})) {
      if (!requests_.contains({*file, use})) model_.files.push_back(*file);
      requests_[{*file, use}].users.push_back(&map);
    } else {
      warnOnce(fmt::format("texture '{}' {}", excerpt(map.name), finder_.failure()));
    }
  }

  const fs::path& objFile_;
  AssetFinder& finder_;
  Model& model_;
  std::set<fs::path> libraries_;
  std::vector<Definition> definitions_;
  std::map<std::string, std::size_t> byName_;
  std::map<TextureKey, Request> requests_;
  std::set<std::string> warned_;
  bool libraryFailed_ = false;
};

std::string hashMaterials(const Triangles& triangles, const std::vector<Material>& materials) {
  Hash hash;
  hash.add(triangles.colours);
  bool textured = false;
  for (const Part& part : triangles.parts) {
    const Material& material = materials[part.material];
    const glm::vec3 diffuse = material.diffuse.value_or(glm::vec3(-1));
    hash.add(std::array<std::uint64_t, 1>{part.triangleCount}).add(std::array{diffuse});
    for (const TextureMap* map : {&material.colourMap, &material.opacityMap}) {
      hash.add(std::array{map->texture ? map->texture->hash : 0});
      if (map->texture) hash.add(std::array{map->scale, map->offset}).add(std::array{map->clamp});
      textured = textured || map->texture;
    }
  }
  if (textured) hash.add(triangles.texcoords).add(triangles.corners.texcoord);
  return hash.hex();
}

/// The arguments of each statement with this keyword, which holds "mtl". Geometry has no letter m, so a
/// search for that passes over it at the speed of memchr().
std::vector<std::string> argumentsOf(std::string_view keyword, std::string_view text) {
  std::map<std::size_t, std::string> found;
  for (const char letter : {'m', 'M'}) {
    for (std::size_t at = text.find(letter); at != std::string_view::npos; at = text.find(letter, at)) {
      const std::size_t start = text.find_last_of("\r\n", at) + 1;
      std::string_view rest = text.substr(start);
      Statement statement = takeStatement(rest);
      if (statement.keyword == keyword) found[start] = std::move(statement.arguments);
      at = text.size() - rest.size();
    }
  }
  std::vector<std::string> inOrder;
  inOrder.reserve(found.size());
  for (auto& [start, arguments] : found) inOrder.push_back(std::move(arguments));
  return inOrder;
}

}  // namespace

std::vector<fs::path> findMaterialFiles(std::string_view text, const fs::path& objFile, AssetFinder& finder) {
  std::vector<std::string> names = argumentsOf("usemtl", text);
  std::sort(names.begin(), names.end());
  names.erase(std::unique(names.begin(), names.end()), names.end());
  std::vector<Part> parts(names.size());
  for (std::uint32_t i = 0; i < parts.size(); ++i) parts[i].material = i;
  Model model;
  model.materials.resize(names.size());
  MaterialLoader loader(objFile, finder, model);
  loader.readLibraries(argumentsOf("mtllib", text));
  loader.assign(names, parts);
  return model.files;
}

void loadMaterials(const ObjData& obj, const Triangles& triangles, const fs::path& objFile,
                   AssetFinder& finder, Model& model) {
  MaterialLoader loader(objFile, finder, model);
  loader.readLibraries(obj.libraries);
  loader.assign(obj.materialNames, triangles.parts);
  loader.loadTextures();
  model.materialsHash = hashMaterials(triangles, model.materials);
}

}  // namespace ssao
