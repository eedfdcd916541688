#include "formats/gltf/gltf.h"

#include <fmt/format.h>

#include <set>

#include "formats/gltf/extensions.h"
#include "formats/gltf/instancer.h"
#include "formats/gltf/nodes.h"
#include "formats/gltf/write/embed_bake.h"
#include "formats/gltf/write/model_writer.h"

namespace ssao::gltf {
namespace {

class SceneBuilder {
 public:
  SceneBuilder(Document& document, FileContents& contents)
      : document_(document),
        contents_(contents),
        out_(contents.polygons),
        nodes_(document),
        materials_(document, contents) {}

  void run() {
    const glm::dvec2 size = statedTotal();
    // Some exporters give a mesh's primitives one list of vertices, of which each uses a few.
    constexpr double kFewVertices = 500'000;
    const bool dropsUnusedVertices = size.y > kFewVertices && size.y > 6 * size.x;
    checkSize(dropsUnusedVertices ? glm::dvec2(size.x, 3 * size.x) : size);
    if (shouldKeepInstances(size.x)) instancer_.emplace(out_);
    PrimitiveDataReader reader(document_, dropsUnusedVertices);
    for (const std::size_t node : nodes_.shown()) addNode(node, reader, false);
    // A model that would vanish whole is read after all, and then drawn solid.
    if (out_.corners.position.empty()) {
      contents_.objectNames.resize(1);
      for (const std::size_t node : nodes_.shown()) addNode(node, reader, true);
    }
    if (out_.corners.position.empty() && !document_.context().exclusions.haveMatched()) {
      throw ReadError{document_.count("meshes") == 0
                          ? "it is a glTF file with no meshes"
                          : "its scene has no visible triangles: only points or lines, or nothing"};
    }
    contents_.cameras = nodes_.cameras();
    if (document_.context().settings.fileLights) contents_.lights = nodes_.lights();
    const auto padAttribute = [&]<typename Item>(Buffer<Item>& values, Buffer<std::uint32_t>* corners) {
      if (values.empty()) return;
      values.resize(out_.positions.size(), Item(0));
      if (corners != nullptr) *corners = out_.corners.position;
    };
    padAttribute(out_.normals, &out_.corners.normal);
    padAttribute(out_.texcoords, &out_.corners.texcoord);
    padAttribute(out_.secondTexcoords, nullptr);
    padAttribute(out_.colours, nullptr);
    padAttribute(out_.tangents, nullptr);
    if (!out_.alphas.empty()) out_.alphas.resize(out_.positions.size(), 1);
  }

 private:
  [[nodiscard]] const JsonValue& meshOf(const JsonValue& node) const {
    return member(node, "mesh").is_null() ? member(node, "mesh")
                                          : document_.item("meshes", getSize(node, "mesh"));
  }

  /// A few bytes of JSON can ask for any number of copies, so they are counted before any is made.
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

  [[nodiscard]] bool shouldKeepInstances(double triangles) const {
    const LoadSettings& settings = document_.context().settings;
    // Smooth normals would run across the joints between copies.
    if (!settings.keepsInstances || settings.metadataOnly || settings.normals == Normals::Smooth ||
        triangles < Instancer::kMinInstancedTriangles)
      return false;
    std::set<JsonValue> seen;
    double copied = 0;
    for (const std::size_t node : nodes_.shown()) {
      for (const JsonValue& primitive : member(meshOf(document_.item("nodes", node)), "primitives")) {
        const double primitiveTriangles =
            isTrianglePrimitive(primitive) ? statedSize(document_, primitive).x : 0;
        if (primitiveTriangles < Instancer::kMinMeshTriangles) continue;
        copied += primitiveTriangles *
                  (static_cast<double>(nodes_.instanceCount(node)) - (seen.insert(primitive).second ? 1 : 0));
      }
    }
    return copied >= Instancer::kMinInstancedTriangles;
  }

  /// Triangles, then vertices.
  void checkSize(glm::dvec2 size) const {
    checkModelSize(size.x, size.y, document_.context());
    checkExpansionRatio(size.x, size.y, storedBytes_);
  }

  [[nodiscard]] bool isExcluded(const JsonValue& primitive) const {
    Exclusions& exclusions = document_.context().exclusions;
    const JsonValue& material = materials_.materialReference(primitive);
    return !exclusions.empty() && material.is_number_unsigned() && material < document_.count("materials") &&
           exclusions.match(materialName(document_, material));
  }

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

    const auto morphWeights = getNumbers(member(node, "weights").is_null() ? mesh : node, "weights", {});
    std::vector<glm::dmat4> joints;
    if (!member(node, "skin").is_null())
      document_.tryOrWarn("a skin is left out",
                          [&] { joints = nodes_.skinTransforms(getSize(node, "skin")); });
    const std::vector<glm::dmat4> instances = nodes_.instanceTransforms(index);
    std::size_t nextPrimitive = 0;
    for (const JsonValue& primitive : member(mesh, "primitives")) {
      const std::size_t primitiveIndex = nextPrimitive++;
      if (!isTrianglePrimitive(primitive) || isExcluded(primitive)) continue;
      const MaterialBinding& binding = materials_.bindingFor(primitive);
      if (binding.isInvisible && !evenIfInvisible) continue;
      const auto read = [&] { return reader.read(primitive, binding, morphWeights, !joints.empty()); };
      Instancer::CachedPrimitive uncached;
      Instancer::CachedPrimitive& cached = instancer_ && joints.empty()
                                               ? instancer_->findOrRead(primitive, morphWeights, read)
                                               : uncached = {read()};
      const PrimitiveData& data = cached.data;
      // Draco's own counts may be larger than the stated ones.
      generatedSize_ +=
          glm::dvec2(data.triangles.size() / 3, data.vertexCount) * static_cast<double>(instances.size());
      checkSize(generatedSize_);
      // Without normals, the specification wants flat faces.
      out_.setState(binding.index, data.normals.empty() ? kSmoothingOff : kSmoothingUnset, object);
      const PrimitiveInstance origin = {getSize(node, "mesh"), primitiveIndex, binding.index};
      for (const glm::dmat4& transform : instances) {
        if (instancer_) {
          instancer_->add(cached, transform, joints);
          continue;
        }
        addOrigin(origin, index, primitive, data);
        appendPrimitive(data, transform, joints, out_);
      }
    }
  }

  void addOrigin(PrimitiveInstance instance, std::size_t node, const JsonValue& primitive,
                 const PrimitiveData& data) {
    if (!document_.context().settings.withOrigins) return;
    instance.firstVertex = out_.positions.size();
    instance.vertexCount = data.vertexCount;
    instance.node = node;
    instance.shape = primitiveIds_.try_emplace(primitive, primitiveIds_.size()).first->second;
    instance.usedVertices = data.sourceVertices;
    instance.primitiveVertexCount = data.storedCount;
    contents_.instances.push_back(instance);
    contents_.uvSets.resize(data.uvSets.size());
    for (std::size_t set = 0; set < data.uvSets.size(); ++set) {
      if (data.uvSets[set].empty()) continue;
      Buffer<glm::vec2>& all = contents_.uvSets[set];
      all.resize(instance.firstVertex, kNoUv);
      all.insert(all.end(), data.uvSets[set].begin(), data.uvSets[set].end());
    }
  }

  Document& document_;
  FileContents& contents_;
  Polygons& out_;
  NodeTree nodes_;
  MaterialImporter materials_;
  double storedBytes_ = document_.storedBytes();
  glm::dvec2 generatedSize_{0};
  std::map<JsonValue, std::size_t> primitiveIds_;
  std::optional<Instancer> instancer_;
};

Features findPrimitiveFeatures(const JsonValue& primitive) {
  Features features = 0;
  if (!isTrianglePrimitive(primitive)) features |= kPointsOrLines;
  if (!member(primitive, "targets").empty()) features |= kMorphTargets;
  if (member(primitive, "attributes").contains("TEXCOORD_1")) features |= kExtraUvSets;
  return features;
}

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

FileContents read(std::string_view bytes, const ReadContext& context) {
  Document document(bytes, context);
  checkRequirements(document);
  FileContents contents;
  contents.variants = variantNames(document);
  SceneBuilder(document, contents).run();
  contents.facesBackward =
      !extension(document.json(), "VRM").is_null() && extension(document.json(), "VRMC_vrm").is_null();
  if (context.settings.withOrigins) contents.features = findFeatures(document);
  contents.files = std::move(document.files);
  contents.warnings = std::move(document.warnings);
  return contents;
}

FileContents readAssetNames(std::string_view bytes, const ReadContext& context) {
  const Document document(bytes, context);
  FileContents contents;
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
  return {"gltf",
          {".gltf", ".glb", ".vrm"},
          UpAxis::Y,
          gltf::isGltf,
          gltf::read,
          gltf::readAssetNames,
          true,
          gltf::writeModel,
          gltf::embedBake,
          nullptr,
          gltf::writeModelWithOcclusion};
}
