// Fills the texels that have no value of their own: dilation near the UV islands, and pull-push elsewhere.

#include <glm/common.hpp>

#include "bake/maps/texel_map.h"
#include "core/base/parallel.h"

namespace ssao::bake {
namespace {

constexpr std::uint8_t kTexelKindMask = TexelMap::kHasValue | TexelMap::kBuried;

/// Spreads texel values into an area, one ring of texels at a time.
class Dilation {
 public:
  /// `targetKind` selects the texels to overwrite: 0 for empty ones, or kHasValue | kBuried for buried ones.
  /// Each takes the mean of its neighbours that have a value and are of another kind.
  Dilation(TexelMap& texels, std::uint8_t targetKind, bool repeats)
      : texels_(texels), targetKind_(targetKind), repeats_(repeats) {}

  void run(int rings) {
    std::vector<glm::ivec2> ring = firstRing();
    for (; rings > 0 && !ring.empty(); --rings) {
      parallelRanges(ring.size(), 4096, [&](std::size_t first, std::size_t end) {
        for (std::size_t i = first; i < end; ++i) averageNeighbours(ring[i]);
      });
      for (const glm::ivec2 texel : ring) texels_.states[texels_.indexOf(texel)] = TexelMap::kHasValue;
      ring = rings > 1 ? nextRing(ring) : std::vector<glm::ivec2>();
    }
  }

 private:
  /// A temporary state flag for the texels that are already in the next ring.
  static constexpr std::uint8_t kQueued = 128;

  [[nodiscard]] std::uint8_t kindAt(glm::ivec2 texel) const {
    return texels_.states[texels_.indexOf(texel)] & kTexelKindMask;
  }
  [[nodiscard]] bool isSource(glm::ivec2 texel) const {
    return kindAt(texel) != 0 && kindAt(texel) != targetKind_;
  }

  /// Calls `visit(position, isDiagonal)` for the 3x3 block around a texel, including the texel itself.
  template <typename Visit>
  void forEachNeighbour(glm::ivec2 texel, const Visit& visit) const {
    const glm::ivec2 size = texels_.size;
    const bool isInterior = texel.x > 0 && texel.y > 0 && texel.x + 1 < size.x && texel.y + 1 < size.y;
    for (int i = 0; i < 9; ++i) {
      const glm::ivec2 next = texel + glm::ivec2(i % 3 - 1, i / 3 - 1);
      if (isInterior) {
        visit(next, i % 2 == 0);
      } else {
        visit(repeats_ ? (next + size) % size : glm::clamp(next, {0, 0}, size - 1), i % 2 == 0);
      }
    }
  }

  [[nodiscard]] std::vector<glm::ivec2> firstRing() const {
    std::vector<std::vector<glm::ivec2>> rows(texels_.size.y);
    parallelFor(rows.size(), [&](std::size_t y) {
      for (glm::ivec2 texel(0, y); texel.x < texels_.size.x; ++texel.x) {
        if (kindAt(texel) != targetKind_) continue;
        bool bordersSource = false;
        forEachNeighbour(texel,
                         [&](glm::ivec2 next, bool) { bordersSource = bordersSource || isSource(next); });
        if (bordersSource) rows[y].push_back(texel);
      }
    });
    std::vector<glm::ivec2> ring;
    for (const auto& row : rows) ring.insert(ring.end(), row.begin(), row.end());
    return ring;
  }

  std::vector<glm::ivec2> nextRing(const std::vector<glm::ivec2>& last) {
    std::vector<glm::ivec2> ring;
    for (const glm::ivec2 texel : last) {
      forEachNeighbour(texel, [&](glm::ivec2 next, bool) {
        std::uint8_t& state = texels_.states[texels_.indexOf(next)];
        if ((state & (kTexelKindMask | kQueued)) != targetKind_) return;
        state |= kQueued;
        ring.push_back(next);
      });
    }
    return ring;
  }

  void averageNeighbours(glm::ivec2 texel) {
    const auto valuesAt = [&](glm::ivec2 position) {
      return &texels_.values[texels_.indexOf(position) * texels_.channels];
    };
    glm::vec4 sum(0);
    forEachNeighbour(texel, [&](glm::ivec2 next, bool isDiagonal) {
      if (!isSource(next)) return;
      const float weight = isDiagonal ? 1 : 4;
      for (int c = 0; c < texels_.channels; ++c) sum[c] += weight * valuesAt(next)[c];
      sum.w += weight;
    });
    for (int c = 0; c < texels_.channels; ++c) valuesAt(texel)[c] = sum[c] / sum.w;
  }

  TexelMap& texels_;
  std::uint8_t targetKind_;
  bool repeats_;
};

/// Returns the next mip level, in which each texel is the mean of those under it that have a value.
TexelMap downsampleKnownTexels(const TexelMap& fine) {
  const glm::ivec2 size = (fine.size + 1) / 2;
  const std::size_t count = static_cast<std::size_t>(size.x) * size.y;
  TexelMap coarse = {.size = size,
                     .channels = fine.channels,
                     .values = Image::Floats(count * fine.channels, 1),
                     .states = std::vector<std::uint8_t>(count)};
  parallelFor(size.y, [&](std::size_t y) {
    for (glm::ivec2 texel(0, y); texel.x < size.x; ++texel.x) {
      glm::vec4 sum(0);
      for (int i = 0; i < 4; ++i) {
        const std::size_t fineIndex =
            fine.indexOf(glm::min(2 * texel + glm::ivec2(i % 2, i / 2), fine.size - 1));
        if (fine.states[fineIndex] == 0) continue;
        for (int c = 0; c < fine.channels; ++c) sum[c] += fine.values[fineIndex * fine.channels + c];
        ++sum.w;
      }
      if (sum.w == 0) continue;
      for (int c = 0; c < fine.channels; ++c)
        coarse.values[coarse.indexOf(texel) * fine.channels + c] = sum[c] / sum.w;
      coarse.states[coarse.indexOf(texel)] = TexelMap::kHasValue;
    }
  });
  return coarse;
}

/// Fills each empty texel from the finest mip level that has a value there (pull-push).
void fillFromMipmaps(TexelMap& fine) {
  if (fine.states.size() == 1 || std::find(fine.states.begin(), fine.states.end(), 0) == fine.states.end())
    return;
  TexelMap coarse = downsampleKnownTexels(fine);
  fillFromMipmaps(coarse);
  parallelFor(fine.size.y, [&](std::size_t y) {
    for (glm::ivec2 texel(0, y); texel.x < fine.size.x; ++texel.x) {
      if (fine.states[fine.indexOf(texel)] != 0) continue;
      // Interpolate bilinearly between the four nearest coarse texels.
      const glm::ivec2 near = texel / 2;
      const glm::ivec2 far = glm::clamp(near + texel % 2 * 2 - 1, {0, 0}, coarse.size - 1);
      for (int c = 0; c < fine.channels; ++c) {
        const auto at = [&](int x, int row) {
          return coarse.values[coarse.indexOf({x, row}) * fine.channels + c];
        };
        fine.values[fine.indexOf(texel) * fine.channels + c] =
            (9 * at(near.x, near.y) + 3 * (at(far.x, near.y) + at(near.x, far.y)) + at(far.x, far.y)) / 16;
      }
    }
  });
}

}  // namespace

void fillTexels(TexelMap& texels, int padding, bool repeats) {
  constexpr int kMinBuriedRings = 4;
  std::ranges::replace_if(
      texels.states, [](std::uint8_t state) { return (state & TexelMap::kMissed) != 0; }, 0);
  Dilation(texels, TexelMap::kHasValue | TexelMap::kBuried, repeats).run(std::max(padding, kMinBuriedRings));
  Dilation(texels, /*targetKind=*/0, repeats).run(padding);
  fillFromMipmaps(texels);
}

}  // namespace ssao::bake
