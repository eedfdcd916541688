#include "scene/materials/colours.h"

#include <algorithm>
#include <cmath>

#include "core/base/srgb.h"
#include "core/image/pixels.h"

namespace ssao {

glm::u8vec4 packLinearColour(const glm::dvec3& colour) {
  const auto encoded = [&](int c) { return toByte(static_cast<float>(linearToSrgb(colour[c]))); };
  return {encoded(0), encoded(1), encoded(2), 255};
}

Buffer<glm::u8vec4> packColours(const Buffer<glm::vec3>& colours) {
  // Decide the range by a majority vote, since baked light can push a few 0-1 colours well over 1.
  std::ptrdiff_t votesFor255 = 0;
  for (const glm::vec3& colour : colours) {
    const float brightest = std::max({colour.r, colour.g, colour.b});
    const bool suggests255 = brightest >= 2;
    const bool suggestsUnit = brightest > 0 && brightest != 1 && brightest < 2;  // 0 and 1 fit either range.
    votesFor255 += (suggests255 ? 1 : 0) - (suggestsUnit ? 1 : 0);
  }
  const float fullScale = votesFor255 > 0 ? 255 : 1;
  Buffer<glm::u8vec4> packed(colours.size());
  std::transform(colours.begin(), colours.end(), packed.begin(), [&](const glm::vec3& colour) {
    if (std::isnan(colour.r + colour.g + colour.b)) return glm::u8vec4(0);
    return glm::u8vec4(toByte(colour.r / fullScale), toByte(colour.g / fullScale),
                       toByte(colour.b / fullScale), 255);
  });
  return packed;
}

bool hasVaryingColours(const Buffer<glm::u8vec4>& colours) {
  return std::adjacent_find(colours.begin(), colours.end(), std::not_equal_to()) != colours.end();
}

}  // namespace ssao
