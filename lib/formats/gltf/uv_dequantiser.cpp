#include "formats/gltf/uv_dequantiser.h"

#include <fmt/format.h>
#include <set>

#include "formats/gltf/materials.h"
#include "formats/gltf/write/glb_builder.h"
#include "scene/geometry/aabb.h"

namespace ssao::gltf {

void forEachTextureInfo(const JsonValue& material, const std::function<void(const JsonValue& info)>& visit) {
  if (!material.is_structured()) return;
  for (const auto& entry : material.items()) {
    if (entry.key().ends_with("Texture") && member(entry.value(), "index").is_number()) visit(entry.value());
    forEachTextureInfo(entry.value(), visit);
  }
}

bool UvDequantiser::isTilingTransform(const JsonValue& transform, const JsonValue& material,
                                      std::size_t set) {
  const std::string name = fmt::format("TEXCOORD_{}", set);
  std::set<JsonValue> seen;
  Aabb stored;
  for (const JsonValue& mesh : member(document_.json(), "meshes")) {
    for (const JsonValue& json : member(mesh, "primitives")) {
      if (member(json, "material") != material || !isTrianglePrimitive(json) ||
          !seen.insert(member(member(json, "attributes"), name)).second)
        continue;
      const AccessorData uvData = Primitive(document_, json).attribute(name, 2);
      for (std::size_t i = 0; i < uvData.size(); ++i) stored.add({uvData.at<glm::vec2>(i), 0});
    }
  }
  const auto scale = getNumbers(transform, "scale", {1, 1});
  const glm::dvec2 span = stored.extent();
  // UVs count as filling the unit square if their larger extent lies between these two values.
  constexpr double kMinUnitSpan = 0.5;
  constexpr double kMaxUnitSpan = 1.01;
  const double storedSpan = std::max(span.x, span.y);
  const double transformedSpan = std::max(span.x * std::abs(scale[0]), span.y * std::abs(scale[1]));
  return storedSpan > kMinUnitSpan && storedSpan < kMaxUnitSpan && transformedSpan > kMaxUnitSpan;
}

JsonValue UvDequantiser::findTransform(const JsonValue& primitive, std::size_t set) {
  const JsonValue& accessor = member(member(primitive, "attributes"), fmt::format("TEXCOORD_{}", set));
  const JsonValue& used = member(document_.json(), "extensionsUsed");
  if (accessor.is_null() || member(primitive, "material").is_null() ||
      std::count(used.begin(), used.end(), JsonValue("KHR_mesh_quantization")) == 0 ||
      getSize(document_.item("accessors", asSize(accessor, "attributes")), "componentType") == kFloat)
    return {};
  const auto [entry, isNew] = transforms_.try_emplace({getSize(primitive, "material"), set});
  JsonValue& found = entry->second;
  if (!isNew) return found;
  const JsonValue& material = document_.item("materials", getSize(primitive, "material"));
  // An occlusion map is never tiled, so its transform is preferred to those of the other textures.
  bool isFromOcclusionMap = false;
  forEachTextureInfo(material, [&](const JsonValue& info) {
    const JsonValue& transform = extension(info, "KHR_texture_transform");
    if (!transform.is_object() || getSize(transform, "texCoord", getSize(info, "texCoord", 0)) != set ||
        isFromOcclusionMap)
      return;
    isFromOcclusionMap = &info == &member(material, "occlusionTexture");
    if (found.is_null() || isFromOcclusionMap) found = transform;
  });
  if (!found.is_null() && !isFromOcclusionMap && isTilingTransform(found, member(primitive, "material"), set))
    found = {};
  return found;
}

Buffer<glm::vec2> UvDequantiser::read(Primitive& primitive, const JsonValue& json, std::size_t set) {
  const AccessorData uvData = primitive.attribute(fmt::format("TEXCOORD_{}", set), 2);
  if (uvData.empty()) return {};
  TextureMap range;
  applyTextureTransform(findTransform(json, set), range);
  Buffer<glm::vec2> uvs(primitive.vertexCount());
  for (std::size_t i = 0; i < uvs.size(); ++i) {
    const auto stored = uvData.at<glm::vec2>(i);
    uvs[i] = validUvOrZero(range.transformVector({stored.x, 1 - stored.y}) + range.offset);
  }
  return uvs;
}

}  // namespace ssao::gltf
