// The ID passes, in which each pixel shows the ID that most of its samples have.

#include <algorithm>
#include <array>

#include "render/shading/shading.h"

namespace ssao {
namespace {

/// Returns the most common ID among a pixel's samples. A tie goes to the higher ID, and so never to the
/// background.
std::uint32_t findMostCommonId(const GBuffer& gbuffer, const IdLabels& labels, glm::ivec2 corner, int side) {
  std::array<std::uint32_t, std::size_t{kMaxSupersample} * kMaxSupersample> ids;
  const int count = side * side;
  for (int i = 0; i < count; ++i)
    ids[i] = labels.triangleId(gbuffer.hits.at(corner + glm::ivec2(i % side, i / side)).triangle);
  std::pair<std::ptrdiff_t, std::uint32_t> best;
  for (int i = 0; i < count && 2 * best.first <= count; ++i)
    best = std::max(best, {std::count(ids.begin(), ids.begin() + count, ids[i]), ids[i]});
  return best.second;
}

}  // namespace

Image showIds(const GBuffer& gbuffer, const IdLabels& labels, const Shading& shading) {
  return resolveImage(shading, [&](glm::ivec2 corner) {
    const std::uint32_t id = findMostCommonId(gbuffer, labels, corner, shading.supersample);
    if (shading.type == SampleType::Float) return glm::vec4(static_cast<float>(id));
    const std::uint32_t colour = IdLabels::idColour(id);
    return glm::vec4(colour >> 16U, colour >> 8U & 255U, colour & 255U, id == 0 ? 0 : 255) / 255.0F;
  });
}

}  // namespace ssao
