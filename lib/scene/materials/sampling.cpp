#include "scene/materials/sampling.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <glm/common.hpp>
#include <glm/geometric.hpp>
#include <numeric>

#include "core/base/float4.h"
#include "core/base/parallel.h"
#include "core/base/srgb.h"
#include "core/image/pixels.h"

namespace ssao {
namespace {

/// Lookup tables between the bytes of a texture and linear values.
struct TransferTables {
  static constexpr int kSteps = 16383;
  std::array<float, 256> toLinear{};
  std::array<std::uint8_t, kSteps + 1> fromLinear{};

  TransferTables(double (*decode)(double), double (*encode)(double)) {
    for (int i = 0; i < 256; ++i) toLinear[i] = static_cast<float>(decode(i / 255.0));
    for (int i = 0; i <= kSteps; ++i) fromLinear[i] = toByte(static_cast<float>(encode(1.0 * i / kSteps)));
  }
};

const TransferTables& srgbTables() {
  static const TransferTables kTables(srgbToLinear, linearToSrgb);
  return kTables;
}

const TransferTables& identityTables() {
  const auto identity = [](double value) { return value; };
  static const TransferTables kTables(identity, identity);
  return kTables;
}

/// Blends the four texels around `imageUv`, which runs from 0 to 1 with y counting from the top. `read`
/// converts a texel's bytes to four floats. If `isNearest`, only the nearest texel is read.
template <typename Read>
inline Float4 sampleBilinear(const Image& image, const TextureMap& map, glm::vec2 imageUv, bool isNearest,
                             const Read& read) {
  const glm::vec2 texelPosition = imageUv * glm::vec2(image.width, image.height) - 0.5F;
  const glm::ivec2 corner =
      glm::ivec2(texelPosition) - glm::ivec2(glm::lessThan(texelPosition, glm::vec2(0)));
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
  const glm::vec2 fraction = texelPosition - glm::vec2(corner);
  if (isNearest) return at(fraction.x < 0.5F ? 0 : 1, fraction.y < 0.5F ? 0 : 1);
  return lerpFloat4(lerpFloat4(at(0, 0), at(1, 0), fraction.x), lerpFloat4(at(0, 1), at(1, 1), fraction.x),
                    fraction.y);
}

/// Returns value - floor(value), without the cost of calling floor(). It returns 0 for a value that is not
/// finite, or is too large to have a fractional part.
inline float fractionalPart(float value) {
  if (!(std::abs(value) < 0x1p23F)) return 0;
  const auto whole = static_cast<float>(static_cast<int>(value));
  return value - (whole > value ? whole - 1 : whole);
}

inline float applyWrap(float value, Wrap wrap) {
  if (wrap == Wrap::Repeat) return fractionalPart(value);
  if (wrap == Wrap::Mirror) return 1 - std::abs(2 * fractionalPart(value / 2) - 1);
  return value > 0 ? std::min(value, 1.0F) : 0;
}

/// Applies a map's transform and wrap modes, and flips v: images are stored top row first, and v counts from
/// the bottom.
inline glm::vec2 toImageUv(const TextureMap& map, glm::vec2 texcoord) {
  const glm::vec2 uv = map.transformVector(texcoord) + map.offset;
  return {applyWrap(uv.x, map.wrap[0]), 1 - applyWrap(uv.y, map.wrap[1])};
}

/// Converts a texel's four bytes to floats from 0 to 255.
inline Float4 unpackTexel(const std::uint8_t* texel) {
  std::int32_t all = 0;
  std::memcpy(&all, texel, sizeof all);
  static_assert(std::endian::native == std::endian::little);
  // Each byte is masked where it lies and scaled afterwards. The last is shifted first, to clear the sign
  // bit.
  const Int4 apart = Int4{all, all, all, all >> 8} & Int4{0xFF, 0xFF00, 0xFF0000, 0xFF0000};
  return __builtin_convertvector(apart, Float4) * Float4{1, 0x1p-8F, 0x1p-16F, 0x1p-16F};
}

/// Sums the linear colours of a box of texels, each weighted by its alpha, so that the colour under a hole
/// does not bleed into the edge. The last component is the sum of the weights.
[[gnu::always_inline]] inline Float4 sumAlphaWeighted(const std::uint8_t* box, std::size_t columns,
                                                      std::size_t rows, std::size_t stride,
                                                      const float* linear) {
  constexpr float kMinTexelWeight = 0.01F;  // A box that is entirely clear still gets a colour.
  Float4 sum{};
  for (std::size_t row = 0; row < rows; ++row) {
    for (std::size_t column = 0; column < columns; ++column) {
      const std::uint8_t* in = box + row * stride + 4 * column;
      sum += Float4{linear[in[0]], linear[in[1]], linear[in[2]], 1} *
             (static_cast<float>(in[3]) + kMinTexelWeight);
    }
  }
  return sum;
}

/// Samples one map across its mip levels, and returns linear colour and alpha. render/raster/texture-inl.h is
/// the SIMD version.
class MipSampler {
 public:
  MipSampler(const TextureMap& map, const std::vector<Image>& mipLevels)
      : map_(map),
        mipLevels_(mipLevels),
        toLinear_(map.texture->isSrgb ? srgbTables().toLinear.data() : nullptr) {}

  /// Returns the fractional mip level that suits the longer of the two UV differentials.
  [[nodiscard]] float computeMipLevel(const UvFootprint& texcoords) const {
    const glm::vec2 texelsX = toTexels(texcoords.duvdx);
    const glm::vec2 texelsY = toTexels(texcoords.duvdy);
    const float squared = std::max(glm::dot(texelsX, texelsX), glm::dot(texelsY, texelsY));
    return squared > 1 ? std::min(0.5F * std::log2(squared), static_cast<float>(mipLevels_.size())) : 0;
  }

  /// Blends the two mip levels around `level`. `isNearest` selects the nearest texel, but only at level 0.
  [[nodiscard]] Float4 sampleTrilinear(glm::vec2 texcoord, float level, bool isNearest = false) const {
    const glm::vec2 imageUv = toImageUv(map_, texcoord);
    const int finer = static_cast<int>(level);
    const float fraction = level - static_cast<float>(finer);
    const Float4 finerSample =
        sampleLevel(finer, imageUv, (isNearest || map_.magnifiesNearest) && level == 0);
    return fraction > 0
               ? lerpFloat4(finerSample, sampleLevel(finer + 1, imageUv, /*isNearest=*/false), fraction)
               : finerSample;
  }

  /// Averages several samples along the footprint's major axis, from the mip level that suits their spacing.
  [[nodiscard]] Float4 sampleAnisotropic(const UvFootprint& texcoords) const {
    const glm::vec2 texelsX = toTexels(texcoords.duvdx);
    const glm::vec2 texelsY = toTexels(texcoords.duvdy);
    const bool isWide = glm::dot(texelsX, texelsX) > glm::dot(texelsY, texelsY);
    const float majorLength = glm::length(isWide ? texelsX : texelsY);
    if (!(majorLength > 1) || std::isinf(majorLength))
      return sampleTrilinear(texcoords.uv, computeMipLevel(texcoords));
    const float footprintArea = std::abs(texelsX.x * texelsY.y - texelsX.y * texelsY.x);
    const float minorLength =
        std::max({footprintArea / majorLength, majorLength / Mipmaps::kMaxAnisotropy, 1.0F});
    const float level =
        minorLength == 1 ? 0 : std::min(std::log2(minorLength), static_cast<float>(mipLevels_.size()));
    // The sample count is the anisotropy ratio, rounded up unless it is within a quarter of the number below.
    const float wanted = majorLength / minorLength - 0.25F;
    int count = static_cast<int>(wanted);
    count += static_cast<float>(count) < wanted ? 1 : 0;
    if (count <= 1) return sampleTrilinear(texcoords.uv, level);
    const glm::vec2 step = (isWide ? texcoords.duvdx : texcoords.duvdy) / static_cast<float>(count);
    Float4 sum{};
    for (int i = 0; i < count; ++i)
      sum += sampleTrilinear(texcoords.uv + step * (static_cast<float>(2 * i + 1 - count) / 2), level);
    return sum / static_cast<float>(count);
  }

 private:
  [[nodiscard]] glm::vec2 toTexels(glm::vec2 step) const {
    return map_.transformVector(step) * glm::vec2(map_.texture->image.width, map_.texture->image.height);
  }

  [[nodiscard, gnu::always_inline]] Float4 sampleLevel(int index, glm::vec2 imageUv, bool isNearest) const {
    const Image& image = index == 0 ? map_.texture->image : mipLevels_[index - 1];
    if (toLinear_ == nullptr)
      return sampleBilinear(image, map_, imageUv, isNearest,
                            [](const std::uint8_t* texel) { return unpackTexel(texel); }) /
             255;
    const float* identity = identity_;
    return sampleBilinear(image, map_, imageUv, isNearest, [&](const std::uint8_t* texel) {
      return Float4{toLinear_[texel[0]], toLinear_[texel[1]], toLinear_[texel[2]], identity[texel[3]]};
    });
  }

  const TextureMap& map_;
  const std::vector<Image>& mipLevels_;
  const float* toLinear_;  ///< The sRGB decoding table, or null for a texture of linear data.
  const float* identity_ = identityTables().toLinear.data();
};

}  // namespace

Image downsampleImage(const Image& image, glm::ivec2 size, bool isSrgb) {
  const TransferTables& tables = isSrgb ? srgbTables() : identityTables();
  const auto& source = std::get<Image::Bytes>(image.samples);
  Image smaller = blankImage(size.x, size.y, 4);
  // This is a box filter. Some boxes are a texel wider than others, so that no texel is left out.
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
        // With constant arguments, the usual 2x2 box compiles without loops.
        const Float4 sum = rows == 2 && columns == 2 ? sumAlphaWeighted(box, 2, 2, stride, linear)
                                                     : sumAlphaWeighted(box, columns, rows, stride, linear);
        const Int4 steps = __builtin_convertvector(sum * (TransferTables::kSteps / sum[3]), Int4);
        for (int c = 0; c < 3; ++c) out[c] = encoded[steps[c]];
        out[3] = toByte(sum[3] / static_cast<float>(static_cast<std::int64_t>(255 * rows * columns)));
      }
    }
  });
  return smaller;
}

const std::array<float, 256>& srgbToLinearTable() {
  return srgbTables().toLinear;
}

glm::vec4 sampleRawBytes(const TextureMap& map, glm::vec2 texcoord) {
  return float4ToVec4(sampleBilinear(map.texture->image, map, toImageUv(map, texcoord), map.magnifiesNearest,
                                     [](const std::uint8_t* texel) { return unpackTexel(texel); }));
}

float sampleAlpha(const TextureMap& map, glm::vec2 texcoord) {
  return sampleRawBytes(map, texcoord).a / 255;
}

Mipmaps::Mipmaps(const Model& model) {
  std::vector<const Texture*> textures;
  for (const Material& material : model.materials) {
    for (const TextureMap* map : material.maps()) {
      if (map->texture && mipLevels_.try_emplace(map->texture.get()).second)
        textures.push_back(map->texture.get());
    }
  }
  parallelFor(textures.size(), [&](std::size_t i) {
    mipLevels_.at(textures[i]) = textures[i]->memo.get("mip levels", [&] {
      auto levels = std::make_shared<std::vector<Image>>();
      for (const Image* last = &textures[i]->image; last->width > 1 || last->height > 1;)
        last = &levels->emplace_back(downsampleImage(
            *last, glm::max(glm::ivec2(last->width, last->height) / 2, 1), textures[i]->isSrgb));
      return levels;
    });
  });
  for (const Material& material : model.materials) {
    const TextureMap* map = material.cutOutMap();
    if (map == nullptr || cutOutDithers_.contains({map->texture.get(), material.alphaCutoff})) continue;
    cutOutDithers_[{map->texture.get(), material.alphaCutoff}] = map->texture->memo.get(
        "dither " + std::to_string(material.alphaCutoff), [&] { return computeCutOutDither(material); });
  }
}

CutOutDither Mipmaps::computeCutOutDither(const Material& material) const {
  // Measure the cut-out's coverage at ever coarser levels, and stop where it departs from that of level 0.
  constexpr int kPoints = 8192;
  constexpr int kStepsPerLevel = 8;
  constexpr float kNever = 100;  // A mip level beyond that of any texture.
  // The coverage may drift by this much, or by a third of itself if that is less.
  constexpr float kMaxCoverageDrift = 0.04F;
  TextureMap untransformed;
  untransformed.texture = material.cutOutMap()->texture;
  const MipSampler sampler(untransformed, mipLevels(*untransformed.texture));
  const auto alphasAt = [&](std::size_t level) {
    std::vector<float> alphas(kPoints);
    // The R2 low-discrepancy sequence has irrational steps, so it aliases with no regular pattern.
    for (int i = 0; i < kPoints; ++i)
      alphas[i] = sampler.sampleTrilinear(glm::fract(glm::dvec2(0.7548776662, 0.5698402910) * (i + 0.5)),
                                          static_cast<float>(level))[3];
    return alphas;
  };
  const auto coverage = [&](const std::vector<float>& finer, const std::vector<float>& coarser,
                            float fraction) {
    int solid = 0;
    for (int i = 0; i < kPoints; ++i)
      solid += glm::mix(finer[i], coarser[i], fraction) >= material.alphaCutoff ? 1 : 0;
    return static_cast<float>(solid) / kPoints;
  };
  std::vector<float> finer = alphasAt(0);
  const float baseCoverage = coverage(finer, finer, 0);
  if (baseCoverage == 0) return {.lastUnditheredLevel = kNever, .fullCoverageAlpha = 1};
  const float fullCoverageAlpha = std::accumulate(finer.begin(), finer.end(), 0.0F) / kPoints / baseCoverage;
  for (std::size_t level = 0; level < mipLevels(*untransformed.texture).size(); ++level) {
    std::vector<float> coarser = alphasAt(level + 1);
    for (int step = 0; step < kStepsPerLevel; ++step) {
      const float levelCoverage = coverage(finer, coarser, static_cast<float>(step + 1) / kStepsPerLevel);
      if (std::abs(levelCoverage - baseCoverage) > std::min(kMaxCoverageDrift, baseCoverage / 3))
        return {static_cast<float>(level) + static_cast<float>(step) / kStepsPerLevel, fullCoverageAlpha};
    }
    finer = std::move(coarser);
  }
  return {.lastUnditheredLevel = kNever, .fullCoverageAlpha = 1};
}

glm::vec4 Mipmaps::sample(const TextureMap& map, const UvFootprint& texcoords, TextureFilter filter) const {
  const MipSampler sampler(map, mipLevels(*map.texture));
  if (filter == TextureFilter::Nearest)
    return float4ToVec4(sampler.sampleTrilinear(texcoords.uv, 0, /*isNearest=*/true));
  if (filter == TextureFilter::Anisotropic) return float4ToVec4(sampler.sampleAnisotropic(texcoords));
  return float4ToVec4(sampler.sampleTrilinear(texcoords.uv, sampler.computeMipLevel(texcoords)));
}

float Mipmaps::sampleCutOutAlpha(const Material& material, const UvFootprint& texcoords, unsigned rank,
                                 TextureFilter filter) const {
  const TextureMap& map = *material.cutOutMap();
  if (filter == TextureFilter::Nearest) return sample(map, texcoords, filter).a;
  const MipSampler sampler(map, mipLevels(*map.texture));
  const float level = sampler.computeMipLevel(texcoords);
  const CutOutDither& dither = cutOutDither(material);
  const float alpha = sampler.sampleTrilinear(texcoords.uv, level)[3];
  if (level <= dither.lastUnditheredLevel) return alpha;
  return alpha >= dither.fullCoverageAlpha * (static_cast<float>(rank) + 0.5F) / 64 ? 1 : 0;
}

unsigned ditherRank(glm::ivec2 sample, float depth) {
  // Hash the depth, in slices of 1/128, to six bits: an offset of the 8x8 matrix in x and y.
  const std::uint32_t shift = static_cast<std::uint32_t>(0.37F + depth * 128) * 0x9E3779B1U >> 26U;
  const unsigned x = sample.x + shift;
  const unsigned y = sample.y + (shift >> 3U);
  // Interleaving the bits of x ^ y and y, lowest first, gives the entry of the Bayer matrix.
  unsigned rank = 0;
  for (unsigned bit = 0; bit < 3; ++bit) rank = rank << 2U | ((x ^ y) >> bit & 1U) << 1U | (y >> bit & 1U);
  return rank;
}

}  // namespace ssao
