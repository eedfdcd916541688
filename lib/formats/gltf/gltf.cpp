#include "formats/gltf/gltf.h"

#include <fmt/format.h>

#include <set>

#include "formats/gltf/extensions.h"
#include "formats/gltf/nodes.h"
#include "formats/gltf/repeater.h"
#include "formats/gltf/write/amend.h"
#include "formats/gltf/write/plain.h"

namespace ssao::gltf {
namespace {

class SceneBuilder {
 public:
  SceneBuilder(Document& document, Contents& contents)
      : document_(document),
        contents_(contents),
        out_(contents.polygons),
        nodes_(document),
        materials_(document, contents) {}

  void run() {
    const glm::dvec2 size = statedTotal();
    // Some exporters give a mesh's primitives one list of vertices, of which each uses a few.
    constexpr double kFewVertices = 500'000;
    const bool takesOnlyUsed = size.y > kFewVertices && size.y > 6 * size.x;
    checkSize(takesOnlyUsed ? glm::dvec2(size.x, 3 * size.x) : size);
    if (keepsCopies(size.x)) repeater_.emplace(out_);
    ShapeReader shapes(document_, takesOnlyUsed);
    for (const std::size_t node : nodes_.shown()) addNode(node, shapes, false);
    // A model that would vanish whole is read after all, and then drawn solid.
    if (out_.corners.position.empty()) {
      contents_.objectNames.resize(1);
      for (const std::size_t node : nodes_.shown()) addNode(node, shapes, true);
    }
    if (out_.corners.position.empty() && !document_.reading().exclusions.haveMatched()) {
      throw ReadError{document_.count("meshes") == 0
                          ? "it is a glTF file with no meshes"
                          : "its scene has no visible triangles: only points or lines, or nothing"};
    }
    contents_.cameras = nodes_.cameras();
    if (document_.reading().settings.fileLights) contents_.lights = nodes_.lights();
    const auto complete = [&]<typename Item>(Buffer<Item>& values, Buffer<std::uint32_t>* corners) {
      if (values.empty()) return;
      values.resize(out_.positions.size(), Item(0));
      if (corners != nullptr) *corners = out_.corners.position;
    };
    complete(out_.normals, &out_.corners.normal);
    complete(out_.texcoords, &out_.corners.texcoord);
    complete(out_.secondTexcoords, nullptr);
    complete(out_.colours, nullptr);
    complete(out_.tangents, nullptr);
    if (!out_.alphas.empty()) out_.alphas.resize(out_.positions.size(), 1);
  }

 private:
  [[nodiscard]] const Value& meshOf(const Value& node) const {
    return member(node, "mesh").is_null() ? member(node, "mesh")
                                          : document_.item("meshes", sizeIn(node, "mesh"));
  }

  /// A few bytes of JSON can ask for any number of copies, so they are counted before any is made.
  [[nodiscard]] glm::dvec2 statedTotal() const {
    glm::dvec3 total(0);
    for (const std::size_t node : nodes_.shown()) {
      for (const Value& primitive : member(meshOf(document_.item("nodes", node)), "primitives")) {
        const glm::dvec2 size = isSurface(primitive) ? statedSize(document_, primitive) : glm::dvec2(0);
        total += glm::dvec3(size, 1) * static_cast<double>(nodes_.instanceCount(node));
        checkInstances(total.z);
      }
    }
    return total;
  }

  [[nodiscard]] bool keepsCopies(double triangles) const {
    const LoadSettings& settings = document_.reading().settings;
    // Smooth normals would run across the joints between copies.
    if (!settings.keepsCopies || settings.factsOnly || settings.normals == Normals::Smooth ||
        triangles < Repeater::kLeastCopiedTriangles)
      return false;
    std::set<Value> seen;
    double copied = 0;
    for (const std::size_t node : nodes_.shown()) {
      for (const Value& primitive : member(meshOf(document_.item("nodes", node)), "primitives")) {
        const double own = isSurface(primitive) ? statedSize(document_, primitive).x : 0;
        if (own < Repeater::kLeastTriangles) continue;
        copied +=
            own * (static_cast<double>(nodes_.instanceCount(node)) - (seen.insert(primitive).second ? 1 : 0));
      }
    }
    return copied >= Repeater::kLeastCopiedTriangles;
  }

  /// Triangles, then vertices.
  void checkSize(glm::dvec2 size) const {
    checkModelSize(size.x, size.y, document_.reading());
    checkExpansion(size.x, size.y, storedBytes_);
  }

  [[nodiscard]] bool isExcluded(const Value& primitive) const {
    Exclusions& exclusions = document_.reading().exclusions;
    const Value& material = materials_.referenceOf(primitive);
    return !exclusions.empty() && material.is_number_unsigned() && material < document_.count("materials") &&
           exclusions.match(materialName(document_, material));
  }

  void addNode(std::size_t index, ShapeReader& shapes, bool evenIfInvisible) {
    const Value& node = document_.item("nodes", index);
    const Value& mesh = meshOf(node);
    if (member(mesh, "primitives").empty()) return;
    const auto object = static_cast<std::uint32_t>(contents_.objectNames.size());
    std::string name = nameOf(nameOf(node).empty() ? mesh : node);
    if (name.empty()) name = fmt::format("node {}", index);
    Exclusions& exclusions = document_.reading().exclusions;
    if (exclusions.match(name) || exclusions.match(nameOf(mesh))) return;
    contents_.objectNames.push_back(name);

    const auto weights = numbersIn(member(node, "weights").is_null() ? mesh : node, "weights", {});
    std::vector<glm::dmat4> joints;
    if (!member(node, "skin").is_null())
      document_.tolerate("a skin is left out", [&] { joints = nodes_.skinTransforms(sizeIn(node, "skin")); });
    const std::vector<glm::dmat4> instances = nodes_.instances(index);
    std::size_t place = 0;
    for (const Value& primitive : member(mesh, "primitives")) {
      const std::size_t own = place++;
      if (!isSurface(primitive) || isExcluded(primitive)) continue;
      const MaterialUse& use = materials_.of(primitive);
      if (use.isInvisible && !evenIfInvisible) continue;
      const auto read = [&] { return shapes.read(primitive, use, weights, !joints.empty()); };
      Repeater::Known fresh;
      Repeater::Known& known =
          repeater_ && joints.empty() ? repeater_->known(primitive, weights, read) : fresh = {read()};
      const Shape& shape = known.shape;
      // Draco's own counts may be larger than the stated ones.
      made_ += glm::dvec2(shape.triangles.size() / 3, shape.count) * static_cast<double>(instances.size());
      checkSize(made_);
      // Without normals, the specification wants flat faces.
      out_.setState(use.index, shape.normals.empty() ? kSmoothingOff : kSmoothingUnset, object);
      const Instance origin = {sizeIn(node, "mesh"), own, use.index};
      for (const glm::dmat4& transform : instances) {
        if (repeater_) {
          repeater_->add(known, transform, joints);
          continue;
        }
        addOrigin(origin, index, primitive, shape);
        addShape(shape, transform, joints, out_);
      }
    }
  }

  void addOrigin(Instance instance, std::size_t node, const Value& primitive, const Shape& shape) {
    if (!document_.reading().settings.withOrigins) return;
    instance.firstVertex = out_.positions.size();
    instance.vertexCount = shape.count;
    instance.node = node;
    instance.shape = shapes_.try_emplace(primitive, shapes_.size()).first->second;
    instance.taken = shape.taken;
    instance.storedCount = shape.storedCount;
    contents_.instances.push_back(instance);
    contents_.uvSets.resize(shape.uvSets.size());
    for (std::size_t set = 0; set < shape.uvSets.size(); ++set) {
      if (shape.uvSets[set].empty()) continue;
      Buffer<glm::vec2>& all = contents_.uvSets[set];
      all.resize(instance.firstVertex, kNoUv);
      all.insert(all.end(), shape.uvSets[set].begin(), shape.uvSets[set].end());
    }
  }

  Document& document_;
  Contents& contents_;
  Polygons& out_;
  Nodes nodes_;
  Materials materials_;
  double storedBytes_ = document_.storedBytes();
  glm::dvec2 made_{0};
  std::map<Value, std::size_t> shapes_;
  std::optional<Repeater> repeater_;
};

Features featuresOfPrimitive(const Value& primitive) {
  Features features = 0;
  if (!isSurface(primitive)) features |= kPointsOrLines;
  if (!member(primitive, "targets").empty()) features |= kMorphTargets;
  if (member(primitive, "attributes").contains("TEXCOORD_1")) features |= kFurtherUvSets;
  return features;
}

Features featuresOf(const Document& document) {
  const Value& json = document.json();
  Features features = 0;
  for (const auto& [array, feature] :
       {std::pair{"skins", kSkins}, {"animations", kAnimations}, {"cameras", kCameras}}) {
    if (!member(json, array).empty()) features |= feature;
  }
  if (!member(extension(json, "KHR_lights_punctual"), "lights").empty()) features |= kLights;
  if (!variantNames(document).empty()) features |= kVariants;
  for (const Value& mesh : member(json, "meshes")) {
    for (const Value& primitive : member(mesh, "primitives")) features |= featuresOfPrimitive(primitive);
  }
  for (const Value& material : member(json, "materials")) {
    if (material.contains("normalTexture")) features |= kNormalMaps;
    if (member(material, "pbrMetallicRoughness").contains("metallicRoughnessTexture")) features |= kOtherMaps;
    for (const char* layer : {"anisotropy", "clearcoat", "iridescence"}) {
      if (!extension(material, std::string("KHR_materials_") + layer).empty())
        features |= kMaterialExtensions;
    }
  }
  return features;
}

Contents read(std::string_view bytes, const Reading& reading) {
  Document document(bytes, reading);
  checkRequirements(document);
  Contents contents;
  contents.variants = variantNames(document);
  SceneBuilder(document, contents).run();
  contents.facesBackward =
      !extension(document.json(), "VRM").is_null() && extension(document.json(), "VRMC_vrm").is_null();
  if (reading.settings.withOrigins) contents.features = featuresOf(document);
  contents.files = std::move(document.files);
  contents.warnings = std::move(document.warnings);
  return contents;
}

Contents readNames(std::string_view bytes, const Reading& reading) {
  const Document document(bytes, reading);
  Contents contents;
  for (const char* array : {"buffers", "images"}) {
    for (const Value& entry : member(document.json(), array)) {
      std::string failure;
      if (!member(entry, "uri").is_string()) continue;
      if (const auto file = document.locate(textIn(entry, "uri"), failure)) contents.files.push_back(*file);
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
          gltf::readNames,
          true,
          gltf::writePlain,
          gltf::amend,
          nullptr,
          gltf::writePlainWithOcclusion};
}
