#include "formats/gltf/uv_sets.h"

#include <fmt/format.h>

#include "formats/gltf/glb.h"
#include "formats/gltf/materials.h"

namespace ssao::gltf {

void forEachTextureUse(const Value& material, const std::function<void(const Value& use)>& visit) {
  if (!material.is_structured()) return;
  for (const auto& entry : material.items()) {
    if (entry.key().ends_with("Texture") && member(entry.value(), "index").is_number()) visit(entry.value());
    forEachTextureUse(entry.value(), visit);
  }
}

Value rangeTransformOf(const Document& document, const Value& primitive, std::size_t set) {
  const Value& accessor = member(member(primitive, "attributes"), fmt::format("TEXCOORD_{}", set));
  const Value& used = member(document.json(), "extensionsUsed");
  if (accessor.is_null() || member(primitive, "material").is_null() ||
      std::count(used.begin(), used.end(), Value("KHR_mesh_quantization")) == 0 ||
      sizeIn(document.item("accessors", asSize(accessor, "attributes")), "componentType") == kFloat)
    return {};
  const Value& material = document.item("materials", sizeIn(primitive, "material"));
  Value found;
  forEachTextureUse(material, [&](const Value& use) {
    const Value& transform = extension(use, "KHR_texture_transform");
    // Other maps may be tiled as well, which an occlusion map never is.
    if (transform.is_object() && sizeIn(transform, "texCoord", sizeIn(use, "texCoord", 0)) == set &&
        (found.is_null() || &use == &member(material, "occlusionTexture")))
      found = transform;
  });
  return found;
}

Buffer<glm::vec2> readUvSet(const Document& document, Primitive& primitive, const Value& json,
                            std::size_t set) {
  const Column column = primitive.attribute(fmt::format("TEXCOORD_{}", set), 2);
  if (column.empty()) return {};
  TextureMap range;
  applyTransform(rangeTransformOf(document, json, set), range);
  Buffer<glm::vec2> uvs(primitive.vertexCount());
  for (std::size_t i = 0; i < uvs.size(); ++i) {
    const auto stored = column.at<glm::vec2>(i);
    uvs[i] = saneOrZero(range.transform({stored.x, 1 - stored.y}) + range.offset);
  }
  return uvs;
}

}  // namespace ssao::gltf
