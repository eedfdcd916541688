#include "formats/3mf/3mf.h"

#include <fmt/format.h>

#include <glm/matrix.hpp>

#include "core/base/encoding.h"
#include "core/base/srgb.h"
#include "formats/3mf/build.h"
#include "scene/model/mesh_builder.h"

namespace ssao::threemf {
namespace {

glm::vec3 linearOf(glm::u8vec4 colour) {
  return {srgbToLinear(colour.r / 255.0), srgbToLinear(colour.g / 255.0), srgbToLinear(colour.b / 255.0)};
}

/// Turns the items of a build into polygons and materials.
class Assembler {
 public:
  Assembler(Package& package, const Reading& reading, Contents& contents)
      : package_(package),
        reading_(reading),
        contents_(contents),
        out_(contents.polygons),
        build_(package, reading, contents.warnings) {}

  void run() {
    contents_.plateCount = build_.plateCount();
    contents_.metresInUnit = build_.metresInUnit();
    for (const Reference& item : build_.items()) {
      object_ = static_cast<std::uint32_t>(contents_.objectNames.size());
      const std::string& name = build_.objectOf(item).name;
      contents_.objectNames.push_back(name.empty() ? fmt::format("object {}", item.object) : name);
      build_.forEachMesh(
          item, [this](const Placed& placed) { place(placed); },
          [this](const Object& object) { return reading_.exclusions.match(object.name); });
    }
    if (!out_.corners.normal.empty()) out_.corners.normal.resize(out_.corners.position.size(), kNoIndex);
    if (!out_.corners.colour.empty()) out_.corners.colour.resize(out_.corners.position.size(), kNoIndex);
    if (!out_.corners.texcoord.empty()) out_.corners.texcoord.resize(out_.corners.position.size(), kNoIndex);
  }

 private:
  void place(const Placed& placed) {
    const auto first = static_cast<std::uint32_t>(out_.positions.size());
    for (const glm::dvec3& position : placed.object.positions)
      out_.positions.push_back(finiteOrNan(placed.transform * glm::dvec4(position, 1)));
    const bool isMirrored = glm::determinant(placed.transform) < 0;
    if (build_.showsFilaments() && !placed.object.paintCodes.empty())
      return placePieces(placed, first, isMirrored);
    for (Triangle triangle : placed.object.triangles) {
      if (isExcluded(placed.part, triangle)) continue;
      if (isMirrored) {
        std::swap(triangle.corners[1], triangle.corners[2]);
        std::swap(triangle.properties[1], triangle.properties[2]);
      }
      std::uint32_t material = 0;
      if (!reading_.settings.noMaterials)
        material = build_.showsFilaments() ? filamentMaterial(placed.filamentOf(triangle))
                                           : paint(placed.part, triangle);
      out_.setState(material, kSmoothingUnset, object_);
      for (const std::uint32_t corner : triangle.corners) out_.corners.position.push_back(first + corner);
    }
  }

  /// The pieces take their normals from the whole triangles, so that paint does not change the shading.
  void placePieces(const Placed& placed, std::uint32_t first, bool isMirrored) {
    const PaintedMesh& mesh = build_.paintedMeshOf(placed.object);
    const auto triangles = static_cast<double>(out_.faceCount() + mesh.pieces.size());
    checkModelSize(triangles, 0, reading_);
    checkExpansion(triangles, 0, static_cast<double>(reading_.fileBytes));
    Buffer<glm::vec3> normals;
    if (!mesh.midpoints.empty() && !reading_.settings.factsOnly) {
      Polygons whole;
      whole.positions.assign(out_.positions.begin() + first, out_.positions.end());
      for (const Triangle& triangle : placed.object.triangles)
        whole.corners.position.insert(whole.corners.position.end(), triangle.corners.begin(),
                                      triangle.corners.end());
      normals = cornerNormals(std::move(whole));
    }
    for (const auto& [a, b] : mesh.midpoints)
      out_.positions.push_back((out_.positions[first + a] + out_.positions[first + b]) / 2.0);

    // By filament, since each change of material costs as much as a triangle.
    std::map<Filament, std::vector<const Piece*>> byFilament;
    for (const Piece& piece : mesh.pieces) byFilament[placed.filamentOf(piece)].push_back(&piece);
    for (const auto& [filament, pieces] : byFilament) {
      out_.setState(filamentMaterial(filament), kSmoothingUnset, object_);
      for (const Piece* piece : pieces) addPiece(*piece, first, isMirrored, normals);
    }
  }

  void addPiece(const Piece& piece, std::uint32_t first, bool isMirrored, const Buffer<glm::vec3>& normals) {
    for (const int corner : {0, isMirrored ? 2 : 1, isMirrored ? 1 : 2}) {
      if (!normals.empty()) {
        const glm::vec3* whole = &normals[std::size_t{3} * piece.triangle];
        const glm::vec2 weights = piece.weights[corner];
        out_.corners.normal.resize(out_.corners.position.size(), kNoIndex);
        out_.corners.normal.push_back(static_cast<std::uint32_t>(out_.normals.size()));
        out_.normals.push_back(
            unitOrZero((1 - weights.x - weights.y) * whole[0] + weights.x * whole[1] + weights.y * whole[2]));
      }
      out_.corners.position.push_back(first + piece.corners[corner]);
    }
  }

  /// By the name of its base material, which --no-materials would keep from the contents.
  bool isExcluded(const ModelPart& part, const Triangle& triangle) {
    if (reading_.exclusions.empty()) return false;
    const PropertyGroup* group = groupOf(part, triangle.group);
    if (group == nullptr || triangle.properties[0] >= group->names.size()) return false;
    const std::string& name = group->names[triangle.properties[0]];
    if (!excluded_.contains(&name)) excluded_[&name] = reading_.exclusions.match(name);
    return excluded_[&name];
  }

  std::uint32_t filamentMaterial(Filament given) {
    const Filament filament = build_.project().known(given);
    return plainMaterial(build_.project().colours[filament - 1], "", filament);
  }

  /// One for each of the colours that the project and the groups hold.
  std::uint32_t plainMaterial(const glm::u8vec4& colour, const std::string& name,
                              std::optional<Filament> filament = {}) {
    const auto [known, isNew] = materials_.emplace(&colour, contents_.materials.size());
    if (!isNew) return known->second;
    Material& material = contents_.materials.emplace_back();
    material.name = filament ? fmt::format("filament {}", *filament) : name;
    if (material.name.empty()) material.name = fmt::format("material {}", known->second);
    if (colour.a > 0) material.diffuse = linearOf(colour);
    return known->second;
  }

  static const PropertyGroup* groupOf(const ModelPart& part, std::uint32_t id) {
    const auto found = part.groups.find(id);
    return found != part.groups.end() ? &found->second : nullptr;
  }

  /// Adds the colours or texture coordinates of the triangle that comes next, and gives its material.
  std::uint32_t paint(const ModelPart& part, Triangle triangle) {
    using Kind = PropertyGroup::Kind;
    const PropertyGroup* group = groupOf(part, triangle.group);
    if (group != nullptr && group->kind == Kind::Layers) {
      for (std::uint32_t& property : triangle.properties)
        property = property < group->indices.size() ? group->indices[property] : kNoIndex;
      group = groupOf(part, group->source);
    }
    if (group == nullptr) return 0;
    if (group->kind == Kind::BaseMaterials) return baseMaterial(*group, triangle.properties[0]);
    if (group->kind == Kind::Colours) addCorners(group->colours, triangle, out_.colours, out_.corners.colour);
    if (group->kind != Kind::Texcoords) return 0;
    addCorners(group->texcoords, triangle, out_.texcoords, out_.corners.texcoord);
    const auto texture = part.textures.find(group->source);
    return texture != part.textures.end() ? texturedMaterial(texture->second) : 0;
  }

  template <typename Value>
  void addCorners(const std::vector<Value>& group, const Triangle& triangle, Buffer<Value>& values,
                  Buffer<std::uint32_t>& corners) {
    const auto [start, isNew] = starts_.emplace(&group, values.size());
    if (isNew) values.insert(values.end(), group.begin(), group.end());
    corners.resize(out_.corners.position.size(), kNoIndex);
    for (const std::uint32_t property : triangle.properties)
      corners.push_back(property < group.size() ? start->second + property : kNoIndex);
  }

  std::uint32_t baseMaterial(const PropertyGroup& group, std::uint32_t index) {
    return index < group.colours.size() ? plainMaterial(group.colours[index], group.names[index]) : 0;
  }

  std::uint32_t texturedMaterial(const TextureMap& map) {
    const auto [known, isNew] = materials_.emplace(&map, contents_.materials.size());
    if (!isNew) return known->second;
    Material& material = contents_.materials.emplace_back();
    material.name = map.name;
    material.colourMap = map;
    material.alphaMode = AlphaMode::Opaque;
    const auto [image, isUnread] = images_.try_emplace(Package::keyOf(map.name));
    try {
      if (isUnread) image->second = std::make_shared<const std::string>(package_.read(map.name));
    } catch (const ReadError&) {
      contents_.warnings.push_back(fmt::format("texture '{}' is {}", excerpt(map.name),
                                               package_.has(map.name) ? "damaged" : "not in the package"));
    }
    material.colourMap.embedded = image->second;
    return known->second;
  }

  Package& package_;
  const Reading& reading_;
  Contents& contents_;
  Polygons& out_;
  Build build_;
  std::map<std::string, std::shared_ptr<const std::string>> images_;  ///< By key; null if it cannot be read.
  std::map<const std::string*, bool> excluded_;
  std::map<const void*, std::uint32_t> materials_;
  std::map<const void*, std::uint32_t> starts_;  ///< Of each group's values among those of the polygons.
  std::uint32_t object_ = 0;
};

Contents read(std::string_view bytes, const Reading& reading) {
  Package package(bytes);
  Contents contents;
  Assembler(package, reading, contents).run();
  return contents;
}

}  // namespace
}  // namespace ssao::threemf

ssao::Format ssao::threeMfFormat() {
  return {"3mf",         {".3mf"},
          UpAxis::Z,     [](std::string_view bytes) { return bytes.starts_with("PK\x03\x04"); },
          threemf::read, nullptr,
          true};
}
