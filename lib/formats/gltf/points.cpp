#include "formats/gltf/points.h"

#include "formats/common/splats.h"
#include "formats/gltf/nodes.h"
#include "formats/gltf/primitive.h"
#include "scene/materials/colours.h"

namespace ssao::gltf {
namespace {

constexpr const char* kSplatColour = "KHR_gaussian_splatting:SH_DEGREE_0_COEF_0";

void addPoints(Document& document, const JsonValue& json, std::span<const glm::dmat4> transforms,
               Polygons& out) {
  Primitive primitive(document, json);
  const AccessorData positions = primitive.attribute("POSITION", 3);
  AccessorData normals;
  AccessorData colours;
  AccessorData harmonics;
  document.tryOrWarn("NORMAL is left out", [&] { normals = primitive.attribute("NORMAL", 3); });
  document.tryOrWarn("COLOR_0 is left out", [&] {
    colours = primitive.attribute("COLOR_0", 3);
    if (colours.empty()) harmonics = primitive.attribute(kSplatColour, 3);
  });
  const JsonValue& material = member(json, "material").is_null()
                                  ? member(json, "material")
                                  : document.item("materials", getSize(json, "material"));
  const JsonValue& pbr = member(material, "pbrMetallicRoughness");
  const glm::dvec3 factor = glm::make_vec3(getNumbers(pbr, "baseColorFactor", {1, 1, 1}).data());
  const auto colourOf = [&](std::size_t i) {
    if (!harmonics.empty())
      return glm::u8vec4(255.0 * colourOfHarmonic(harmonics.at<glm::vec3>(i)) + 0.5, 255);
    if (!colours.empty()) return packLinearColour(factor * glm::dvec3(colours.at<glm::vec3>(i)));
    return pbr.contains("baseColorFactor") ? packLinearColour(factor) : glm::u8vec4(0);
  };
  const Buffer<std::uint32_t> indices = primitive.indices();
  const double total = static_cast<double>(out.positions.size()) +
                       static_cast<double>(indices.size()) * static_cast<double>(transforms.size());
  checkModelSize(total, total, document.context());
  checkExpansionRatio(total, total, document.storedBytes());
  for (const glm::dmat4& transform : transforms) {
    const glm::dmat3 normalMatrix = cofactorMatrix(transform);
    for (const std::uint32_t i : indices) {
      out.positions.push_back(placePosition(transform, positions.at<glm::vec3>(i)));
      out.normals.push_back(normals.empty()
                                ? glm::vec3(0)
                                : normaliseOrZero(normalMatrix * glm::dvec3(normals.at<glm::vec3>(i))));
      out.colours.push_back(colourOf(i));
    }
  }
}

}  // namespace

bool hasOnlyPoints(const Document& document) {
  bool hasPoints = false;
  for (const JsonValue& mesh : member(document.json(), "meshes")) {
    for (const JsonValue& primitive : member(mesh, "primitives")) {
      if (isTrianglePrimitive(primitive)) return false;
      hasPoints = hasPoints || isPointPrimitive(primitive);
    }
  }
  return hasPoints;
}

void readPoints(Document& document, Asset& contents) {
  const NodeTree nodes(document, isPointPrimitive);
  for (const std::size_t index : nodes.shown()) {
    const JsonValue& node = document.item("nodes", index);
    if (member(node, "mesh").is_null()) continue;
    for (const JsonValue& primitive : member(document.item("meshes", getSize(node, "mesh")), "primitives")) {
      if (!isPointPrimitive(primitive)) continue;
      addPoints(document, primitive, nodes.instanceTransforms(index, nodes.toScene(index)),
                contents.polygons);
      if (!extension(primitive, "KHR_gaussian_splatting").is_null()) contents.hints = {kSplatHint};
    }
  }
  if (contents.polygons.positions.empty()) throw ReadError{"its scene has no visible triangles or points"};
  if (std::ranges::all_of(contents.polygons.colours, [](glm::u8vec4 colour) { return colour.a == 0; }))
    release(contents.polygons.colours);
  contents.isPointCloud = true;
  contents.cameras = nodes.cameras();
}

}  // namespace ssao::gltf
