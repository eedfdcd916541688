#include "render/light/sky_map.h"

#include <algorithm>
#include <cmath>
#include <glm/common.hpp>
#include <glm/geometric.hpp>
#include <numbers>

#include "core/base/parallel.h"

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

/// The directions of a map's texels, from one sine and cosine for each row and column.
class Directions {
 public:
  explicit Directions(int height) {
    const auto centre = [](int index, int count) {
      return (static_cast<float>(index) + 0.5F) / static_cast<float>(count);
    };
    const auto pairOf = [](float angle) { return glm::vec2(std::cos(angle), std::sin(angle)); };
    for (int x = 0; x < 2 * height; ++x) columns_.push_back(pairOf((centre(x, 2 * height) - 0.5F) * 2 * kPi));
    for (int y = 0; y < height; ++y) rows_.push_back(pairOf(centre(y, height) * kPi));
  }

  [[nodiscard]] glm::vec3 of(int x, std::size_t y) const {
    return {rows_[y].y * columns_[x].x, rows_[y].x, rows_[y].y * columns_[x].y};
  }

 private:
  std::vector<glm::vec2> columns_;
  std::vector<glm::vec2> rows_;
};

/// A map's rows for blurring: each twice over, so that it can be read from any column on. A grey map has one
/// value for each texel.
struct Rings {
  explicit Rings(const SkyMap& map)
      : channels(std::ranges::all_of(map.texels(),
                                     [](const glm::vec3& texel) { return texel == glm::vec3(texel.r); })
                     ? 1
                     : 3),
        rows(map.height()) {
    for (int y = 0; y < map.height(); ++y) {
      for (int x = 0; x < 2 * map.width(); ++x) {
        for (int c = 0; c < channels; ++c) rows[y].push_back(map.texel(x % map.width(), y)[c]);
      }
      if (std::ranges::all_of(rows[y], [](float value) { return value == 0; })) rows[y].clear();
    }
  }

  int channels;
  std::vector<std::vector<float>> rows;  ///< A black one is empty.
};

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
  const Directions directions(height);
  parallelFor(height, [&](std::size_t y) {
    for (int x = 0; x < width(); ++x) texels_[y * width() + x] = valueAt(directions.of(x, y));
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
  const Directions directions(height_);
  const Rings rings(*this);
  SkyMap result(height_);
  parallelFor(height_, [&](std::size_t y) {
    std::vector<float> sums(static_cast<std::size_t>(width()) * rings.channels);
    const glm::vec3 own = directions.of(0, y);
    float total = 0;
    // All texels of a row weigh their surroundings alike.
    for (int row = 0; row < height_; ++row) {
      if (lobe(glm::dot(own, directions.of(0, row))) < negligible) continue;
      const float angle = solidAngle(row);
      const auto add = [&](int shift, float weight) {
        total += weight;
        if (rings.rows[row].empty()) return;
        std::transform(sums.begin(), sums.end(), rings.rows[row].begin() + shift * rings.channels,
                       sums.begin(), [weight](float sum, float value) { return sum + value * weight; });
      };
      for (int shift = 0; shift <= height_; ++shift) {
        const float strength = lobe(glm::dot(own, directions.of(shift, row)));
        if (strength < negligible) break;
        add(shift, strength * angle);
        if (shift > 0 && shift < height_) add(width() - shift, strength * angle);
      }
    }
    for (int x = 0; x < width(); ++x) {
      for (int c = 0; c < 3; ++c)
        result.texels_[y * width() + x][c] = sums[x * rings.channels + c % rings.channels] / total;
    }
  });
  return result;
}

}  // namespace ssao
