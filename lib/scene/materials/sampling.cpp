#include "scene/materials/sampling.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <glm/common.hpp>
#include <glm/geometric.hpp>
#include <numeric>

#include "core/base/four.h"
#include "core/base/parallel.h"
#include "core/base/srgb.h"
#include "core/image/pixels.h"

namespace ssao {
namespace {

struct SrgbTables {
  static constexpr int kSteps = 16383;
  std::array<float, 256> toLinear{};
  std::array<std::uint8_t, kSteps + 1> fromLinear{};

  SrgbTables(double (*decode)(double), double (*encode)(double)) {
    for (int i = 0; i < 256; ++i) toLinear[i] = static_cast<float>(decode(i / 255.0));
    for (int i = 0; i <= kSteps; ++i) fromLinear[i] = toByte(static_cast<float>(encode(1.0 * i / kSteps)));
  }
};

const SrgbTables& srgbTables() {
  static const SrgbTables kTables(srgbToLinear, linearToSrgb);
  return kTables;
}

const SrgbTables& plainTables() {
  const auto same = [](double value) { return value; };
  static const SrgbTables kTables(same, same);
  return kTables;
}

/// Blends what `read` makes of the four texels around a place, which runs from 0 to 1 and from the top.
template <typename Read>
inline Four bilinear(const Image& image, const TextureMap& map, glm::vec2 unit, bool isSharp,
                     const Read& read) {
  const glm::vec2 place = unit * glm::vec2(image.width, image.height) - 0.5F;
  const glm::ivec2 corner = glm::ivec2(place) - glm::ivec2(glm::lessThan(place, glm::vec2(0)));
  const auto pairAt = [](int index, int count, Wrap wrap) {
    if (index >= 0 && index < count - 1) return glm::ivec2(index, index + 1);
    return wrap == Wrap::Repeat ? glm::ivec2(count - 1, 0) : glm::ivec2(std::max(index, 0));
  };
  const glm::ivec2 columns = pairAt(corner.x, image.width, map.wrap[0]);
  const glm::ivec2 rows = pairAt(corner.y, image.height, map.wrap[1]);
  const std::uint8_t* texels = std::get<Image::Bytes>(image.samples).data();
  const auto at = [&](int dx, int dy) {
    return read(texels + 4 * (static_cast<std::size_t>(rows[dy]) * image.width + columns[dx]));
  };
  const glm::vec2 share = place - glm::vec2(corner);
  if (isSharp) return at(share.x < 0.5F ? 0 : 1, share.y < 0.5F ? 0 : 1);
  return mixed(mixed(at(0, 0), at(1, 0), share.x), mixed(at(0, 1), at(1, 1), share.x), share.y);
}

/// 0 for a value that is too large to have one, or not finite. It spares the call of floor().
inline float fractionOf(float value) {
  if (!(std::abs(value) < 0x1p23F)) return 0;
  const auto whole = static_cast<float>(static_cast<int>(value));
  return value - (whole > value ? whole - 1 : whole);
}

inline float wrapped(float value, Wrap wrap) {
  if (wrap == Wrap::Repeat) return fractionOf(value);
  if (wrap == Wrap::Mirror) return 1 - std::abs(2 * fractionOf(value / 2) - 1);
  return value > 0 ? std::min(value, 1.0F) : 0;
}

/// Images are stored top row first, and v counts from the bottom.
inline glm::vec2 placeInImage(const TextureMap& map, glm::vec2 texcoord) {
  const glm::vec2 unit = map.transform(texcoord) + map.offset;
  return {wrapped(unit.x, map.wrap[0]), 1 - wrapped(unit.y, map.wrap[1])};
}

inline Four bytesOf(const std::uint8_t* texel) {
  std::int32_t all = 0;
  std::memcpy(&all, texel, sizeof all);
  static_assert(std::endian::native == std::endian::little);
  // Each byte stays in its place but the last, which would be the sign.
  const FourInts apart = FourInts{all, all, all, all >> 8} & FourInts{0xFF, 0xFF00, 0xFF0000, 0xFF0000};
  return __builtin_convertvector(apart, Four) * Four{1, 0x1p-8F, 0x1p-16F, 0x1p-16F};
}

/// Of a box of texels, by their alphas, so that the colour under a hole does not bleed into the edge. The
/// last value is the sum of the weights.
[[gnu::always_inline]] inline Four weightedSum(const std::uint8_t* box, std::size_t columns, std::size_t rows,
                                               std::size_t stride, const float* linear) {
  Four sum{};
  for (std::size_t row = 0; row < rows; ++row) {
    for (std::size_t column = 0; column < columns; ++column) {
      const std::uint8_t* in = box + row * stride + 4 * column;
      sum += Four{linear[in[0]], linear[in[1]], linear[in[2]], 1} * (static_cast<float>(in[3]) + 0.01F);
    }
  }
  return sum;
}

/// One map at all of its sizes. It gives linear colour and alpha. render/raster/texture-inl.h is its twin.
class Levels {
 public:
  Levels(const TextureMap& map, const std::vector<Image>& smaller)
      : map_(map),
        smaller_(smaller),
        linear_(map.texture->isColour ? srgbTables().toLinear.data() : nullptr) {}

  [[nodiscard]] float levelOf(const Footprint& texcoords) const {
    const glm::vec2 across = inTexels(texcoords.across);
    const glm::vec2 up = inTexels(texcoords.up);
    const float squared = std::max(glm::dot(across, across), glm::dot(up, up));
    return squared > 1 ? std::min(0.5F * std::log2(squared), static_cast<float>(smaller_.size())) : 0;
  }

  [[nodiscard]] Four at(glm::vec2 texcoord, float level, bool isSharp = false) const {
    const glm::vec2 place = placeInImage(map_, texcoord);
    const int finer = static_cast<int>(level);
    const float share = level - static_cast<float>(finer);
    const Four own = inLevel(finer, place, (isSharp || map_.isSharp) && level == 0);
    return share > 0 ? mixed(own, inLevel(finer + 1, place, false), share) : own;
  }

  /// Several samples along the footprint's longer side, each from the mipmap that suits their spacing.
  [[nodiscard]] Four along(const Footprint& texcoords) const {
    const glm::vec2 across = inTexels(texcoords.across);
    const glm::vec2 up = inTexels(texcoords.up);
    const bool isWide = glm::dot(across, across) > glm::dot(up, up);
    const float longer = glm::length(isWide ? across : up);
    if (!(longer > 1) || std::isinf(longer)) return at(texcoords.at, levelOf(texcoords));
    const float shorter = std::max(
        {std::abs(across.x * up.y - across.y * up.x) / longer, longer / Mipmaps::kMostAnisotropy, 1.0F});
    const float level = shorter == 1 ? 0 : std::min(std::log2(shorter), static_cast<float>(smaller_.size()));
    const float wanted = longer / shorter - 0.25F;
    int count = static_cast<int>(wanted);
    count += static_cast<float>(count) < wanted ? 1 : 0;
    if (count <= 1) return at(texcoords.at, level);
    const glm::vec2 step = (isWide ? texcoords.across : texcoords.up) / static_cast<float>(count);
    Four sum{};
    for (int i = 0; i < count; ++i)
      sum += at(texcoords.at + step * (static_cast<float>(2 * i + 1 - count) / 2), level);
    return sum / static_cast<float>(count);
  }

 private:
  [[nodiscard]] glm::vec2 inTexels(glm::vec2 step) const {
    return map_.transform(step) * glm::vec2(map_.texture->image.width, map_.texture->image.height);
  }

  [[nodiscard, gnu::always_inline]] Four inLevel(int index, glm::vec2 place, bool isSharp) const {
    const Image& image = index == 0 ? map_.texture->image : smaller_[index - 1];
    if (linear_ == nullptr)
      return bilinear(image, map_, place, isSharp, [](const std::uint8_t* texel) { return bytesOf(texel); }) /
             255;
    const float* plain = plain_;
    return bilinear(image, map_, place, isSharp, [&](const std::uint8_t* texel) {
      return Four{linear_[texel[0]], linear_[texel[1]], linear_[texel[2]], plain[texel[3]]};
    });
  }

  const TextureMap& map_;
  const std::vector<Image>& smaller_;
  const float* linear_;  ///< Null for numbers.
  const float* plain_ = plainTables().toLinear.data();
};

}  // namespace

Image shrunk(const Image& image, glm::ivec2 size, bool isColour) {
  const SrgbTables& tables = isColour ? srgbTables() : plainTables();
  const auto& source = std::get<Image::Bytes>(image.samples);
  Image smaller = blankImage(size.x, size.y, 4);
  // Some boxes are a texel wider than others, so that none is left out.
  const auto edge = [](std::size_t index, int from, int to) { return index * from / to; };
  std::vector<std::size_t> edges(size.x + 1);
  for (std::size_t x = 0; x < edges.size(); ++x) edges[x] = edge(x, image.width, size.x);
  parallelRanges(smaller.height, 64, [&](std::size_t first, std::size_t end) {
    const float* linear = tables.toLinear.data();
    const std::uint8_t* encoded = tables.fromLinear.data();
    const std::size_t stride = std::size_t{4} * image.width;
    for (std::size_t y = first; y < end; ++y) {
      std::uint8_t* out = bytesAt(smaller, 0, static_cast<int>(y));
      const std::size_t top = edge(y, image.height, smaller.height);
      const std::size_t rows = edge(y + 1, image.height, smaller.height) - top;
      const std::uint8_t* start = &source[top * stride];
      for (auto left = edges.begin(), last = edges.end() - 1; left != last; ++left, out += 4) {
        const std::uint8_t* box = start + 4 * left[0];
        const std::size_t columns = left[1] - left[0];
        // With constants, the usual box needs no loops.
        const Four sum = rows == 2 && columns == 2 ? weightedSum(box, 2, 2, stride, linear)
                                                   : weightedSum(box, columns, rows, stride, linear);
        const FourInts steps = __builtin_convertvector(sum * (SrgbTables::kSteps / sum[3]), FourInts);
        for (int c = 0; c < 3; ++c) out[c] = encoded[steps[c]];
        out[3] = toByte(sum[3] / static_cast<float>(static_cast<std::int64_t>(255 * rows * columns)));
      }
    }
  });
  return smaller;
}

const std::array<float, 256>& linearOfBytes() {
  return srgbTables().toLinear;
}

glm::vec4 storedAt(const TextureMap& map, glm::vec2 texcoord) {
  return allFour(bilinear(map.texture->image, map, placeInImage(map, texcoord), map.isSharp,
                          [](const std::uint8_t* texel) { return bytesOf(texel); }));
}

float alphaAt(const TextureMap& map, glm::vec2 texcoord) {
  return storedAt(map, texcoord).a / 255;
}

Mipmaps::Mipmaps(const Model& model) {
  std::vector<const Texture*> textures;
  for (const Material& material : model.materials) {
    for (const TextureMap* map : material.maps()) {
      if (map->texture && smaller_.try_emplace(map->texture.get()).second)
        textures.push_back(map->texture.get());
    }
  }
  parallelFor(textures.size(), [&](std::size_t i) {
    std::vector<Image>& levels = smaller_.at(textures[i]);
    for (const Image* last = &textures[i]->image; last->width > 1 || last->height > 1;)
      last = &levels.emplace_back(
          shrunk(*last, glm::max(glm::ivec2(last->width, last->height) / 2, 1), textures[i]->isColour));
  });
  for (const Material& material : model.materials) {
    const TextureMap* map = material.cutOut();
    if (map == nullptr || thinnings_.contains({map->texture.get(), material.cutOff})) continue;
    thinnings_[{map->texture.get(), material.cutOff}] = findThinning(material);
  }
}

Thinning Mipmaps::findThinning(const Material& material) const {
  constexpr int kPoints = 8192;
  constexpr int kStepsInLevel = 8;
  constexpr float kNever = 100;
  TextureMap plain;
  plain.texture = material.cutOut()->texture;
  const Levels levels(plain, smaller(*plain.texture));
  const auto alphasAt = [&](std::size_t level) {
    std::vector<float> alphas(kPoints);
    // A lattice of two irrational steps, which falls into step with no pattern.
    for (int i = 0; i < kPoints; ++i)
      alphas[i] = levels.at(glm::fract(glm::dvec2(0.7548776662, 0.5698402910) * (i + 0.5)),
                            static_cast<float>(level))[3];
    return alphas;
  };
  const auto coverage = [&](const std::vector<float>& finer, const std::vector<float>& coarser, float share) {
    int solid = 0;
    for (int i = 0; i < kPoints; ++i)
      solid += glm::mix(finer[i], coarser[i], share) >= material.cutOff ? 1 : 0;
    return static_cast<float>(solid) / kPoints;
  };
  std::vector<float> finer = alphasAt(0);
  const float covered = coverage(finer, finer, 0);
  if (covered == 0) return {kNever, 1};
  const float alphaOfFull = std::accumulate(finer.begin(), finer.end(), 0.0F) / kPoints / covered;
  for (std::size_t level = 0; level < smaller(*plain.texture).size(); ++level) {
    std::vector<float> coarser = alphasAt(level + 1);
    for (int step = 0; step < kStepsInLevel; ++step) {
      if (std::abs(coverage(finer, coarser, static_cast<float>(step + 1) / kStepsInLevel) - covered) >
          std::min(0.04F, covered / 3))
        return {static_cast<float>(level) + static_cast<float>(step) / kStepsInLevel, alphaOfFull};
    }
    finer = std::move(coarser);
  }
  return {kNever, 1};
}

glm::vec4 Mipmaps::sample(const TextureMap& map, const Footprint& texcoords, TextureFilter filter) const {
  const Levels levels(map, smaller(*map.texture));
  if (filter == TextureFilter::Nearest) return allFour(levels.at(texcoords.at, 0, true));
  if (filter == TextureFilter::Anisotropic) return allFour(levels.along(texcoords));
  return allFour(levels.at(texcoords.at, levels.levelOf(texcoords)));
}

float Mipmaps::cutOutAlpha(const Material& material, const Footprint& texcoords, unsigned rank,
                           TextureFilter filter) const {
  const TextureMap& map = *material.cutOut();
  if (filter == TextureFilter::Nearest) return sample(map, texcoords, filter).a;
  const Levels levels(map, smaller(*map.texture));
  const float level = levels.levelOf(texcoords);
  const Thinning& thin = thinning(material);
  const float alpha = levels.at(texcoords.at, level)[3];
  if (level <= thin.lastSoundLevel) return alpha;
  return alpha >= thin.alphaOfFull * (static_cast<float>(rank) + 0.5F) / 64 ? 1 : 0;
}

unsigned ditherRank(glm::ivec2 sample, float depth) {
  const std::uint32_t shift = static_cast<std::uint32_t>(0.37F + depth * 128) * 0x9E3779B1U >> 26U;
  const unsigned x = sample.x + shift;
  const unsigned y = sample.y + (shift >> 3U);
  unsigned rank = 0;
  for (unsigned bit = 0; bit < 3; ++bit) rank = rank << 2U | ((x ^ y) >> bit & 1U) << 1U | (y >> bit & 1U);
  return rank;
}

}  // namespace ssao
