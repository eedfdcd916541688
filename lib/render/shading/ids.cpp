// The ID passes, in which each pixel shows the ID that most of its samples have, and the uv pass, which does
// the same with triangles.

#include <algorithm>
#include <array>

#include "render/shading/shading.h"
#include "scene/model/surface.h"

namespace ssao {
namespace {

/// Returns the most common ID among a pixel's samples. A tie goes to the higher ID, and so never to the
/// background.
template <typename IdOf>
std::uint32_t findMostCommonId(const GBuffer& gbuffer, glm::ivec2 corner, int side, const IdOf& idOf) {
  std::array<std::uint32_t, std::size_t{kMaxSupersample} * kMaxSupersample> ids;
  const int count = side * side;
  for (int i = 0; i < count; ++i)
    ids[i] = idOf(gbuffer.hits.at(corner + glm::ivec2(i % side, i / side)).triangle);
  std::pair<std::ptrdiff_t, std::uint32_t> best;
  for (int i = 0; i < count && 2 * best.first <= count; ++i)
    best = std::max(best, {std::count(ids.begin(), ids.begin() + count, ids[i]), ids[i]});
  return best.second;
}

}  // namespace

Image showIds(const GBuffer& gbuffer, const IdLabels& labels, const Shading& shading) {
  return resolveImage(shading, [&](glm::ivec2 corner) {
    const std::uint32_t id =
        findMostCommonId(gbuffer, corner, shading.supersample,
                         [&](std::uint32_t triangle) { return labels.triangleId(triangle); });
    if (shading.type == SampleType::Float) return glm::vec4(static_cast<float>(id));
    const std::uint32_t colour = IdLabels::idColour(id);
    return glm::vec4(colour >> 16U, colour >> 8U & 255U, colour & 255U, id == 0 ? 0 : 255) / 255.0F;
  });
}

Image showUvs(const GBuffer& gbuffer, const Model& model, const Shading& shading) {
  const int side = shading.supersample;
  return resolveImage(shading, [&](glm::ivec2 corner) {
    // UVs are averaged within one triangle only, because a mean across a seam would lie on neither side.
    const std::uint32_t id = findMostCommonId(gbuffer, corner, side, [&](std::uint32_t triangle) {
      return triangle == kNoTriangle || model.isGround(triangle) ? 0 : triangle + 1;
    });
    if (id == 0) return glm::vec4(0);
    glm::vec3 sum(0);  // The sum of the barycentrics, and in z their number.
    for (int i = 0; i < side * side; ++i) {
      const TriangleHit& hit = gbuffer.hits.at(corner + glm::ivec2(i % side, i / side));
      if (hit.triangle == id - 1) sum += glm::vec3(hit.barycentrics, 1);
    }
    const Surface surface = surfaceAt(model, id - 1, {glm::vec2(sum) / sum.z});
    glm::vec2 uv = surface.mesh.texcoords.empty() ? glm::vec2(0) : surface.texcoords({}).uv;
    // An 8-bit image cannot hold UVs outside the unit square, so they repeat as a texture would.
    for (int c = 0; c < 2 && shading.type == SampleType::Byte; ++c)
      uv[c] = uv[c] == 1 ? 1 : glm::fract(uv[c]);
    return glm::vec4(uv, 0, 1);
  });
}

}  // namespace ssao
