#include "formats/gltf/gltf.h"

#include <fmt/format.h>

#include <unordered_map>

#include "formats/gltf/animation.h"
#include "formats/gltf/extensions.h"
#include "formats/gltf/nodes.h"
#include "formats/gltf/points.h"
#include "formats/gltf/primitive_data.h"
#include "formats/gltf/write/embed_bake.h"
#include "formats/gltf/write/model_writer.h"

namespace ssao::gltf {
namespace {

/// Makes a shape of each primitive that a visible node draws, and records where the nodes place it.
class SceneBuilder {
 public:
  SceneBuilder(Document& document, Asset& contents)
      : document_(document),
        contents_(contents),
        nodes_(document, isTrianglePrimitive),
        materials_(document, contents) {
    const auto& wanted = document.context().settings.animation;
    if (const auto clip = wanted ? findClip(contents.clips, *wanted) : std::nullopt)
      rig_.emplace(document, nodes_, *clip);
  }

  void run() {
    const glm::dvec2 size = statedTotal();
    const double triangles = size.x;
    const double vertices = size.y;
    // Some exporters give all primitives of a mesh one large vertex list, of which each uses only a few
    // entries. A large model with far more vertices than its triangles can use is such a case.
    constexpr double kFewVertices = 500'000;
    constexpr double kMaxVerticesPerTriangle = 6;
    const bool dropsUnusedVertices =
        vertices > kFewVertices && vertices > kMaxVerticesPerTriangle * triangles;
    checkSize(dropsUnusedVertices ? glm::dvec2(triangles, 3 * triangles) : size);
    PrimitiveDataReader reader(document_, dropsUnusedVertices);
    for (const std::size_t node : nodes_.shown()) addNode(node, reader, /*evenIfInvisible=*/false);
    // If every material is invisible, read the primitives anyway. The model is then drawn opaque.
    if (generatedSize_.x == 0) {
      contents_.objectNames.resize(1);
      contents_.placements.clear();
      for (const std::size_t node : nodes_.shown()) addNode(node, reader, /*evenIfInvisible=*/true);
    }
    if (generatedSize_.x == 0 && !document_.context().exclusions.haveMatched()) {
      throw ReadError{document_.count("meshes") == 0
                          ? "it is a glTF file with no meshes"
                          : "its scene has no visible triangles: only lines, or nothing"};
    }
    if (rig_) contents_.rig = rig_->finish();
    contents_.cameras = nodes_.cameras();
    document_.readFor(ConditionalWarning::Use::FileLights, [&] { contents_.lights = nodes_.lights(); });
  }

 private:
  [[nodiscard]] const JsonValue& meshOf(const JsonValue& node) const {
    return member(node, "mesh").is_null() ? member(node, "mesh")
                                          : document_.item("meshes", getSize(node, "mesh"));
  }

  /// Returns the triangles (x) and vertices (y) that the JSON declares, counting every instance. A few bytes
  /// of JSON can ask for any number of instances, so they are counted before any is created.
  [[nodiscard]] glm::dvec2 statedTotal() const {
    glm::dvec3 total(0);
    for (const std::size_t node : nodes_.shown()) {
      for (const JsonValue& primitive : member(meshOf(document_.item("nodes", node)), "primitives")) {
        const glm::dvec2 size =
            isTrianglePrimitive(primitive) ? statedSize(document_, primitive) : glm::dvec2(0);
        total += glm::dvec3(size, 1) * static_cast<double>(nodes_.instanceCount(node));
        checkInstanceCount(total.z);
      }
    }
    return total;
  }

  /// Throws ReadError if the numbers of triangles (x) or vertices (y) exceed the limits.
  void checkSize(glm::dvec2 size) const {
    checkModelSize(size.x, size.y, document_.context());
    checkExpansionRatio(size.x, size.y, storedBytes_);
  }

  /// Returns whether --exclude matches the name of the primitive's material.
  [[nodiscard]] bool isExcluded(const JsonValue& primitive) const {
    Exclusions& exclusions = document_.context().exclusions;
    const JsonValue& material = materials_.materialReference(primitive);
    return !exclusions.empty() && material.is_number_unsigned() && material < document_.count("materials") &&
           exclusions.match(materialName(document_, material));
  }

  /// Adds every instance of a node's mesh, as one named object.
  void addNode(std::size_t index, PrimitiveDataReader& reader, bool evenIfInvisible) {
    const JsonValue& node = document_.item("nodes", index);
    const JsonValue& mesh = meshOf(node);
    if (member(mesh, "primitives").empty()) return;
    const auto object = static_cast<std::uint32_t>(contents_.objectNames.size());
    std::string name = getName(getName(node).empty() ? mesh : node);
    if (name.empty()) name = fmt::format("node {}", index);
    Exclusions& exclusions = document_.context().exclusions;
    if (exclusions.match(name) || exclusions.match(getName(mesh))) return;
    contents_.objectNames.push_back(name);

    // A rig applies the morph targets, the skin and the node's transform itself.
    const auto morphWeights =
        rig_ ? std::vector<double>()
             : getNumbers(member(node, "weights").is_null() ? mesh : node, "weights", {});
    std::vector<glm::dmat4> joints;
    if (!rig_ && !member(node, "skin").is_null())
      document_.tryOrWarn("a skin is left out",
                          [&] { joints = nodes_.skinTransforms(getSize(node, "skin")); });
    const std::vector<glm::dmat4> instances =
        nodes_.instanceTransforms(index, rig_ ? glm::dmat4(1) : nodes_.toScene(index));
    std::size_t nextPrimitive = 0;
    for (const JsonValue& primitive : member(mesh, "primitives")) {
      const std::size_t primitiveIndex = nextPrimitive++;
      if (!isTrianglePrimitive(primitive) || isExcluded(primitive)) continue;
      const MaterialBinding& binding = materials_.bindingFor(primitive);
      if (binding.isInvisible && !evenIfInvisible) continue;
      // Primitives with the same JSON share a shape, unless a skin or morph weights make them differ.
      const std::size_t id = primitiveIds_.try_emplace(primitive.dump(), primitiveIds_.size()).first->second;
      const auto [entry, isNew] =
          shapes_.try_emplace({id, morphWeights, joints.empty() ? 0 : getSize(node, "skin") + 1});
      if (isNew) {
        PrimitiveData data = reader.read(primitive, binding, morphWeights, /*isSkinned=*/!joints.empty());
        entry->second = {static_cast<std::uint32_t>(contents_.shapes.size()), !data.jointsAndWeights.empty()};
        contents_.shapes.emplace_back(makeShape(std::move(data), binding.index, joints)).primitive->shape =
            id;
      }
      const auto [shape, isSkinned] = entry->second;
      // Check the size again, because Draco data may hold more than the JSON declares.
      const Shape& read = contents_.shapes[shape];
      generatedSize_ +=
          glm::dvec2(read.faceCount(), read.positions.size()) * static_cast<double>(instances.size());
      checkSize(generatedSize_);
      for (const glm::dmat4& transform : instances) {
        contents_.placements.push_back({.shape = shape,
                                        .object = object,
                                        .transform = isSkinned ? std::nullopt : std::optional(transform),
                                        .node = static_cast<std::uint32_t>(index),
                                        .mesh = static_cast<std::uint32_t>(getSize(node, "mesh")),
                                        .primitive = static_cast<std::uint32_t>(primitiveIndex),
                                        .binding = rig_ ? rig_->bind(index, primitive, id, transform) : 0});
      }
    }
  }

  Document& document_;
  Asset& contents_;
  NodeTree nodes_;
  MaterialImporter materials_;
  std::optional<RigReader> rig_;  ///< Set if a clip is to be played.
  double storedBytes_ = document_.storedBytes();
  glm::dvec2 generatedSize_{0};  ///< The triangles (x) and vertices (y) added so far.
  std::unordered_map<std::string, std::size_t>
      primitiveIds_;  ///< A number for each distinct primitive's JSON.
  /// The index of a shape and whether it is skinned, by the primitive's number, its morph weights and its
  /// skin.
  std::map<std::tuple<std::size_t, std::vector<double>, std::size_t>, std::pair<std::uint32_t, bool>> shapes_;
};

Features findPrimitiveFeatures(const JsonValue& primitive) {
  Features features = 0;
  if (!isTrianglePrimitive(primitive)) features |= kPointsOrLines;
  if (!member(primitive, "targets").empty()) features |= kMorphTargets;
  if (member(primitive, "attributes").contains("TEXCOORD_1")) features |= kExtraUvSets;
  return features;
}

/// Returns the optional features that the file uses, such as skins, animations and normal maps.
Features findFeatures(const Document& document) {
  const JsonValue& json = document.json();
  Features features = 0;
  for (const auto& [array, feature] :
       {std::pair{"skins", kSkins}, {"animations", kAnimations}, {"cameras", kCameras}}) {
    if (!member(json, array).empty()) features |= feature;
  }
  if (!member(extension(json, "KHR_lights_punctual"), "lights").empty()) features |= kLights;
  if (!variantNames(document).empty()) features |= kVariants;
  for (const JsonValue& mesh : member(json, "meshes")) {
    for (const JsonValue& primitive : member(mesh, "primitives"))
      features |= findPrimitiveFeatures(primitive);
  }
  for (const JsonValue& material : member(json, "materials")) {
    if (material.contains("normalTexture")) features |= kNormalMaps;
    if (member(material, "pbrMetallicRoughness").contains("metallicRoughnessTexture")) features |= kOtherMaps;
    for (const char* layer : {"anisotropy", "clearcoat", "iridescence"}) {
      if (!extension(material, std::string("KHR_materials_") + layer).empty())
        features |= kMaterialExtensions;
    }
  }
  return features;
}

Asset read(std::string_view bytes, const ReadContext& context) {
  Document document(bytes, context);
  checkRequirements(document);
  Asset contents;
  contents.variants = variantNames(document);
  contents.clips = listClips(document);
  if (hasOnlyPoints(document)) {
    readPoints(document, contents);
  } else {
    SceneBuilder(document, contents).run();
  }
  // A VRM 0 avatar faces -Z. VRM 1, which uses the VRMC_vrm extension, faces +Z like other glTF models.
  contents.facesBackward =
      !extension(document.json(), "VRM").is_null() && extension(document.json(), "VRMC_vrm").is_null();
  contents.features = findFeatures(document);
  contents.files = std::move(document.files);
  contents.warnings = std::move(document.warnings);
  contents.conditionalWarnings = std::move(document.conditionalWarnings);
  return contents;
}

Asset readAssetNames(std::string_view bytes, const ReadContext& context) {
  const Document document(bytes, context);
  Asset contents;
  for (const char* array : {"buffers", "images"}) {
    for (const JsonValue& entry : member(document.json(), array)) {
      std::string failure;
      if (!member(entry, "uri").is_string()) continue;
      if (const auto file = document.resolveUri(getString(entry, "uri"), failure))
        contents.files.push_back(*file);
    }
  }
  return contents;
}

}  // namespace
}  // namespace ssao::gltf

ssao::Format ssao::gltfFormat() {
  return {.name = "gltf",
          .extensions = {".gltf", ".glb", ".vrm"},
          .up = UpAxis::Y,
          .recognises = gltf::isGltf,
          .read = gltf::read,
          .readAssetNames = gltf::readAssetNames,
          .specifiesUp = true,
          .writeModel = gltf::writeModel,
          .embedBake = gltf::embedBake,
          .writeWithOcclusion = gltf::writeModelWithOcclusion};
}
