#include "formats/3mf/3mf.h"

#include <fmt/format.h>

#include <glm/matrix.hpp>

#include "core/base/encoding.h"
#include "core/base/srgb.h"
#include "formats/3mf/build.h"
#include "scene/model/mesh_builder.h"

namespace ssao::threemf {
namespace {

glm::vec3 toLinearColour(glm::u8vec4 colour) {
  return {srgbToLinear(colour.r / 255.0), srgbToLinear(colour.g / 255.0), srgbToLinear(colour.b / 255.0)};
}

/// Turns the items of a build into shapes and materials.
class ShapeAssembler {
 public:
  ShapeAssembler(Package& package, const ReadContext& context, Asset& contents)
      : package_(package),
        context_(context),
        contents_(contents),
        build_(package, context, contents.warnings) {}

  void run() {
    contents_.hasPlates = true;
    contents_.plateCount = build_.plateCount();
    contents_.metresPerUnit = build_.metresPerUnit();
    for (const ObjectReference& item : build_.items()) {
      object_ = static_cast<std::uint32_t>(contents_.objectNames.size());
      const std::string& name = build_.resolveObject(item).name;
      contents_.objectNames.push_back(name.empty() ? fmt::format("object {}", item.object) : name);
      build_.forEachMesh(
          item, [this](const PlacedMesh& placed) { addMesh(placed); },
          [this](const Object& object) { return context_.exclusions.match(object.name); });
    }
  }

 private:
  void addMesh(const PlacedMesh& placed) {
    ShapePlacement placement = {.shape = static_cast<std::uint32_t>(contents_.shapes.size()),
                                .object = object_};
    if (build_.showsFilaments() && !placed.object.paintCodes.empty()) {
      addPaintedShape(placed);
    } else {
      const auto [entry, isNew] = shapes_.try_emplace({&placed.object, placed.filament}, placement.shape);
      if (isNew) addShape(placed);
      placement.shape = entry->second;
      placement.transform = placed.transform;
    }
    contents_.placements.push_back(placement);
    triangleCount_ += contents_.shapes[placement.shape].faceCount();
  }

  /// Moves the shape that is being built into the asset.
  void finishShape() {
    // Pad the optional index lists, which so far end at the last corner that has such a value.
    CornerIndices& corners = out_.corners;
    for (Buffer<std::uint32_t>* list : {&corners.normal, &corners.colour, &corners.texcoord}) {
      if (!list->empty()) list->resize(corners.position.size(), kNoIndex);
    }
    contents_.shapes.push_back(std::exchange(out_, {}));
  }

  void addShape(const PlacedMesh& placed) {
    out_.positions.assign(placed.object.positions.begin(), placed.object.positions.end());
    for (const Triangle& triangle : placed.object.triangles) {
      if (isExcluded(placed.part, triangle)) continue;
      std::uint32_t material = 0;
      if (!context_.settings.noMaterials)
        material = build_.showsFilaments() ? filamentMaterial(placed.filamentOf(triangle))
                                           : addTriangleProperties(placed.part, triangle);
      out_.setState(material, kSmoothingUnset, /*object=*/0);
      out_.corners.position.insert(out_.corners.position.end(), triangle.corners.begin(),
                                   triangle.corners.end());
    }
    finishShape();
  }

  /// Adds a mesh that is subdivided along the borders of its paint. The sub-triangles interpolate the normals
  /// of the original triangles, so that paint does not change the shading. Those normals depend on the
  /// transform, so the shape is in the file's coordinates, and is not shared.
  void addPaintedShape(const PlacedMesh& placed) {
    for (const glm::dvec3& position : placed.object.positions)
      out_.positions.push_back(placePosition(placed.transform, position));
    const bool isMirrored = glm::determinant(placed.transform) < 0;
    const PaintedMesh& mesh = build_.paintedMesh(placed.object);
    const auto triangles = static_cast<double>(triangleCount_ + mesh.triangles.size());
    checkModelSize(triangles, 0, context_);
    checkExpansionRatio(triangles, 0, static_cast<double>(context_.fileBytes));
    Buffer<glm::vec3> normals;
    if (!mesh.midpoints.empty()) {
      Polygons unsplit;
      unsplit.positions = out_.positions;
      for (const Triangle& triangle : placed.object.triangles)
        unsplit.corners.position.insert(unsplit.corners.position.end(), triangle.corners.begin(),
                                        triangle.corners.end());
      normals = computeCornerNormals(std::move(unsplit));
    }
    for (const auto& [a, b] : mesh.midpoints)
      out_.positions.push_back((out_.positions[a] + out_.positions[b]) / 2.0);

    // Group the sub-triangles by filament, since each change of material costs as much as a triangle.
    std::map<Filament, std::vector<const PaintedTriangle*>> byFilament;
    for (const PaintedTriangle& subTriangle : mesh.triangles)
      byFilament[placed.filamentOf(subTriangle)].push_back(&subTriangle);
    for (const auto& [filament, subTriangles] : byFilament) {
      out_.setState(filamentMaterial(filament), kSmoothingUnset, /*object=*/0);
      for (const PaintedTriangle* subTriangle : subTriangles)
        addPaintedTriangle(*subTriangle, isMirrored, normals);
    }
    finishShape();
  }

  /// Adds one sub-triangle. `normals` has the corner normals of the original triangles, or is empty.
  void addPaintedTriangle(const PaintedTriangle& subTriangle, bool isMirrored,
                          const Buffer<glm::vec3>& normals) {
    for (const int corner : {0, isMirrored ? 2 : 1, isMirrored ? 1 : 2}) {
      if (!normals.empty()) {
        const glm::vec3* sourceNormals = &normals[std::size_t{3} * subTriangle.triangle];
        const glm::vec2 barycentrics = subTriangle.barycentrics[corner];
        out_.corners.normal.resize(out_.corners.position.size(), kNoIndex);
        out_.corners.normal.push_back(static_cast<std::uint32_t>(out_.normals.size()));
        out_.normals.push_back(normaliseOrZero((1 - barycentrics.x - barycentrics.y) * sourceNormals[0] +
                                               barycentrics.x * sourceNormals[1] +
                                               barycentrics.y * sourceNormals[2]));
      }
      out_.corners.position.push_back(subTriangle.corners[corner]);
    }
  }

  /// Returns whether --exclude matches the name of a triangle's base material. The reader has to check this
  /// itself, because with --no-materials the name never reaches the Asset.
  bool isExcluded(const ModelPart& part, const Triangle& triangle) {
    if (context_.exclusions.empty()) return false;
    const PropertyGroup* group = findGroup(part, triangle.group);
    if (group == nullptr || triangle.properties[0] >= group->names.size()) return false;
    const std::string& name = group->names[triangle.properties[0]];
    if (!excluded_.contains(&name)) excluded_[&name] = context_.exclusions.match(name);
    return excluded_[&name];
  }

  std::uint32_t filamentMaterial(Filament given) {
    const Filament filament = build_.project().validFilament(given);
    return plainMaterial(build_.project().colours[filament - 1], "", filament);
  }

  /// Returns the untextured material for one colour entry of the project or of a property group, and creates
  /// it on first use. The entry is identified by the address of `colour`.
  std::uint32_t plainMaterial(const glm::u8vec4& colour, const std::string& name,
                              std::optional<Filament> filament = {}) {
    const auto [entry, isNew] = materials_.emplace(&colour, contents_.materials.size());
    if (!isNew) return entry->second;
    Material& material = contents_.materials.emplace_back();
    material.name = filament ? fmt::format("filament {}", *filament) : name;
    if (material.name.empty()) material.name = fmt::format("material {}", entry->second);
    if (colour.a > 0) material.diffuse = toLinearColour(colour);
    return entry->second;
  }

  static const PropertyGroup* findGroup(const ModelPart& part, std::uint32_t id) {
    const auto found = part.groups.find(id);
    return found != part.groups.end() ? &found->second : nullptr;
  }

  /// Adds the corner colours or UVs of the triangle that is about to be added, and returns its material.
  std::uint32_t addTriangleProperties(const ModelPart& part, Triangle triangle) {
    using Kind = PropertyGroup::Kind;
    const PropertyGroup* group = findGroup(part, triangle.group);
    if (group != nullptr && group->kind == Kind::MultiProperties) {
      for (std::uint32_t& property : triangle.properties)
        property = property < group->indices.size() ? group->indices[property] : kNoIndex;
      group = findGroup(part, group->source);
    }
    if (group == nullptr) return 0;
    if (group->kind == Kind::BaseMaterials) return baseMaterial(*group, triangle.properties[0]);
    if (group->kind == Kind::Colours)
      addCornerValues(group->colours, triangle, contents_.polygons.colours, out_.corners.colour);
    if (group->kind != Kind::Texcoords) return 0;
    addCornerValues(group->texcoords, triangle, contents_.polygons.texcoords, out_.corners.texcoord);
    const auto texture = part.textures.find(group->source);
    return texture != part.textures.end() ? texturedMaterial(texture->second) : 0;
  }

  /// Appends the triangle's three indices into `group` to `corners`. On first use, the whole group is
  /// appended to `values`.
  template <typename Value>
  void addCornerValues(const std::vector<Value>& group, const Triangle& triangle, Buffer<Value>& values,
                       Buffer<std::uint32_t>& corners) {
    const auto [start, isNew] = groupOffsets_.emplace(&group, values.size());
    if (isNew) values.insert(values.end(), group.begin(), group.end());
    corners.resize(out_.corners.position.size(), kNoIndex);
    for (const std::uint32_t property : triangle.properties)
      corners.push_back(property < group.size() ? start->second + property : kNoIndex);
  }

  std::uint32_t baseMaterial(const PropertyGroup& group, std::uint32_t index) {
    return index < group.colours.size() ? plainMaterial(group.colours[index], group.names[index]) : 0;
  }

  /// Returns the material for a texture, and creates it on first use.
  std::uint32_t texturedMaterial(const TextureMap& map) {
    const auto [entry, isNew] = materials_.emplace(&map, contents_.materials.size());
    if (!isNew) return entry->second;
    Material& material = contents_.materials.emplace_back();
    material.name = map.name;
    material.colourMap = map;
    material.alphaMode = AlphaMode::Opaque;
    const auto [image, isUnread] = images_.try_emplace(Package::normaliseName(map.name));
    try {
      if (isUnread) image->second = std::make_shared<const std::string>(package_.read(map.name));
    } catch (const ReadError&) {
      contents_.warnings.push_back(fmt::format("texture '{}' is {}", excerpt(map.name),
                                               package_.has(map.name) ? "damaged" : "not in the package"));
    }
    material.colourMap.embedded = image->second;
    return entry->second;
  }

  Package& package_;
  const ReadContext& context_;
  Asset& contents_;
  Build build_;
  /// The image files, by normalised part name. An entry is null if its part cannot be read.
  std::map<std::string, std::shared_ptr<const std::string>> images_;
  std::map<const std::string*, bool> excluded_;     ///< Cached results of isExcluded(), by material name.
  std::map<const void*, std::uint32_t> materials_;  ///< Material indices, by address of colour or texture.
  /// Where each property group's values start in the polygons' colours or texture coordinates.
  std::map<const void*, std::uint32_t> groupOffsets_;
  /// The index of the shape for each object and default filament.
  std::map<std::pair<const Object*, Filament>, std::uint32_t> shapes_;
  Shape out_;                      ///< The shape that is being built.
  std::size_t triangleCount_ = 0;  ///< The number of triangles placed so far.
  std::uint32_t object_ = 0;       ///< The index in objectNames of the item that is being added.
};

Asset read(std::string_view bytes, const ReadContext& context) {
  Package package(bytes);
  Asset contents;
  ShapeAssembler(package, context, contents).run();
  return contents;
}

}  // namespace
}  // namespace ssao::threemf

ssao::Format ssao::threeMfFormat() {
  return {.name = "3mf",
          .extensions = {".3mf"},
          .up = UpAxis::Z,
          .recognises = [](std::string_view bytes) { return bytes.starts_with("PK\x03\x04"); },
          .read = threemf::read,
          .readAssetNames = nullptr,
          .specifiesUp = true};
}
