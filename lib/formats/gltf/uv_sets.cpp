#include "formats/gltf/uv_sets.h"

#include <fmt/format.h>
#include <set>

#include "formats/gltf/materials.h"
#include "formats/gltf/write/glb.h"
#include "scene/geometry/box.h"

namespace ssao::gltf {

void forEachTextureUse(const Value& material, const std::function<void(const Value& use)>& visit) {
  if (!material.is_structured()) return;
  for (const auto& entry : material.items()) {
    if (entry.key().ends_with("Texture") && member(entry.value(), "index").is_number()) visit(entry.value());
    forEachTextureUse(entry.value(), visit);
  }
}

/// Whether the UVs of a material's primitives fill the unit square as they are, and the transform would take
/// them beyond it.
bool UvRanges::onlyTiles(const Value& transform, const Value& material, std::size_t set) {
  const std::string name = fmt::format("TEXCOORD_{}", set);
  std::set<Value> seen;
  Box stored;
  for (const Value& mesh : member(document_.json(), "meshes")) {
    for (const Value& json : member(mesh, "primitives")) {
      if (member(json, "material") != material || !isSurface(json) ||
          !seen.insert(member(member(json, "attributes"), name)).second)
        continue;
      const Column column = Primitive(document_, json).attribute(name, 2);
      for (std::size_t i = 0; i < column.size(); ++i) stored.add({column.at<glm::vec2>(i), 0});
    }
  }
  const auto scale = numbersIn(transform, "scale", {1, 1});
  const glm::dvec2 span = stored.extent();
  constexpr double kWhole = 1.01;
  return std::max(span.x, span.y) > 0.5 && std::max(span.x, span.y) < kWhole &&
         std::max(span.x * std::abs(scale[0]), span.y * std::abs(scale[1])) > kWhole;
}

Value UvRanges::transformOf(const Value& primitive, std::size_t set) {
  const Value& accessor = member(member(primitive, "attributes"), fmt::format("TEXCOORD_{}", set));
  const Value& used = member(document_.json(), "extensionsUsed");
  if (accessor.is_null() || member(primitive, "material").is_null() ||
      std::count(used.begin(), used.end(), Value("KHR_mesh_quantization")) == 0 ||
      sizeIn(document_.item("accessors", asSize(accessor, "attributes")), "componentType") == kFloat)
    return {};
  const auto [entry, isNew] = transforms_.try_emplace({sizeIn(primitive, "material"), set});
  Value& found = entry->second;
  if (!isNew) return found;
  const Value& material = document_.item("materials", sizeIn(primitive, "material"));
  bool isOfOcclusion = false;  // Such a map is never tiled.
  forEachTextureUse(material, [&](const Value& use) {
    const Value& transform = extension(use, "KHR_texture_transform");
    if (!transform.is_object() || sizeIn(transform, "texCoord", sizeIn(use, "texCoord", 0)) != set ||
        isOfOcclusion)
      return;
    isOfOcclusion = &use == &member(material, "occlusionTexture");
    if (found.is_null() || isOfOcclusion) found = transform;
  });
  if (!found.is_null() && !isOfOcclusion && onlyTiles(found, member(primitive, "material"), set)) found = {};
  return found;
}

Buffer<glm::vec2> UvRanges::read(Primitive& primitive, const Value& json, std::size_t set) {
  const Column column = primitive.attribute(fmt::format("TEXCOORD_{}", set), 2);
  if (column.empty()) return {};
  TextureMap range;
  applyTransform(transformOf(json, set), range);
  Buffer<glm::vec2> uvs(primitive.vertexCount());
  for (std::size_t i = 0; i < uvs.size(); ++i) {
    const auto stored = column.at<glm::vec2>(i);
    uvs[i] = saneOrZero(range.transform({stored.x, 1 - stored.y}) + range.offset);
  }
  return uvs;
}

}  // namespace ssao::gltf
