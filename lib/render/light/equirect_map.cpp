#include "render/light/equirect_map.h"

#include <algorithm>
#include <cmath>
#include <glm/common.hpp>
#include <glm/geometric.hpp>
#include <numbers>

#include "core/base/parallel.h"
#include "render/light/microfacet.h"

namespace ssao {
namespace {

/// Divides the range [0, 1] into `targets` equal cells and also into `sources` equal cells. Calls
/// `visit(source, from, to)` for each source cell that overlaps the cell `target`, with the ends of the
/// overlap.
template <typename Visit>
void forEachOverlap(int target, int targets, int sources, const Visit& visit) {
  for (int source = target * sources / targets; source * targets < (target + 1) * sources; ++source) {
    const double whole = static_cast<double>(targets) * sources;
    visit(source, std::max(source * targets, target * sources) / whole,
          std::min((source + 1) * targets, (target + 1) * sources) / whole);
  }
}

/// Gives the directions of a map's texels quickly, from one precomputed sine and cosine per row and column.
class TexelDirections {
 public:
  explicit TexelDirections(int height) {
    const auto centre = [](int index, int count) {
      return (static_cast<float>(index) + 0.5F) / static_cast<float>(count);
    };
    const auto cosAndSin = [](float angle) { return glm::vec2(std::cos(angle), std::sin(angle)); };
    for (int x = 0; x < 2 * height; ++x)
      columns_.push_back(cosAndSin((centre(x, 2 * height) - 0.5F) * 2 * kPi));
    for (int y = 0; y < height; ++y) rows_.push_back(cosAndSin(centre(y, height) * kPi));
  }

  [[nodiscard]] glm::vec3 at(int x, std::size_t y) const {
    return {rows_[y].y * columns_[x].x, rows_[y].x, rows_[y].y * columns_[x].y};
  }

 private:
  std::vector<glm::vec2> columns_;
  std::vector<glm::vec2> rows_;
};

/// A map's rows, laid out for blurring. Each row is stored twice in succession, so that a full turn can be
/// read from any column without wrapping. A grey map stores one value per texel instead of three.
struct WrappedRows {
  explicit WrappedRows(const EquirectMap& map)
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
  std::vector<std::vector<float>> rows;  ///< A row that is entirely black is left empty.
};

}  // namespace

glm::vec2 directionToEquirect(const glm::vec3& direction) {
  return {0.5F + std::atan2(direction.z, direction.x) / (2 * kPi),
          std::acos(std::clamp(direction.y, -1.0F, 1.0F)) / kPi};
}

glm::vec3 equirectToDirection(glm::vec2 uv) {
  const float azimuth = (uv.x - 0.5F) * 2 * kPi;
  const float sine = std::sin(uv.y * kPi);
  return {sine * std::cos(azimuth), std::cos(uv.y * kPi), sine * std::sin(azimuth)};
}

EquirectMap::EquirectMap(int height, const std::function<glm::vec3(const glm::vec3& direction)>& valueAt)
    : EquirectMap(height) {
  const TexelDirections directions(height);
  parallelFor(height, [&](std::size_t y) {
    for (int x = 0; x < width(); ++x) texels_[y * width() + x] = valueAt(directions.at(x, y));
  });
}

EquirectMap::EquirectMap(int height, glm::ivec2 size, const std::function<glm::vec3(int x, int y)>& pixelAt)
    : EquirectMap(height) {
  parallelFor(height, [&](std::size_t y) {
    const auto row = static_cast<int>(y);
    forEachOverlap(row, height, size.y, [&](int sourceRow, double top, double bottom) {
      // Source pixels are weighted by solid angle, so that resampling preserves energy.
      const double rowWeight = (std::cos(top * std::numbers::pi) - std::cos(bottom * std::numbers::pi)) * 2 *
                               std::numbers::pi / solidAngle(row);
      for (int x = 0; x < width(); ++x) {
        forEachOverlap(x, width(), size.x, [&](int sourceColumn, double left, double right) {
          texels_[y * width() + x] +=
              pixelAt(sourceColumn, sourceRow) * static_cast<float>(rowWeight * (right - left));
        });
      }
    });
  });
}

glm::vec3 EquirectMap::texelDirection(int x, int y) const {
  return equirectToDirection((glm::vec2(x, y) + 0.5F) / glm::vec2(width(), height_));
}

float EquirectMap::solidAngle(int y) const {
  const double step = std::numbers::pi / height_;
  return static_cast<float>((std::cos(y * step) - std::cos((y + 1) * step)) * step);
}

glm::vec3 EquirectMap::mean() const {
  glm::dvec3 sum(0);
  for (int y = 0; y < height_; ++y) {
    const double weight = solidAngle(y);
    for (int x = 0; x < width(); ++x) sum += glm::dvec3(texel(x, y)) * weight;
  }
  return sum / (4 * std::numbers::pi);
}

EquirectMap EquirectMap::resized(int height) const {
  return {height, {width(), height_}, [this](int x, int y) { return texel(x, y); }};
}

EquirectMap EquirectMap::blurred(const std::function<float(float cosine)>& lobe) const {
  const float negligible = 1e-3F * lobe(1);
  const TexelDirections directions(height_);
  const WrappedRows wrapped(*this);
  EquirectMap result(height_);
  parallelFor(height_, [&](std::size_t y) {
    std::vector<float> sums(static_cast<std::size_t>(width()) * wrapped.channels);
    const glm::vec3 centre = directions.at(0, y);
    float total = 0;
    // By symmetry, every texel of a row gives the same weights to its surroundings. Each weight is therefore
    // computed once, and applied to a whole shifted row.
    for (int row = 0; row < height_; ++row) {
      if (lobe(glm::dot(centre, directions.at(0, row))) < negligible) continue;
      const float angle = solidAngle(row);
      const auto add = [&](int shift, float weight) {
        total += weight;
        if (wrapped.rows[row].empty()) return;
        std::transform(sums.begin(), sums.end(), wrapped.rows[row].begin() + shift * wrapped.channels,
                       sums.begin(), [weight](float sum, float value) { return sum + value * weight; });
      };
      for (int shift = 0; shift <= height_; ++shift) {
        const float strength = lobe(glm::dot(centre, directions.at(shift, row)));
        if (strength < negligible) break;
        add(shift, strength * angle);
        if (shift > 0 && shift < height_) add(width() - shift, strength * angle);
      }
    }
    for (int x = 0; x < width(); ++x) {
      for (int c = 0; c < 3; ++c)
        result.texels_[y * width() + x][c] = sums[x * wrapped.channels + c % wrapped.channels] / total;
    }
  });
  return result;
}

}  // namespace ssao
