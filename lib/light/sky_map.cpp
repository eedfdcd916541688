#include "light/sky_map.h"

#include <algorithm>
#include <cmath>
#include <glm/common.hpp>
#include <glm/geometric.hpp>
#include <numbers>

#include "base/parallel.h"

namespace ssao {
namespace {

constexpr float kPi = std::numbers::pi_v<float>;

/// Calls `visit(source, from, to)` for each of `sources` equal cells that overlaps one of `targets` such
/// cells, with the overlap's ends as shares of the whole.
template <typename Visit>
void forOverlaps(int target, int targets, int sources, const Visit& visit) {
  for (int source = target * sources / targets; source * targets < (target + 1) * sources; ++source) {
    const double whole = static_cast<double>(targets) * sources;
    visit(source, std::max(source * targets, target * sources) / whole,
          std::min((source + 1) * targets, (target + 1) * sources) / whole);
  }
}

}  // namespace

glm::vec2 placeInSky(const glm::vec3& direction) {
  return {0.5F + std::atan2(direction.z, direction.x) / (2 * kPi),
          std::acos(std::clamp(direction.y, -1.0F, 1.0F)) / kPi};
}

glm::vec3 directionInSky(glm::vec2 place) {
  const float around = (place.x - 0.5F) * 2 * kPi;
  const float sine = std::sin(place.y * kPi);
  return {sine * std::cos(around), std::cos(place.y * kPi), sine * std::sin(around)};
}

SkyMap::SkyMap(int height, const std::function<glm::vec3(const glm::vec3& direction)>& valueAt)
    : SkyMap(height) {
  parallelFor(height, [&](std::size_t y) {
    for (int x = 0; x < width(); ++x) texels_[y * width() + x] = valueAt(directionOf(x, static_cast<int>(y)));
  });
}

SkyMap::SkyMap(int height, glm::ivec2 size, const std::function<glm::vec3(int x, int y)>& pixelAt)
    : SkyMap(height) {
  parallelFor(height, [&](std::size_t y) {
    const auto row = static_cast<int>(y);
    forOverlaps(row, height, size.y, [&](int sourceRow, double top, double bottom) {
      const double rowShare = (std::cos(top * std::numbers::pi) - std::cos(bottom * std::numbers::pi)) * 2 *
                              std::numbers::pi / solidAngle(row);
      for (int x = 0; x < width(); ++x) {
        forOverlaps(x, width(), size.x, [&](int sourceColumn, double left, double right) {
          texels_[y * width() + x] +=
              pixelAt(sourceColumn, sourceRow) * static_cast<float>(rowShare * (right - left));
        });
      }
    });
  });
}

glm::vec3 SkyMap::directionOf(int x, int y) const {
  return directionInSky((glm::vec2(x, y) + 0.5F) / glm::vec2(width(), height_));
}

float SkyMap::solidAngle(int y) const {
  const double step = std::numbers::pi / height_;
  return static_cast<float>((std::cos(y * step) - std::cos((y + 1) * step)) * step);
}

glm::vec3 SkyMap::at(glm::vec2 place) const {
  if (!(place.x >= 0 && place.y >= 0)) place = {};  // From a direction of no length.
  // One more, so that truncation rounds down.
  const glm::vec2 after = place * glm::vec2(width(), height_) + 0.5F;
  const glm::ivec2 second(after);
  const glm::vec2 share = after - glm::vec2(second);
  const int left = (second.x > 0 ? second.x : width()) - 1;
  const int right = second.x < width() ? second.x : 0;
  const auto inRow = [&](int y) { return glm::mix(texel(left, y), texel(right, y), share.x); };
  return glm::mix(inRow(std::max(second.y - 1, 0)), inRow(std::min(second.y, height_ - 1)), share.y);
}

glm::vec3 SkyMap::mean() const {
  glm::dvec3 sum(0);
  for (int y = 0; y < height_; ++y) {
    const double weight = solidAngle(y);
    for (int x = 0; x < width(); ++x) sum += glm::dvec3(texel(x, y)) * weight;
  }
  return sum / (4 * std::numbers::pi);
}

SkyMap SkyMap::resized(int height) const {
  return {height, {width(), height_}, [this](int x, int y) { return texel(x, y); }};
}

SkyMap SkyMap::blurred(const std::function<float(float cosine)>& lobe) const {
  const float negligible = 1e-3F * lobe(1);
  SkyMap result(height_);
  parallelFor(height_, [&](std::size_t y) {
    const std::span<glm::vec3> out = result.texels().subspan(y * width(), width());
    const glm::vec3 own = directionOf(0, static_cast<int>(y));
    float total = 0;
    // All texels of a row weigh their surroundings alike.
    for (int row = 0; row < height_; ++row) {
      for (int shift = 0; shift < width(); ++shift) {
        const float strength = lobe(glm::dot(own, directionOf(shift, row)));
        if (strength < negligible && shift == 0) break;
        if (strength < negligible) continue;
        const float weight = strength * solidAngle(row);
        total += weight;
        for (int x = 0; x < width() - shift; ++x) out[x] += texel(x + shift, row) * weight;
        for (int x = width() - shift; x < width(); ++x) out[x] += texel(x + shift - width(), row) * weight;
      }
    }
    for (glm::vec3& value : out) value /= total;
  });
  return result;
}

}  // namespace ssao
