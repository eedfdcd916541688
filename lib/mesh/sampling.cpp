#include "mesh/sampling.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <glm/common.hpp>
#include <glm/geometric.hpp>
#include <numeric>

#include "base/parallel.h"
#include "base/srgb.h"
#include "image/pixels.h"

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
auto bilinear(const Image& image, const TextureMap& map, glm::vec2 unit, bool isSharp, const Read& read) {
  const glm::vec2 place = unit * glm::vec2(image.width, image.height) - 0.5F;
  const glm::ivec2 corner(glm::floor(place));
  const auto inside = [&](int index, int count, Wrap wrap) {
    if (index >= 0 && index < count) return static_cast<std::size_t>(index);
    return static_cast<std::size_t>((index < 0) == (wrap != Wrap::Repeat) ? 0 : count - 1);
  };
  const std::uint8_t* texels = std::get<Image::Bytes>(image.samples).data();
  const auto at = [&](int dx, int dy) {
    return read(texels + 4 * (inside(corner.y + dy, image.height, map.wrap[1]) * image.width +
                              inside(corner.x + dx, image.width, map.wrap[0])));
  };
  const glm::vec2 share = place - glm::vec2(corner);
  if (isSharp) return at(share.x < 0.5F ? 0 : 1, share.y < 0.5F ? 0 : 1);
  return glm::mix(glm::mix(at(0, 0), at(1, 0), share.x), glm::mix(at(0, 1), at(1, 1), share.x), share.y);
}

/// Images are stored top row first, and v counts from the bottom.
glm::vec2 placeInImage(const TextureMap& map, glm::vec2 texcoord) {
  glm::vec2 unit = map.transform(texcoord) + map.offset;
  for (int axis = 0; axis < 2; ++axis) {
    float& value = unit[axis];
    if (map.wrap[axis] == Wrap::Repeat) value = glm::fract(value);
    if (map.wrap[axis] == Wrap::Clamp) value = std::clamp(value, 0.0F, 1.0F);
    if (map.wrap[axis] == Wrap::Mirror) value = 1 - std::abs(2 * glm::fract(value / 2) - 1);
  }
  return std::isfinite(unit.x + unit.y) ? glm::vec2(unit.x, 1 - unit.y) : glm::vec2(0);
}

}  // namespace

Image shrunk(const Image& image, glm::ivec2 size, bool isColour) {
  const SrgbTables& tables = isColour ? srgbTables() : plainTables();
  const auto& source = std::get<Image::Bytes>(image.samples);
  Image smaller = blankImage(size.x, size.y, 4);
  // Some boxes are a texel wider than others, so that none is left out.
  const auto edge = [](std::size_t index, int from, int to) { return index * from / to; };
  parallelRanges(smaller.height, 64, [&](std::size_t first, std::size_t end) {
    for (std::size_t y = first; y < end; ++y) {
      std::uint8_t* out = bytesAt(smaller, 0, static_cast<int>(y));
      const std::size_t top = edge(y, image.height, smaller.height);
      const std::size_t bottom = edge(y + 1, image.height, smaller.height);
      for (std::size_t x = 1, left = 0; x <= static_cast<std::size_t>(smaller.width); ++x, out += 4) {
        const std::size_t right = edge(x, image.width, smaller.width);
        glm::vec4 sum(0);
        for (std::size_t row = top; row < bottom; ++row) {
          for (std::size_t column = left; column < right; ++column) {
            const std::uint8_t* in = &source[(row * image.width + column) * 4];
            // Weighted by alpha, so that the colour under a hole does not bleed into the edge.
            sum += glm::vec4(tables.toLinear[in[0]], tables.toLinear[in[1]], tables.toLinear[in[2]], 1) *
                   (static_cast<float>(in[3]) + 0.01F);
          }
        }
        const float toStep = SrgbTables::kSteps / sum.a;
        for (int c = 0; c < 3; ++c) out[c] = tables.fromLinear[static_cast<std::size_t>(sum[c] * toStep)];
        out[3] = toByte(sum.a / static_cast<float>(255 * (bottom - top) * (right - left)));
        left = right;
      }
    }
  });
  return smaller;
}

float toLinear(std::uint8_t encoded) {
  return srgbTables().toLinear[encoded];
}

glm::vec4 storedAt(const TextureMap& map, glm::vec2 texcoord) {
  const auto bytes = [](const std::uint8_t* texel) {
    return glm::vec4(texel[0], texel[1], texel[2], texel[3]);
  };
  return bilinear(map.texture->image, map, placeInImage(map, texcoord), map.isSharp, bytes);
}

float alphaAt(const TextureMap& map, glm::vec2 texcoord) {
  const auto alpha = [](const std::uint8_t* texel) { return static_cast<float>(texel[3]); };
  return bilinear(map.texture->image, map, placeInImage(map, texcoord), map.isSharp, alpha) / 255;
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
  const auto alphasAt = [&](std::size_t level) {
    std::vector<float> alphas(kPoints);
    // A lattice of two irrational steps, which falls into step with no pattern.
    for (int i = 0; i < kPoints; ++i)
      alphas[i] = sampleLevel(plain, glm::fract(glm::dvec2(0.7548776662, 0.5698402910) * (i + 0.5)),
                              static_cast<float>(level))
                      .a;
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

float Mipmaps::levelOf(const TextureMap& map, const Footprint& texcoords) const {
  const glm::vec2 texels(map.texture->image.width, map.texture->image.height);
  const glm::vec2 across = map.transform(texcoords.across) * texels;
  const glm::vec2 up = map.transform(texcoords.up) * texels;
  const float squared = std::max(glm::dot(across, across), glm::dot(up, up));
  return squared > 1 ? std::min(0.5F * std::log2(squared), static_cast<float>(smaller(*map.texture).size()))
                     : 0;
}

glm::vec4 Mipmaps::sampleLevel(const TextureMap& map, glm::vec2 texcoord, float level, bool isSharp) const {
  const Texture& texture = *map.texture;
  const glm::vec2 place = placeInImage(map, texcoord);
  const auto& linear = (texture.isColour ? srgbTables() : plainTables()).toLinear;
  const auto inLevel = [&](std::size_t index) {
    return bilinear(index == 0 ? texture.image : smaller(texture)[index - 1], map, place,
                    (isSharp || map.isSharp) && level == 0, [&](const std::uint8_t* texel) {
                      return glm::vec4(linear[texel[0]], linear[texel[1]], linear[texel[2]],
                                       static_cast<float>(texel[3]) / 255);
                    });
  };
  const auto finer = static_cast<std::size_t>(level);
  const float share = level - static_cast<float>(finer);
  return share > 0 ? glm::mix(inLevel(finer), inLevel(finer + 1), share) : inLevel(finer);
}

/// Several samples along the footprint's longer side, each from the mipmap that suits their spacing.
glm::vec4 Mipmaps::sampleAlong(const TextureMap& map, const Footprint& texcoords) const {
  constexpr float kMostSamples = 16;  // The usual limit of GPUs' anisotropic filters.
  const glm::vec2 texels(map.texture->image.width, map.texture->image.height);
  const glm::vec2 across = map.transform(texcoords.across) * texels;
  const glm::vec2 up = map.transform(texcoords.up) * texels;
  const bool isWide = glm::dot(across, across) > glm::dot(up, up);
  const float longer = glm::length(isWide ? across : up);
  if (!(longer > 1) || std::isinf(longer)) return sampleLevel(map, texcoords.at, levelOf(map, texcoords));
  const float shorter =
      std::max({std::abs(across.x * up.y - across.y * up.x) / longer, longer / kMostSamples, 1.0F});
  const float level = std::min(std::log2(shorter), static_cast<float>(smaller(*map.texture).size()));
  const int count =
      std::clamp(static_cast<int>(std::ceil(longer / shorter - 0.25F)), 1, static_cast<int>(kMostSamples));
  const glm::vec2 step = (isWide ? texcoords.across : texcoords.up) / static_cast<float>(count);
  glm::vec4 sum(0);
  for (int i = 0; i < count; ++i)
    sum += sampleLevel(map, texcoords.at + step * (static_cast<float>(2 * i + 1 - count) / 2), level);
  return sum / static_cast<float>(count);
}

glm::vec4 Mipmaps::sample(const TextureMap& map, const Footprint& texcoords, TextureFilter filter) const {
  if (filter == TextureFilter::Nearest) return sampleLevel(map, texcoords.at, 0, true);
  if (filter == TextureFilter::Anisotropic) return sampleAlong(map, texcoords);
  return sampleLevel(map, texcoords.at, levelOf(map, texcoords));
}

float Mipmaps::cutOutAlpha(const Material& material, const Footprint& texcoords, unsigned rank,
                           TextureFilter filter) const {
  const TextureMap& map = *material.cutOut();
  if (filter == TextureFilter::Nearest) return sample(map, texcoords, filter).a;
  const float level = levelOf(map, texcoords);
  const Thinning& thin = thinning(material);
  const float alpha = sampleLevel(map, texcoords.at, level).a;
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
